#ifndef cornermg_lattice_packs_pack_operations_h
#define cornermg_lattice_packs_pack_operations_h

#include "lattice/packs/pack_level.h"
#include "lattice/packs/residuals.h"

/**
 * The passes of an iteration over the vectors of a PackLevel. They store no product.
 *
 * A `System` has the matrix and the cycle: `matrix(view, pack)` is like the
 * level's PackView, and its rows reach `System::reach` rows further;
 * `cycle(z, b, settings)` and `opening_cycle(k, z, b, settings)` set z to `System::gain` times their answer, and return this rank's part of
 * `b · z`.
 */
namespace CornerMG::internal
{
  /** The vector operations of an iteration on one level. */
  template <typename T, int C, typename System>
  class PackOperations
  {
  public:
    using V       = Value<T, C>;
    using Precise = Value<double, C>;

    PackOperations(const PackLevel<T, C> &level,
                   System                 system,
                   const bool             keeps_reactions)
      : level(level)
      , packing(level.packing)
      , system(std::move(system))
      , keeps_reactions(keeps_reactions)
      , parts(packing.ring_size + 1)
    {
    }

    double
    sum(const double part) const
    {
      return packing.mesh->communicator.sum(part);
    }

    /**
     * Return `other · A v`. With a @p p, first set `v += beta p`. The costly
     * products on the rings are kept for update().
     */
    double
    energy(V *const       v,
           const V *const other,
           const V *const p    = nullptr,
           const T        beta = 0) const
    {
      return sum(packing.sum_over_packs([&](const Pack        &pack,
                                            const unsigned int k) {
        return level.matrix().run(pack, k, [&, p, beta](const auto &stencils) {
          const auto    &view   = system.matrix(stencils, pack);
          V *const       own    = v + pack.first;
          const V *const factor = other + pack.first;
          const V *const coming = p == nullptr ? factor : p + pack.first;
          Slot           done   = 0;
          const auto     renew_rows_before = [&](const int j) {
            const Slot end = row_start(pack.n, std::min(j, pack.n + 1));
            for (done = p == nullptr ? end : done; done < end; ++done)
              own[done] += scaled(beta, coming[done]);
          };
          double result = 0;
          for (int j = 1; j < pack.n - 1; ++j)
            {
              renew_rows_before(j + 1 + System::reach);
              const Row row(pack.n, j);
              Lanes<T>  part{};
              view.for_each_product(row, own,
                                    [&](const int i, const V &product) {
                                      prefetch<1>(own + done + i);
                                      prefetch<1>(coming + done + i);
                                      part = part +
                                             dot(factor[row.here + i], product);
                                    });
              result += total(part);
            }
          renew_rows_before(pack.n + 1);
          // The parts on the skeleton are far larger than their sums.
          Lanes<double>  part{};
          Precise *const ring = &parts[pack.first_on_ring];
          system
            .matrix(level.precise_matrix()
                      .template view<std::decay_t<decltype(view)>::is_varying>(
                        pack, k),
                    pack)
            .ring_product(own, [&](const int t, const Slot s,
                                   const Precise &product) {
              ring[t] = product;
              part    = part + dot(convert<double>(factor[s]), product);
            });
          return result + total(part);
        });
      }));
    }

    /** A solution to move; first along an `earlier` direction, if there is one. */
    struct Move
    {
      Precise *x             = nullptr;
      const V *earlier       = nullptr;
      double   earlier_alpha = 0;
    };

    /**
     * `r -= alpha A p`, and if @p move has an x, `x += alpha p`.
     * Returns the norm of r, which is a DoubleResidual or a FloatResidual.
     * If p is that of the latest energy(), it @p has_rings.
     */
    template <typename In, typename Residual>
    double
    update(const Value<In, C> *const p,
           const bool                has_rings,
           const double              alpha,
           const Move               &move,
           const Residual           &residual) const
    {
      const double inside =
        packing.sum_over_packs([&](const Pack &pack, const unsigned int k) {
          return level.precise_matrix().run(
            pack, k, [&, residual, p, alpha, move](const auto &stencils) {
              const auto    &view   = system.matrix(stencils, pack);
              constexpr bool varies = std::decay_t<decltype(view)>::is_varying;
              const Residual r      = residual.from(pack.first);
              const Value<In, C> *const own  = p + pack.first;
              const auto                step = [own, alpha, move,
                                 first = pack.first](const Slot s) {
                if (move.x == nullptr)
                  return;
                Precise x = move.x[first + s];
                if (move.earlier != nullptr)
                  x += scaled(move.earlier_alpha,
                                             convert<double>(move.earlier[first + s]));
                move.x[first + s] = x + scaled(alpha, convert<double>(own[s]));
              };
              // With one stencil, second differences lose no digits in float.
              const auto inner = [&]() {
                if constexpr (Residual::is_float && !varies)
                  return system.matrix(level.matrix().template view<false>(pack,
                                                                           k),
                                       pack);
                else
                  return view;
              }();
              double squares = 0;
              for (int j = 1; j < view.n - 1; ++j)
                {
                  const Row               row(view.n, j);
                  typename Residual::Sums sums{};
                  inner.for_each_product(row, own,
                                         [&](const int i, const auto &product) {
                                           r.subtract(row.here + i, alpha,
                                                      product, sums);
                                           step(row.here + i);
                                         });
                  squares += r.sum_of(sums);
                }
              Precise *const ring = &parts[pack.first_on_ring];
              if constexpr (std::is_same_v<In, double> && !Residual::is_float)
                if (!has_rings)
                  view.ring_product(own, [&](const int      t, Slot /*slot*/,
                                             const Precise &product) {
                    ring[t] = product;
                  });
              for_each_on_ring(view.n, [&](const int t, const Slot s) {
                ring[t] = r[s] - scaled(alpha, ring[t]);
                step(s);
                if (keeps_reactions)
                  r.set(s, ring[t]);
              });
              return squares;
            });
        });
      level.skeleton().sum_up(reinterpret_cast<double *>(parts.begin()));
      return std::sqrt(sum(
        inside + packing.sum_over_packs([&](const Pack &pack, unsigned int) {
          return vectorized([&]() {
            const Residual r = residual.from(pack.first);
            Lanes<double>  squares{};
            for_each_on_ring(pack.n, [&](const int t, const Slot s) {
              const Precise &part = parts[pack.first_on_ring + t];
              squares             = squares + dot(part, part);
              if (!keeps_reactions)
                r.set(s, part);
            });
            return total(squares);
          });
        })));
    }

    /** As LinearSolverOnArrays::subtract_product(). */
    double
    subtract_product(const double *const x, double *const r) const
    {
      return update(reinterpret_cast<const Precise *>(x), false, 1, {},
                    DoubleResidual<T, C>{reinterpret_cast<Precise *>(r),
                                         nullptr, 0});
    }

    /** Call `body(k)` for all entries of a vector. */
    template <typename Body>
    void
    for_each_entry(const Body &body) const
    {
      packing.for_each_pack([&](const Pack &pack, unsigned int /*k*/) {
        vectorized([&]() {
          for (Slot s = 0; s < n_points(pack.n); ++s)
            body(pack.first + s);
        });
      });
    }

    const PackLevel<T, C> &level;
    const Packing         &packing;
    const System           system;

  private:
    /** Then the parts on the skeleton are summed only for the norm. */
    bool                    keeps_reactions;
    mutable Buffer<Precise> parts;
  };
} // namespace CornerMG::internal

#endif
