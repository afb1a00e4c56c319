#include "lattice/linear_levels.h"
#include "lattice/packs/pack_solver.h"
#include "lattice/rows/level.h"
#include "lattice/solver.h"

namespace CornerMG::internal
{
  namespace
  {
    constexpr std::size_t grain = 1 << 16;

    /** Continuous P1 in packs, as the level below another element. */
    template <typename Number>
    class PackedCycle : public Cycle<Number>
    {
    public:
      PackedCycle(std::shared_ptr<const Space> space, const PackSolver &solver)
        : Cycle<Number>(std::move(space))
        , solver(solver)
        , packed_x(solver.size())
        , packed_b(solver.size())
      {
      }

      bool
      is_exact() const override
      {
        return solver.is_exact();
      }

      void
      cycle(Number *const            x,
            Number *const            b,
            const MultigridSettings &settings,
            const CycleType          type,
            const unsigned int       step_factor,
            const bool               x_is_zero) const override
      {
        copy_to_packs(*this->space, solver.packing(), x, packed_x.begin());
        copy_to_packs(*this->space, solver.packing(), b, packed_b.begin());
        solver.cycle(packed_x.begin(), packed_b.begin(), settings, type,
                     step_factor, x_is_zero);
        copy_from_packs(*this->space, solver.packing(), packed_x.begin(), x);
      }

    private:
      const PackSolver      &solver;
      mutable Buffer<Number> packed_x, packed_b;
    };

    template <typename Number>
    class Steps : public IterationSteps
    {
    public:
      Steps(const Level<Number> &level,
            double *const        x,
            double *const        r,
            const double         norm)
        : level(level)
        , partition(level.space->partition)
        , x(x)
        , r(r)
        , z(partition.n_local())
        , p(z.size())
      {
        if constexpr (std::is_same_v<Number, double>)
          input = r;
        else
          {
            copy  = Buffer<Number>(z.size());
            input = copy.begin();
            scale = 1 / norm;
            parallel_ranges(partition.n_owned(), grain,
                            [&](const std::size_t first,
                                const std::size_t end) {
                              kernels.round(end - first, scale, r + first,
                                            input + first);
                              return 0.;
                            });
          }
      }

      double
      cycle(const MultigridSettings &settings) override
      {
        if (!std::exchange(z_is_zero, false))
          z = Buffer<Number>(z.size());
        level.cycle(z.begin(), input, settings, settings.cycle, 1, true);
        return sum(parallel_ranges(
                 partition.n_owned(), grain,
                 [&](const std::size_t first, const std::size_t end) {
                   return kernels.dot(end - first, input + first, &z[first]);
                 })) /
               scale;
      }

      double
      product_with_direction() override
      {
        return sum(
          level.energy(p.begin(), z.begin(), [](std::size_t, std::size_t) {}));
      }

      double
      turn(const double beta) override
      {
        z_is_zero = true;
        return sum(
          level.energy(p.begin(), p.begin(),
                       [&](const std::size_t first, const std::size_t end) {
                         kernels.combine(end - first, 1, &z[first],
                                         static_cast<Number>(beta), &p[first],
                                         true);
                       }));
      }

      double
      advance(const double alpha, const double last_norm) override
      {
        if (copy.size() > 0)
          scale = 1 / last_norm;
        return std::sqrt(
          sum(level.update(p.begin(), alpha, x, r,
                           copy.size() > 0 ? input : nullptr, scale, true)));
      }

    private:
      double
      sum(const double part) const
      {
        return partition.communicator().sum(part);
      }

      const Kernels<Number> &kernels = Kernels<Number>::get();
      const Level<Number>   &level;
      const Partition       &partition;
      double                *x, *r;
      Buffer<Number>         z, p, copy;

      /** The residual as the cycle takes it: itself, or its copy. */
      Number *input;
      bool    z_is_zero = true;
    };

    template <typename Number>
    class RowSolver : public LatticeSolver, private LinearSolverOnArrays
    {
    public:
      RowSolver(std::shared_ptr<const Discretization> own_method,
                std::shared_ptr<const Layout>         own_layout,
                const bool                            over_continuous_levels)
        : method(std::move(own_method))
        , layout(std::move(own_layout))
      {
        if (!over_continuous_levels)
          return;
        continuous = method->continuous_linear();
        continuous_layout =
          std::make_shared<Layout>(continuous->element(), layout->n_components);
        packs = PackSolver::create(make_linear_form(continuous),
                                   std::is_same_v<Number, float>);
      }

      void
      add_level(std::shared_ptr<const PatchMesh> mesh,
                std::shared_ptr<const Space>     space,
                const bool                       is_coarsest) override
      {
        std::shared_ptr<const Cycle<Number>> below = std::move(top);
        if (packs)
          {
            below = nullptr;
            packs->add_level(mesh, is_coarsest, space != nullptr);
            if (!space)
              return;
            below = std::make_shared<PackedCycle<Number>>(
              std::make_shared<Space>(continuous, continuous_layout, mesh),
              *packs);
          }
        top = std::make_shared<Level<Number>>(
          space ? space : std::make_shared<Space>(method, layout, mesh),
          is_coarsest ? nullptr : below);
      }

      const LinearSolverOnArrays &
      finest() const override
      {
        return *this;
      }

      std::size_t
      array_size() const override
      {
        return top->space->partition.n_local();
      }

    private:
      double
      subtract_product(const double *const x, double *const r) const override
      {
        return std::sqrt(top->space->partition.communicator().sum(
          top->template update<double>(x, 1, nullptr, r, nullptr, 0, false)));
      }

      std::unique_ptr<IterationSteps>
      begin(double *const x, double *const r, const double norm) const override
      {
        return std::make_unique<Steps<Number>>(*top, x, r, norm);
      }

      std::shared_ptr<const Discretization> method, continuous;
      std::shared_ptr<const Layout>         layout, continuous_layout;
      std::unique_ptr<PackSolver>           packs;
      std::shared_ptr<const Level<Number>>  top;
    };
  } // namespace

  std::unique_ptr<LatticeSolver>
  make_row_solver(std::shared_ptr<const Discretization> method,
                  std::shared_ptr<const Layout>         layout,
                  const bool                            over_continuous_levels,
                  const bool                            single_precision)
  {
    if (single_precision)
      return std::make_unique<RowSolver<float>>(std::move(method),
                                                std::move(layout),
                                                over_continuous_levels);
    return std::make_unique<RowSolver<double>>(std::move(method),
                                               std::move(layout),
                                               over_continuous_levels);
  }
} // namespace CornerMG::internal
