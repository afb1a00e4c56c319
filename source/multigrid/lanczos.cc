#include <cornermg/base/exceptions.h>

#include <cmath>
#include <numeric>

#include "multigrid/lanczos.h"

extern "C" void
dsterf_(const int *n, double *diagonal, double *off_diagonal, int *info);

namespace CornerMG::internal
{
  namespace
  {
    double
    tridiagonal_radius(std::vector<double> diagonal,
                       std::vector<double> off_diagonal)
    {
      const int n    = static_cast<int>(diagonal.size());
      int       info = 0;
      dsterf_(&n, diagonal.data(), off_diagonal.data(), &info);
      return std::max(-diagonal.front(), diagonal.back());
    }
  } // namespace

  std::vector<double>
  scrambled_vector(const Partition &partition)
  {
    std::vector<double> vector(partition.n_owned());
    for (unsigned int i = 0; i < vector.size(); ++i)
      {
        std::uint64_t bits =
          (partition.first_owned() + i + 1ULL) * 0x9E3779B97F4A7C15;
        bits      = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9;
        vector[i] = std::ldexp(static_cast<double>(bits >> 11U), -53) - 0.5;
      }
    return vector;
  }

  double
  spectral_radius(const std::function<void(std::vector<double> &,
                                           const std::vector<double> &,
                                           const std::vector<double> &)> &apply,
                  const LinearMap    &metric,
                  std::vector<double> start,
                  const Communicator &communicator,
                  const double        tolerance)
  {
    const auto product = [&](const std::vector<double> &a,
                             const std::vector<double> &b) {
      return communicator.sum(
        std::inner_product(a.begin(), a.end(), b.begin(), 0.));
    };
    std::vector<double> v = std::move(start);
    std::vector<double> previous(v.size()), next(v.size()), image(v.size());
    std::vector<double> alphas, betas, radii;
    metric(image, v);
    double beta = std::sqrt(product(v, image));
    if (beta == 0)
      return 0;
    // A value can rest on a cluster for a while before a lone eigenvalue beyond
    // it shows.
    const double least_steps = -8 * std::log10(tolerance);
    for (unsigned int step = 0; step < 2000; ++step)
      {
        for (std::size_t i = 0; i < v.size(); ++i)
          {
            v[i] /= beta;
            image[i] /= beta;
          }
        apply(next, v, image);
        alphas.push_back(product(next, image));
        for (std::size_t i = 0; i < v.size(); ++i)
          next[i] -= alphas.back() * v[i] + beta * previous[i];
        previous.swap(v);
        v.swap(next);
        metric(image, v);
        const double square = product(v, image);
        require<ExcIndefiniteMatrix>(std::isfinite(square + alphas.back()),
                                     "The matrix is not positive definite.");
        betas.push_back(beta = std::sqrt(std::max(square, 0.)));
        radii.push_back(tridiagonal_radius(alphas, betas));
        if (beta <= 1e-7 * radii.back() + 1e-13 ||
            (step >= least_steps &&
             radii.back() - radii[2 * step / 3] <= tolerance * radii.back()))
          return radii.back();
      }
    fail<ExcNotConverged>("The Lanczos method did not settle in 2000 steps. "
                          "Ask for a larger tolerance.");
  }
} // namespace CornerMG::internal
