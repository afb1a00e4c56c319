#include "lattice/packs/pack_level.h"
#include "lattice/solver.h"
#include "lattice/tops/top_level.h"

namespace CornerMG::internal
{
  namespace
  {
    using Precise = Lanes<double>;

    template <typename T, int C>
    class TopSolver : public LatticeSolver
    {
    public:
      TopSolver(const Discretization          &method,
                std::unique_ptr<LatticeSolver> exact)
        : form(make_linear_form(method.continuous_linear()))
        , exact(std::move(exact))
      {
      }

      void
      add_level(std::shared_ptr<const PatchMesh> mesh,
                std::shared_ptr<const Space>     own_space,
                const bool                       is_coarsest) override
      {
        top   = nullptr;
        space = std::move(own_space);
        linear =
          std::make_shared<PackLevel<T, C>>(mesh, *form,
                                            is_coarsest ? nullptr : linear);
        range.add(linear->precise_matrix().range);
        if (!space)
          return;
        // The exact solver takes one stencil of straight cells for each patch.
        if (const Problem &problem = mesh->problem();
            is_coarsest && problem.has_piecewise_constant_coefficient() &&
            !(problem.has_curves() && space->method->order() > 1))
          exact->add_level(mesh, space, true);
        else if (!space->layout->element.is_discontinuous)
          top = make_quadratic_level(*space, *form, linear);
        else if constexpr (C == 1)
          {
            linear->complete(*form);
            top = make_discontinuous_level(*space, linear);
          }
      }

      const LinearSolverOnArrays &
      finest() const override
      {
        return top ? *top->iteration : exact->finest();
      }

      Vector
      to_arrays(Vector vector) const override
      {
        if (!top)
          return vector;
        Vector result(array_size());
        top->copy_to_packs(vector.begin(),
                           reinterpret_cast<Precise *>(result.begin()));
        return result;
      }

      Vector
      from_arrays(Vector vector) const override
      {
        if (!top)
          return vector;
        Vector result(space->partition.n_local());
        top->copy_from_packs(reinterpret_cast<Precise *>(vector.begin()),
                             result.begin());
        return result;
      }

      std::size_t
      array_size() const override
      {
        return top ? top->size() * n_lanes : exact->array_size();
      }

      std::optional<std::pair<double, double>>
      stiffness_range() const override
      {
        return range.on_all_ranks(space->mesh->communicator);
      }

    private:
      std::shared_ptr<const LinearForm> form;
      std::unique_ptr<LatticeSolver>    exact;
      std::shared_ptr<PackLevel<T, C>>  linear;
      std::shared_ptr<const Space>      space;
      std::unique_ptr<TopLevel<T>>      top;
      StiffnessRange                    range;
    };
  } // namespace

  std::unique_ptr<LatticeSolver>
  make_top_solver(const Discretization          &method,
                  std::unique_ptr<LatticeSolver> exact,
                  const bool                     single_precision)
  {
    if (n_components(method.problem().strain) == 2)
      return std::make_unique<TopSolver<double, 2>>(method, std::move(exact));
    if (single_precision)
      return std::make_unique<TopSolver<float, 1>>(method, std::move(exact));
    return std::make_unique<TopSolver<double, 1>>(method, std::move(exact));
  }
} // namespace CornerMG::internal
