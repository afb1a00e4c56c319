#include <cornermg/base/exceptions.h>
#include <cornermg/base/sparse_rows.h>

#include <arpack.h>
#include <parpack.h>

#include <array>
#include <mutex>

#include "spectrum/arpack.h"

namespace CornerMG::internal
{
  namespace
  {
    /** A dense cluster of eigenvalues takes some dozens. */
    constexpr int most_restarts = 300;
  } // namespace

  void
  require_arpack()
  {
  }

  ArnoldiResult
  run_arpack(const std::function<Pencil::Vector(const Pencil::Vector &)> &apply,
             const Pencil::Vector                                        &start,
             const unsigned int                                           count,
             const unsigned int  n_vectors,
             const double        tolerance,
             const Communicator &communicator)
  {
    // ARPACK keeps its state in static variables.
    static std::mutex     mutex;
    const std::lock_guard lock(mutex);

    // It takes its long arrays as work space for short ones, so zeros pad them.
    const std::size_t size = start.size(), width = n_vectors;
    const std::size_t length = std::max(size, 3 * width);
    const std::size_t room   = 3 * width * (width + 2);
    Buffer<double>    residual(length), basis(length * width), work(3 * length);
    std::vector<double> small_work(room);
    std::copy(start.begin(), start.end(), residual.begin());
    to_index<a_int>(work.size());

    // The entries are: exact shifts, the restarts, the block size, and mode 1.
    std::array<a_int, 11> options = {1, 0, most_restarts, 1, 0, 0, 1};
    std::array<a_int, 14> places{};
    const auto            n       = static_cast<a_int>(length);
    a_int                 request = 0, info = 1;
    const auto            call = [&](const auto serial, const auto parallel,
                          const auto... first) {
      const auto with_all = [&](const auto function, const auto... handle) {
        function(handle..., first..., static_cast<a_int>(count), tolerance,
                            residual.begin(), static_cast<a_int>(width), basis.begin(), n,
                            options.data(), places.data(), work.begin(), small_work.data(),
                            static_cast<a_int>(room), &info);
      };
      if (communicator.size() == 1)
        with_all(serial);
      else
        with_all(parallel, MPI_Comm_c2f(communicator.get()));
      // One means that the restarts are used up.
      require<ExcNotConverged>(info == 0 || info == 1,
                               "ARPACK has failed with status ", info, ".");
    };

    Pencil::Vector x(size);
    for (;;)
      {
        call(dnaupd_c, pdnaupd_c, &request, "I", n, "LR");
        if (std::abs(request) != 1)
          break;
        std::copy_n(&work[places[0] - 1], size, x.begin());
        const Pencil::Vector y      = apply(x);
        double *const        target = &work[places[1] - 1];
        std::fill(std::copy(y.begin(), y.end(), target), target + length, 0);
      }
    a_int &n_converged = options[4];
    if (n_converged == 0)
      return {};

    std::vector<a_int>  selection(width);
    std::vector<double> real(width), imaginary(width), more_work(3 * width);
    call(dneupd_c, pdneupd_c, 1, "P", selection.data(), real.data(),
         imaginary.data(), basis.begin(), n, 0., 0., more_work.data(), "I", n,
         "LR");
    ArnoldiResult result;
    for (a_int k = 0; k < n_converged; ++k)
      {
        result.values.push_back(real[k]);
        std::copy_n(&basis[k * length], size,
                    result.basis.emplace_back(size).begin());
      }
    return result;
  }
} // namespace CornerMG::internal
