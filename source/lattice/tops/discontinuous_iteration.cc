#include "lattice/packs/residuals.h"
#include "lattice/tops/cell_loops.h"
#include "lattice/tops/iterations.h"

namespace CornerMG::internal
{
  namespace
  {
    /** As PackOperations: each is one pass through memory, and stores no product. */
    template <typename T>
    class CellOperations
    {
    public:
      explicit CellOperations(const DiscontinuousMatrix<T> &matrix)
        : matrix(matrix)
        , beyond(matrix.packing.ring_size)
      {
      }

      /** Return `other · A p`. With a @p z, first set `p = z + beta p`. */
      double
      energy(Triple<T> *const       p,
             const Triple<T> *const other,
             const Triple<T> *const z,
             const T                beta) const
      {
        const double inside =
          sum_over_packs([&](const unsigned int k, const std::size_t first) {
            const CellLoops<T, T> cells =
              matrix.template loops<T>(k, p, beyond.begin());
            const int              n   = cells.n;
            Triple<T> *const       own = p + first;
            const Triple<T> *const v   = other + first, *const coming =
                                                        z == nullptr ?
                                                            v :
                                                            z + first;
            Lanes<double> sum{};
            for (int j = -1; j < n; ++j)
              {
                const Slot end = cell_slot(n, false, 0, std::min(j + 2, n));
                for (Slot s = cell_slot(n, false, 0, j + 1);
                     s < end && z != nullptr; ++s)
                  for (int a = 0; a < 3; ++a)
                    own[s][a] = coming[s][a] + beta * own[s][a];
                Lanes<T>   part{};
                const auto add = [&](const Neighborhood<T, T> &cell) {
                  const Slot ahead = end + 2 * cell.i + cell.slot % 2;
                  prefetch<1>(own + ahead);
                  prefetch<1>(coming + ahead);
                  part = part + dot(v[cell.slot], cell.product());
                };
                cells.template inside<false>(CellRange::row(j, 1), add);
                cells.template inside<true>(CellRange::row(j, 0), add);
                sum = sum + convert<double>(part);
              }
            return total(sum);
          });
        matrix.halo.fetch(p, beyond.begin());
        return sum(inside + sum_over_packs([&](const unsigned int k,
                                               const std::size_t  first) {
                     Lanes<double> sum{};
                     matrix.template loops<double>(k, p, beyond.begin())
                       .along_border([&](const Neighborhood<double, T> &cell) {
                         sum =
                           sum + dot(other[first + cell.slot], cell.product());
                       });
                     return total(sum);
                   }));
      }

      /** `x += alpha p` and `r -= alpha A p`, for the p of the latest energy(). */
      template <typename Residual>
      double
      advance(const Triple<T> *const p,
              const double           alpha,
              Triple<double> *const  x,
              const Residual        &residual) const
      {
        return update(p, beyond.begin(), alpha, x, residual);
      }

      double
      subtract_product(const double *const x, double *const r) const
      {
        const auto *const values = reinterpret_cast<const Triple<double> *>(x);
        Buffer<Triple<double>> around(beyond.size());
        matrix.halo.fetch(values, around.begin());
        return update(values, around.begin(), 1, nullptr,
                      DoubleResidual<T, 1>{
                        reinterpret_cast<Value<double, 1> *>(r), nullptr, 0});
      }

      /** The sum of `kernel(number, first cell)` over this rank's packs. */
      template <typename Kernel>
      double
      sum_over_packs(const Kernel &kernel) const
      {
        return matrix.packing.sum_over_packs([&](const Pack & /*pack*/,
                                                 const unsigned int k) {
          return vectorized([&]() { return kernel(k, matrix.halo.starts[k]); });
        });
      }

      double
      sum(const double part) const
      {
        return matrix.packing.mesh->communicator.sum(part);
      }

      const DiscontinuousMatrix<T> &matrix;

    private:
      /** Return the norm of the new residual. @p x may be null. */
      template <typename In, typename Residual>
      double
      update(const Triple<In> *const p,
             const Triple<In> *const around,
             const double            alpha,
             Triple<double> *const   x,
             const Residual         &residual) const
      {
        return std::sqrt(sum(sum_over_packs([&](const unsigned int k,
                                                const std::size_t  first) {
          const CellLoops<double, In> cells =
            matrix.template loops<double>(k, p, around);
          const Residual          r      = residual.from(3 * first);
          Triple<double> *const   to     = x == nullptr ? nullptr : x + first;
          const double            length = alpha;
          typename Residual::Sums part{};
          const auto move = [&](const Neighborhood<double, In> &cell) {
            const Triple<double> product = cell.product();
#pragma GCC unroll 3
            for (int a = 0; a < 3; ++a)
              {
                r.subtract(3 * cell.slot + a, length,
                           Value<double, 1>{{product[a]}}, part);
                if (to != nullptr)
                  to[cell.slot][a] =
                    to[cell.slot][a] + length * convert<double>(cell.own[a]);
              }
          };
          double squares = 0;
          for (int j = 0; j < cells.n; ++j)
            {
              cells.template inside<false>(CellRange::row(j, 1), move);
              cells.template inside<true>(
                CellRange::row(j, 0), [&, row = 2 * Slot(cells.n - j)](
                                        const Neighborhood<double, In> &cell) {
                  const Slot ahead = cell.slot + row;
                  if (to != nullptr)
                    prefetch<2>(to + ahead);
                  prefetch<2>(cells.x + ahead + row);
                  r.template prefetch<6>(3 * ahead);
                  move(cell);
                });
              squares += r.sum_of(std::exchange(part, {}));
            }
          cells.along_border(move);
          return squares + r.sum_of(part);
        })));
      }

      mutable Buffer<Triple<T>> beyond;
    };

    template <typename T>
    class Steps : public IterationSteps
    {
    public:
      Steps(const TopLevel<T>       &top,
            const CellOperations<T> &operations,
            double *const            x,
            double *const            r,
            const double             norm)
        : top(top)
        , operations(operations)
        , x(reinterpret_cast<Triple<double> *>(x))
        , r(reinterpret_cast<Value<double, 1> *>(r))
        , z(top.size() / 3)
        , p(z.size())
        , copy(has_copy ? top.size() : 0)
      {
        if (!has_copy)
          return;
        scale = 1 / norm;
        operations.sum_over_packs(
          [&, factor = scale](const unsigned int k, const std::size_t first) {
            for (std::size_t s   = 3 * first,
                             end = 3 * operations.matrix.halo.starts[k + 1];
                 s < end; ++s)
              copy[s] = convert<T>(scaled(factor, this->r[s]));
            return 0.;
          });
      }

      double
      cycle(const MultigridSettings &settings) override
      {
        Lanes<T> *const b = has_copy ?
                              reinterpret_cast<Lanes<T> *>(copy.begin()) :
                              reinterpret_cast<Lanes<T> *>(r);
        return operations.sum(top.cycle(reinterpret_cast<Lanes<T> *>(z.begin()),
                                        b, settings)) /
               scale;
      }

      double
      product_with_direction() override
      {
        return operations.energy(p.begin(), z.begin(), nullptr, 0);
      }

      double
      turn(const double beta) override
      {
        if (beta == 0)
          std::swap(z, p);
        return operations.energy(p.begin(), p.begin(),
                                 beta == 0 ? nullptr : z.begin(),
                                 static_cast<T>(beta));
      }

      double
      advance(const double alpha, const double last_norm) override
      {
        if constexpr (has_copy)
          {
            if (has_left_r || last_norm < norm_for_float)
              {
                has_left_r = true;
                return operations.advance(p.begin(), alpha, x,
                                          FloatResidual<1>{copy.begin(),
                                                           scale});
              }
            scale = 1 / last_norm;
          }
        return operations.advance(
          p.begin(), alpha, x,
          DoubleResidual<T, 1>{r, has_copy ? copy.begin() : nullptr, scale});
      }

    private:
      static constexpr bool has_copy = std::is_same_v<T, float>;

      const TopLevel<T>       &top;
      const CellOperations<T> &operations;
      Triple<double>          *x;
      Value<double, 1>        *r;
      Buffer<Triple<T>>        z, p;
      Buffer<Value<T, 1>>      copy;
      bool                     has_left_r = false;
    };

    template <typename T>
    class DiscontinuousIteration : public LinearSolverOnArrays
    {
    public:
      DiscontinuousIteration(const TopLevel<T>            &top,
                             const DiscontinuousMatrix<T> &matrix)
        : top(top)
        , operations(matrix)
      {
      }

      double
      subtract_product(const double *const x, double *const r) const override
      {
        return operations.subtract_product(x, r);
      }

      std::unique_ptr<IterationSteps>
      begin(double *const x, double *const r, const double norm) const override
      {
        return std::make_unique<Steps<T>>(top, operations, x, r, norm);
      }

    private:
      const TopLevel<T> &top;
      CellOperations<T>  operations;
    };
  } // namespace

  template <typename T>
  std::unique_ptr<LinearSolverOnArrays>
  make_discontinuous_iteration(const TopLevel<T>            &top,
                               const DiscontinuousMatrix<T> &matrix)
  {
    return std::make_unique<DiscontinuousIteration<T>>(top, matrix);
  }

  template std::unique_ptr<LinearSolverOnArrays>
  make_discontinuous_iteration(const TopLevel<float> &,
                               const DiscontinuousMatrix<float> &);
  template std::unique_ptr<LinearSolverOnArrays>
  make_discontinuous_iteration(const TopLevel<double> &,
                               const DiscontinuousMatrix<double> &);
} // namespace CornerMG::internal
