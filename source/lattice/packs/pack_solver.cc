#include "lattice/packs/pack_level.h"
#include "lattice/packs/pack_solver.h"

namespace CornerMG::internal
{
  namespace
  {
    /** The vector operations of an iteration on one level. */
    template <typename T, int C>
    class Operations
    {
    public:
      using V       = Value<T, C>;
      using Precise = Value<double, C>;

      Operations(const PackLevel<T, C> &level, const bool keeps_reactions)
        : level(level)
        , packing(level.packing)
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
       * `z = 0`.
       */
      double
      energy(V *const p, const V *const other, V *const z, const T beta) const
      {
        return sum(packing.sum_over_packs([&](const Pack        &pack,
                                              const unsigned int k) {
          return level.matrix().run(pack, k, [&](const auto &view) {
            V *const       own               = p + pack.first;
            const V *const v                 = other + pack.first;
            Slot           done              = 0;
            const auto     renew_rows_before = [&](const int j) {
              for (const Slot end = row_start(pack.n, j);
                   done < end && z != nullptr; ++done)
                {
                  own[done] = z[pack.first + done] + scaled(beta, own[done]);
                  z[pack.first + done] = {};
                }
            };
            double result = 0;
            for (int j = 1; j < pack.n - 1; ++j)
              {
                renew_rows_before(j + 2);
                const Row row(pack.n, j);
                Lanes<T>  part{};
                for (int i = 1; i < row.last; ++i)
                  part = part + dot(v[row.here + i], view.product(row, i, own));
                result += total(part);
              }
            renew_rows_before(pack.n + 1);
            // The parts on the skeleton are far larger than their sums.
            Lanes<double> part{};
            level.precise_matrix()
              .template view<std::decay_t<decltype(view)>::is_varying>(pack, k)
              .ring_product(own, [&](int /*t*/, const Slot s,
                                     const Precise &product) {
                part = part + dot(convert<double>(v[s]), product);
              });
            return result + total(part);
          });
        }));
      }

      /**
       * `r -= alpha A p`; unless they are null, `x += alpha p` and
       * `copy = scale r`. Returns the norm of r.
       */
      template <typename In>
      double
      update(const Value<In, C> *const p,
             const double              alpha,
             Precise *const            x,
             Precise *const            r,
             V *const                  copy,
             const double              scale) const
      {
        const auto store = [=](const std::size_t s, const Precise &value,
                               Lanes<double> &squares) {
          r[s] = value;
          if (copy != nullptr)
            copy[s] = convert<T>(scaled(scale, value));
          squares = squares + dot(value, value);
        };
        const double inside = packing.sum_over_packs([&](const Pack &pack,
                                                         const unsigned int k) {
          return level.precise_matrix().run(
            pack, k, [&, store, p, alpha, x, r](const auto &view) {
              const std::size_t first = pack.first;
              const auto step = [&](const Slot s, const Precise &product) {
                if (x != nullptr)
                  x[first + s] += scaled(alpha, convert<double>(p[first + s]));
                return r[first + s] - scaled(alpha, product);
              };
              Lanes<double> squares{};
              for (int j = 1; j < view.n - 1; ++j)
                {
                  const Row row(view.n, j);
                  for (int i = 1; i < row.last; ++i)
                    store(first + row.here + i,
                          step(row.here + i, view.product(row, i, p + first)),
                          squares);
                }
              view.ring_product(p + first, [&](const int t, const Slot s,
                                               const Precise &product) {
                r[first + s] = parts[pack.first_on_ring + t] = step(s, product);
              });
              return total(squares);
            });
        });
        level.skeleton.sum_up(reinterpret_cast<double *>(parts.begin()));
        return std::sqrt(sum(
          inside + packing.sum_over_packs([&](const Pack &pack, unsigned int) {
            return vectorized([&]() {
              Lanes<double> squares{};
              for_each_on_ring(pack.n, [&](const int t, const Slot s) {
                const Precise &part = parts[pack.first_on_ring + t];
                if (keeps_reactions)
                  squares = squares + dot(part, part);
                else
                  store(pack.first + s, part, squares);
              });
              return total(squares);
            });
          })));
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

    private:
      /** Then the parts on the skeleton are summed only for the norm. */
      bool                    keeps_reactions;
      mutable Buffer<Precise> parts;
    };

    template <typename T, int C>
    class Steps : public IterationSteps
    {
    public:
      using V       = Value<T, C>;
      using Precise = Value<double, C>;

      Steps(const Operations<T, C> &operations,
            double *const           x,
            double *const           r,
            const double            norm)
        : operations(operations)
        , x(reinterpret_cast<Precise *>(x))
        , r(reinterpret_cast<Precise *>(r))
        , z(operations.packing.size)
        , p(z.size())
      {
        if constexpr (std::is_same_v<T, float>)
          {
            copy  = Buffer<V>(z.size());
            scale = 1 / norm;
            operations.for_each_entry([to = copy.begin(), from = this->r,
                                       factor = scale](const std::size_t k) {
              to[k] = convert<T>(scaled(factor, from[k]));
            });
          }
      }

      double
      cycle(const MultigridSettings &settings) override
      {
        if (!std::exchange(z_is_zero, false))
          z = Buffer<V>(z.size());
        return operations.sum(operations.level.cycle(
                 z.begin(),
                 copy.size() > 0 ? copy.begin() : reinterpret_cast<V *>(r),
                 settings, settings.cycle, 1, true, true)) /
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
        z_is_zero = true;
        return operations.energy(p.begin(), p.begin(), z.begin(),
                                 static_cast<T>(beta));
      }

      double
      advance(const double alpha, const double last_norm) override
      {
        if (copy.size() > 0)
          scale = 1 / last_norm;
        return operations.update(p.begin(), alpha, x, r,
                                 copy.size() > 0 ? copy.begin() : nullptr,
                                 scale);
      }

    private:
      const Operations<T, C> &operations;
      Precise                *x, *r;
      Buffer<V>               z, p, copy;
      bool                    z_is_zero = true;
    };

    template <typename T, int C>
    class Solver : public PackSolver
    {
    public:
      using Precise = Value<double, C>;

      explicit Solver(std::shared_ptr<const LinearForm> form)
        : form(std::move(form))
      {
      }

      void
      add_level(std::shared_ptr<const PatchMesh> mesh,
                const bool                       is_coarsest) override
      {
        operations.reset();
        top = std::make_shared<PackLevel<T, C>>(std::move(mesh), *form,
                                                is_coarsest ? nullptr : top);
        operations.emplace(*top, form->n_modes > 0);
        range.add(top->precise_matrix().range);
        has_one_level = is_coarsest;
      }

      const Packing &
      packing() const override
      {
        return top->packing;
      }

      std::size_t
      size() const override
      {
        return packing().size * C * n_lanes;
      }

      StiffnessRange
      stiffness_range() const override
      {
        return range;
      }

      bool
      is_exact() const override
      {
        return has_one_level;
      }

      void
      cycle(void *const              x,
            const void *const        b,
            const MultigridSettings &settings,
            const CycleType          type,
            const unsigned int       step_factor,
            const bool               x_is_zero) const override
      {
        top->cycle(static_cast<Value<T, C> *>(x),
                   static_cast<const Value<T, C> *>(b), settings, type,
                   step_factor, x_is_zero, false);
      }

      double
      subtract_product(const double *const x, double *const r) const override
      {
        return operations->update(reinterpret_cast<const Precise *>(x), 1,
                                  nullptr, reinterpret_cast<Precise *>(r),
                                  nullptr, 0);
      }

      std::unique_ptr<IterationSteps>
      begin(double *const x, double *const r, const double norm) const override
      {
        return std::make_unique<Steps<T, C>>(*operations, x, r, norm);
      }

    private:
      std::shared_ptr<const LinearForm> form;
      std::shared_ptr<PackLevel<T, C>>  top;
      std::optional<Operations<T, C>>   operations;
      StiffnessRange                    range;
      bool                              has_one_level = true;
    };
  } // namespace

  std::unique_ptr<PackSolver>
  PackSolver::create(std::shared_ptr<const LinearForm> form,
                     const bool                        single_precision)
  {
    if (form->n_components == 2)
      return std::make_unique<Solver<double, 2>>(std::move(form));
    if (single_precision)
      return std::make_unique<Solver<float, 1>>(std::move(form));
    return std::make_unique<Solver<double, 1>>(std::move(form));
  }
} // namespace CornerMG::internal
