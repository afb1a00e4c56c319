#ifndef cornermg_lattice_packs_pack_steps_h
#define cornermg_lattice_packs_pack_steps_h

#include "lattice/linear_solver.h"
#include "lattice/packs/pack_level.h"
#include "lattice/packs/residuals.h"

/**
 * An iteration on the vectors of a PackLevel, which stores no product.
 *
 * A `System` has the matrix and the cycle: `matrix(view, pack)` is like the
 * level's PackView, and its rows reach `System::reach` rows further;
 * `cycle(z, b, settings)` and `opening_cycle(k, z, b, settings)` set z, which is
 * zero, to `System::gain` times their answer, and return this rank's part of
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
     * Return `other · A p`. With a @p z, first set `p = z + beta p` and
     * `z = 0`. The costly products on the rings are kept for update().
     */
    double
    energy(V *const p, const V *const other, V *const z, const T beta) const
    {
      return sum(packing.sum_over_packs([&](const Pack        &pack,
                                            const unsigned int k) {
        return level.matrix().run(pack, k, [&](const auto &stencils) {
          const auto    &view              = system.matrix(stencils, pack);
          V *const       own               = p + pack.first;
          const V *const v                 = other + pack.first;
          const V *const coming            = z == nullptr ? v : z + pack.first;
          Slot           done              = 0;
          const auto     renew_rows_before = [&](const int j) {
            const Slot end = row_start(pack.n, std::min(j, pack.n + 1));
            for (done = z == nullptr ? end : done; done < end; ++done)
              {
                own[done] = z[pack.first + done] + scaled(beta, own[done]);
                z[pack.first + done] = {};
              }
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
                                      part =
                                        part + dot(v[row.here + i], product);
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
              part    = part + dot(convert<double>(v[s]), product);
            });
          return result + total(part);
        });
      }));
    }

    /**
     * `r -= alpha A p`, and unless it is null `x += alpha p`; then p is that of the latest energy(). Returns the norm
     * of r, which is a DoubleResidual or a FloatResidual.
     */
    template <typename In, typename Residual>
    double
    update(const Value<In, C> *const p,
           const double              alpha,
           Precise *const            x,
           const Residual           &residual) const
    {
      const double inside =
        packing.sum_over_packs([&](const Pack &pack, const unsigned int k) {
          return level.precise_matrix().run(
            pack, k, [&, residual, p, alpha, x](const auto &stencils) {
              const auto    &view   = system.matrix(stencils, pack);
              constexpr bool varies = std::decay_t<decltype(view)>::is_varying;
              const Residual r      = residual.from(pack.first);
              const Value<In, C> *const own = p + pack.first;
              Precise *const to   = x == nullptr ? nullptr : x + pack.first;
              const auto     move = [=](const Slot s) {
                if (to != nullptr)
                  to[s] += scaled(alpha, convert<double>(own[s]));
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
                                           move(row.here + i);
                                         });
                  squares += r.sum_of(sums);
                }
              Precise *const ring = &parts[pack.first_on_ring];
              if constexpr (std::is_same_v<In, double> && !Residual::is_float)
                if (to == nullptr)
                  view.ring_product(own, [&](const int      t, Slot /*slot*/,
                                             const Precise &product) {
                    ring[t] = product;
                  });
              for_each_on_ring(view.n, [&](const int t, const Slot s) {
                ring[t] = r[s] - scaled(alpha, ring[t]);
                move(s);
                if (keeps_reactions)
                  r.set(s, ring[t]);
              });
              return squares;
            });
        });
      level.skeleton.sum_up(reinterpret_cast<double *>(parts.begin()));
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
      return update(reinterpret_cast<const Precise *>(x), 1, nullptr,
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

  template <typename T, int C, typename System>
  class PackSteps : public IterationSteps
  {
  public:
    using V       = Value<T, C>;
    using Precise = Value<double, C>;

    PackSteps(const PackOperations<T, C, System> &operations,
              double *const                       x,
              double *const                       r,
              const double                        norm)
      : operations(operations)
      , x(reinterpret_cast<Precise *>(x))
      , r(reinterpret_cast<Precise *>(r))
      , z(operations.packing.size)
      , p(z.size())
    {
      set_scale(std::is_same_v<T, float> ? 1 / norm : 1);
      if constexpr (std::is_same_v<T, float>)
        {
          copy = Buffer<V>(z.size());
          operations.for_each_entry([to = copy.begin(), from = this->r,
                                     factor = copy_scale](const std::size_t k) {
            to[k] = convert<T>(scaled(factor, from[k]));
          });
        }
    }

    double
    cycle(const MultigridSettings &settings) override
    {
      if (!std::exchange(z_is_zero, false))
        z = Buffer<V>(z.size());
      return operations.sum(
               operations.system.cycle(z.begin(), load(), settings)) /
             copy_scale;
    }

    std::optional<double>
    opening_cycle(const MultigridSettings &settings) override
    {
      const std::optional<double> part =
        operations.system.opening_cycle(n_openings++, z.begin(), load(),
                                        settings);
      if (!part)
        return {};
      z_is_zero = false;
      return operations.sum(*part) / copy_scale;
    }

    double
    product_with_direction() override
    {
      return operations.energy(p.begin(), z.begin(), nullptr, 0);
    }

    double
    turn(const double beta) override
    {
      z_is_zero = true;
      if (std::exchange(p_is_zero, false))
        {
          std::swap(z, p);
          return operations.energy(p.begin(), p.begin(), nullptr, 0);
        }
      return operations.energy(p.begin(), p.begin(), z.begin(),
                               static_cast<T>(beta));
    }

    double
    advance(const double alpha, const double last_norm) override
    {
      if constexpr (std::is_same_v<T, float>)
        {
          if (has_left_r || last_norm < norm_for_float)
            {
              has_left_r = true;
              return operations.update(p.begin(), alpha, x,
                                       FloatResidual<C>{copy.begin(),
                                                        copy_scale});
            }
          set_scale(1 / last_norm);
        }
      return operations.update(
        p.begin(), alpha, x,
        DoubleResidual<T, C>{r, copy.size() > 0 ? copy.begin() : nullptr,
                             copy_scale});
    }

  private:
    V *
    load()
    {
      return copy.size() > 0 ? copy.begin() : reinterpret_cast<V *>(r);
    }

    void
    set_scale(const double factor)
    {
      copy_scale = factor;
      scale      = System::gain * factor;
    }

    const PackOperations<T, C, System> &operations;
    Precise                            *x, *r;
    Buffer<V>                           z, p, copy;
    double                              copy_scale = 1;
    unsigned int                        n_openings = 0;
    bool z_is_zero = true, p_is_zero = true, has_left_r = false;
  };

} // namespace CornerMG::internal

#endif
