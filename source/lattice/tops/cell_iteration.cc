#include "lattice/tops/iterations.h"
#include "lattice/tops/quadratic_matrix.h"

namespace CornerMG::internal
{
  namespace
  {
    using Entry = Lanes<double>;

    /**
     * The sum of the Lanes that `term(k)` gives for the entries of a vector.
     */
    template <typename Term>
    double
    sum_over_entries(const std::size_t size, const Term &term)
    {
      return parallel_ranges(size, 1 << 12,
                             [&](const std::size_t first,
                                 const std::size_t end) {
                               [[maybe_unused]] const FlushSubnormals flush;
                               return vectorized([=]() {
                                 Entry sum{};
                                 for (std::size_t k = first; k < end; ++k)
                                   sum = sum + term(k);
                                 return total(sum);
                               });
                             });
    }

    template <typename T, int C>
    class Steps : public IterationSteps
    {
    public:
      Steps(const TopLevel<T>        &level,
            const QuadraticMatrix<C> &matrix,
            double *const             x,
            double *const             r,
            const double              norm)
        : level(level)
        , matrix(matrix)
        , communicator(matrix.packing.mesh->communicator)
        , x(reinterpret_cast<Entry *>(x))
        , r(reinterpret_cast<Entry *>(r))
        , z(level.size())
        , p(z.size())
        , copy(has_copy ? z.size() : 0)
        , product(z.size())
      {
        scale = quadratic_gain / (has_copy ? norm : 1);
        sum_over_entries(copy.size(), [to = copy.begin(), from = this->r,
                                       factor = 1 / norm](const std::size_t k) {
          to[k] = convert<T>(factor * from[k]);
          return Entry{};
        });
      }

      double
      cycle(const MultigridSettings &settings) override
      {
        Lanes<T> *const b =
          has_copy ? copy.begin() : reinterpret_cast<Lanes<T> *>(r);
        return communicator.sum(level.cycle(z.begin(), b, settings)) *
               quadratic_gain / scale;
      }

      double
      product_with_direction() override
      {
        return communicator.sum(sum_over_entries(
          z.size(), [a = z.begin(), b = product.begin()](const std::size_t k) {
            return convert<double>(a[k]) * b[k];
          }));
      }

      double
      turn(const double beta) override
      {
        sum_over_entries(z.size(), [from = z.begin(), to = p.begin(),
                                    beta](const std::size_t k) {
          to[k] = from[k] + beta * to[k];
          return Entry{};
        });
        return communicator.sum(
          matrix.multiply(reinterpret_cast<const Value<T, C> *>(p.begin()),
                          product.begin()));
      }

      double
      advance(const double alpha, const double last_norm) override
      {
        scale = quadratic_gain / (has_copy ? last_norm : 1);
        return std::sqrt(communicator.sum(sum_over_entries(
          z.size(),
          [x = x, r = r, p = p.begin(), q = product.begin(), b = copy.begin(),
           alpha, factor = 1 / last_norm](const std::size_t k) {
            x[k]             = x[k] + alpha * convert<double>(p[k]);
            const Entry rest = r[k] - alpha * q[k];
            r[k]             = rest;
            if (has_copy)
              b[k] = convert<T>(factor * rest);
            return rest * rest;
          })));
      }

    private:
      static constexpr bool has_copy = std::is_same_v<T, float>;

      const TopLevel<T>        &level;
      const QuadraticMatrix<C> &matrix;
      const Communicator       &communicator;
      Entry                    *x, *r;
      Buffer<Lanes<T>>          z, p, copy;
      Buffer<Entry>             product;
    };

    template <typename T, int C>
    class CellIteration : public LinearSolverOnArrays
    {
    public:
      CellIteration(const TopLevel<T>     &top,
                    const PackLevel<T, C> &halves,
                    const Space           &space,
                    const LinearForm      &form)
        : top(top)
        , matrix(space, form, halves.packing, halves.skeleton())
      {
      }

      double
      subtract_product(const double *const x, double *const r) const override
      {
        Buffer<Entry> product(top.size());
        matrix.multiply(reinterpret_cast<const Value<double, C> *>(x),
                        product.begin());
        // A residual may have its copy of an unknown in another patch.
        matrix.sum_up(reinterpret_cast<Entry *>(r));
        return std::sqrt(matrix.packing.mesh->communicator.sum(sum_over_entries(
          product.size(), [rest = reinterpret_cast<Entry *>(r),
                           q    = product.begin()](const std::size_t k) {
            rest[k] = rest[k] - q[k];
            return rest[k] * rest[k];
          })));
      }

      std::unique_ptr<IterationSteps>
      begin(double *const x, double *const r, const double norm) const override
      {
        matrix.sum_up(reinterpret_cast<Entry *>(r));
        return std::make_unique<Steps<T, C>>(top, matrix, x, r, norm);
      }

    private:
      const TopLevel<T>       &top;
      const QuadraticMatrix<C> matrix;
    };
  } // namespace

  template <typename T, int C>
  std::unique_ptr<LinearSolverOnArrays>
  make_cell_iteration(const TopLevel<T>     &top,
                      const PackLevel<T, C> &halves,
                      const Space           &space,
                      const LinearForm      &form)
  {
    return std::make_unique<CellIteration<T, C>>(top, halves, space, form);
  }

  template std::unique_ptr<LinearSolverOnArrays>
  make_cell_iteration(const TopLevel<float> &,
                      const PackLevel<float, 1> &,
                      const Space &,
                      const LinearForm &);
  template std::unique_ptr<LinearSolverOnArrays>
  make_cell_iteration(const TopLevel<double> &,
                      const PackLevel<double, 1> &,
                      const Space &,
                      const LinearForm &);
  template std::unique_ptr<LinearSolverOnArrays>
  make_cell_iteration(const TopLevel<double> &,
                      const PackLevel<double, 2> &,
                      const Space &,
                      const LinearForm &);
} // namespace CornerMG::internal
