#include "lattice/packs/pack_solver.h"
#include "lattice/packs/pack_steps.h"

namespace CornerMG::internal
{
  namespace
  {
    /** The level's own matrix and cycle. */
    template <typename T, int C>
    struct LinearSystem
    {
      static constexpr int    reach = 1;
      static constexpr double gain  = 1;

      template <typename View>
      CORNERMG_INLINE const View &
      matrix(const View &view, const Pack & /*pack*/) const
      {
        return view;
      }

      double
      cycle(Value<T, C> *const       z,
            const Value<T, C> *const b,
            const MultigridSettings &settings) const
      {
        return level.cycle(z, b, settings, settings.cycle, 1, true, true);
      }

      std::optional<double>
      opening_cycle(const unsigned int       k,
                    Value<T, C> *const       z,
                    const Value<T, C> *const b,
                    const MultigridSettings &settings) const
      {
        return level.opening_cycle(k, z, b, settings);
      }

      const PackLevel<T, C> &level;
    };

    template <typename T, int C>
    class Solver : public PackSolver
    {
    public:
      explicit Solver(std::shared_ptr<const LinearForm> form)
        : form(std::move(form))
      {
      }

      void
      add_level(std::shared_ptr<const PatchMesh> mesh,
                const bool                       is_coarsest,
                const bool                       is_finest) override
      {
        operations.reset();
        top = std::make_shared<PackLevel<T, C>>(std::move(mesh), *form,
                                                is_coarsest ? nullptr : top);
        if (is_finest)
          top->complete(*form);
        operations.emplace(*top, LinearSystem<T, C>{*top}, form->n_modes > 0);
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
            const bool               from_zero) const override
      {
        top->cycle(static_cast<Value<T, C> *>(x),
                   static_cast<const Value<T, C> *>(b), settings, type,
                   step_factor, from_zero, false);
      }

      double
      subtract_product(const double *const x, double *const r) const override
      {
        return operations->subtract_product(x, r);
      }

      std::unique_ptr<IterationSteps>
      begin(double *const x, double *const r, const double norm) const override
      {
        return std::make_unique<PackSteps<T, C, LinearSystem<T, C>>>(
          *operations, x, r, norm);
      }

    private:
      std::shared_ptr<const LinearForm>                       form;
      std::shared_ptr<PackLevel<T, C>>                        top;
      std::optional<PackOperations<T, C, LinearSystem<T, C>>> operations;
      StiffnessRange                                          range;
      bool has_one_level = true;
    };
  } // namespace

  std::unique_ptr<PackSolver>
  PackSolver::create(std::shared_ptr<const LinearForm> form,
                     const bool                        single_precision)
  {
    if (form->n_components == 2 && single_precision)
      return std::make_unique<Solver<float, 2>>(std::move(form));
    if (form->n_components == 2)
      return std::make_unique<Solver<double, 2>>(std::move(form));
    if (single_precision)
      return std::make_unique<Solver<float, 1>>(std::move(form));
    return std::make_unique<Solver<double, 1>>(std::move(form));
  }
} // namespace CornerMG::internal
