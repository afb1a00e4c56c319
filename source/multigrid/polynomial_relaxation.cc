#include "multigrid/lanczos.h"
#include "multigrid/polynomial_relaxation.h"

namespace CornerMG::internal
{
  namespace
  {
    /** An upper estimate of the eigenvalues of W⁻¹ A. */
    double
    largest_eigenvalue(const MatrixProduct       &matrix,
                       const std::vector<double> &weights)
    {
      const auto apply = [&](std::vector<double>       &dst,
                             const std::vector<double> &src,
                             const std::vector<double> & /*weighted*/) {
        matrix.multiply(dst.data(), src.data());
        std::transform(dst.begin(), dst.end(), weights.begin(), dst.begin(),
                       std::divides<>());
      };
      const auto metric = [&](std::vector<double>       &dst,
                              const std::vector<double> &src) {
        std::transform(src.begin(), src.end(), weights.begin(), dst.begin(),
                       std::multiplies<>());
      };
      std::vector<double> start = scrambled_vector(matrix.rows);
      for (std::size_t i = 0; i < start.size(); ++i)
        start[i] /= std::sqrt(weights[i]);
      return 1.05 * spectral_radius(apply, metric, start,
                                    matrix.rows.communicator(), 0.01);
    }

    /** Richardson's iteration, or Chebyshev's acceleration of it. */
    class Polynomial : public Relaxation
    {
    public:
      Polynomial(const MatrixProduct &matrix,
                 const double         damping,
                 std::vector<double>  weights,
                 const bool           accelerate)
        : matrix(matrix)
        , factors(std::move(weights))
        , accelerate(accelerate)
        , product(matrix.rows.n_owned())
        , update(accelerate ? product.size() : 0)
      {
        for (double &factor : factors)
          factor = damping / factor;
      }

      void
      smooth(double *const       x,
             const double *const b,
             const unsigned int  n_steps,
             bool /*backward*/) const override
      {
        for (unsigned int step = 0; step < n_steps; ++step)
          {
            matrix.multiply(product.data(), x);
            const double memory =
              step == 0 ? 0 : (2. * step - 1) / (2. * step + 3);
            const double gain = (8. * step + 4) / (2. * step + 3);
            for (std::size_t i = 0; i < product.size(); ++i)
              {
                const double plain = factors[i] * (b[i] - product[i]);
                x[i] += accelerate ?
                          update[i] = memory * update[i] + gain * plain :
                          plain;
              }
          }
      }

      std::optional<std::size_t>
      n_owned() const override
      {
        return product.size();
      }

      bool
      is_self_adjoint() const override
      {
        return true;
      }

    private:
      MatrixProduct               matrix;
      std::vector<double>         factors;
      bool                        accelerate;
      mutable std::vector<double> product;
      mutable std::vector<double> update;
    };
  } // namespace

  std::shared_ptr<const Relaxation>
  make_polynomial(const SmootherType   type,
                  const MatrixProduct &matrix,
                  double               damping,
                  std::vector<double>  weights)
  {
    if (weights.empty())
      weights.assign(matrix.rows.n_owned(), 1);
    require(weights.size() == matrix.rows.n_owned() && damping >= 0,
            "A smoother needs one weight for each row and a damping that is "
            "not negative.");
    require<ExcIndefiniteMatrix>(std::all_of(weights.begin(), weights.end(),
                                             [](const double w) {
                                               return w > 0;
                                             }),
                                 "The matrix is not positive definite.");

    // Jacobi's factor damps the upper half of the spectrum evenly.
    const bool is_chebyshev = type == SmootherType::chebyshev;
    if (damping == 0 || is_chebyshev)
      damping = (type == SmootherType::jacobi ? 4. / 3 : 1) /
                largest_eigenvalue(matrix, weights);
    return std::make_shared<Polynomial>(matrix, damping, std::move(weights),
                                        is_chebyshev);
  }
} // namespace CornerMG::internal
