#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/vector.h>

#include <functional>

#include "multigrid/factorization.h"
#include "multigrid/lanczos.h"

namespace CornerMG::internal
{
  namespace
  {
    using Vector = dealii::Vector<double>;

    void
    require_positive(const bool is_positive)
    {
      require<ExcIndefiniteMatrix>(is_positive,
                                   "The matrix is not positive definite.");
    }

    /**
     * Run conjugate gradients from a vector without a pattern, and refuse a
     * direction in which @p map is negative. An LU factorization does not tell
     * the signs of the eigenvalues. On the matrix this search finds the
     * negative ones that are large, and on its inverse those that are small.
     */
    void
    search_negative_directions(
      const unsigned int                                   n,
      const unsigned int                                   n_steps,
      const std::function<void(Vector &, const Vector &)> &map)
    {
      // Below this the directions are round-off.
      constexpr double least_squared_reduction = 1e-16;

      const std::vector<double> start = scrambled_vector(Partition({}, n));
      Vector                    residual(start.begin(), start.end());
      Vector                    direction(residual);
      Vector                    image(n);
      double                    square = residual.norm_sqr();
      const double              end    = least_squared_reduction * square;
      for (unsigned int step = 0; step < std::min(n, n_steps) && square > end;
           ++step)
        {
          map(image, direction);
          const double curvature = image * direction;
          require_positive(curvature > 0);
          residual.add(-square / curvature, image);
          const double before = std::exchange(square, residual.norm_sqr());
          direction.sadd(square / before, residual);
        }
    }

    void
    factorize(const dealii::SparseMatrix<double> &matrix,
              dealii::SparseDirectUMFPACK        &inverse)
    {
      try
        {
          inverse.initialize(matrix);
        }
      catch (const dealii::SparseDirectUMFPACK::ExcUMFPACKError &error)
        {
          // deal.II tells UMFPACK's status only in its message.
          if (std::string(error.what()).find("status -1.") != std::string::npos)
            throw std::bad_alloc();
          require_positive(false);
        }
    }
  } // namespace

  struct Factorization::Data
  {
    /** The factors that give the matrix a unit diagonal. */
    Vector scale;

    dealii::SparseDirectUMFPACK inverse;
  };

  Factorization::Factorization(const unsigned int       n,
                               std::vector<MatrixEntry> upper)
    : data(std::make_unique<Data>())
  {
    Vector &scale = data->scale;
    scale.reinit(n);
    dealii::SparsityPattern pattern;
    {
      dealii::DynamicSparsityPattern entries(n);
      for (const auto &[row, column, value] : upper)
        {
          entries.add(row, column);
          entries.add(column, row);
          if (row == column)
            scale[row] += value;
        }
      pattern.copy_from(entries);
    }
    for (double &entry : scale)
      {
        require_positive(entry > 0);
        entry = 1 / std::sqrt(entry);
      }
    dealii::SparseMatrix<double> matrix(pattern);
    for (const auto &[row, column, value] : upper)
      {
        matrix.add(row, column, scale[row] * value * scale[column]);
        if (row != column)
          matrix.add(column, row, scale[row] * value * scale[column]);
      }
    upper = std::vector<MatrixEntry>();

    // A product costs a small part of a solve. Together the two searches take
    // about as long as the factorization.
    constexpr unsigned int n_products = 200;
    constexpr unsigned int n_solves   = 10;
    search_negative_directions(n, n_products, [&](Vector &y, const Vector &x) {
      matrix.vmult(y, x);
    });
    factorize(matrix, data->inverse);
    const auto search_inverse = [&]() {
      search_negative_directions(n, n_solves, [&](Vector &y, const Vector &x) {
        data->inverse.vmult(y, x);
      });
    };
    try
      {
        search_inverse();
      }
    catch (const ExcIndefiniteMatrix &)
      {
        // The level of a very stiff region has an eigenvalue whose sign
        // round-off decides. A few roundings on the diagonal settle that, and
        // no more.
        constexpr double shift = 8 * std::numeric_limits<double>::epsilon();
        for (unsigned int i = 0; i < n; ++i)
          matrix.diag_element(i) += shift;
        factorize(matrix, data->inverse);
        search_inverse();
      }
  }

  Factorization::~Factorization() = default;

  void
  Factorization::solve(std::vector<double> &vector) const
  {
    const std::size_t n = data->scale.size();
    for (double *first = vector.data(); first < vector.data() + vector.size();
         first += n)
      {
        Vector work(first, first + n);
        work.scale(data->scale);
        data->inverse.solve(work);
        work.scale(data->scale);
        std::copy(work.begin(), work.end(), first);
      }
  }
} // namespace CornerMG::internal
