#include <cornermg/base/stopwatch.h>
#include <cornermg/grid/local_grading.h>
#include <cornermg/grid/triangulation.h>

#include <deal.II/distributed/tria.h>

#include "assembled/levels.h"
#include "assembled/vertex_parents.h"
#include "multigrid/family_levels.h"

namespace CornerMG::internal
{
  namespace
  {
    /** One rank gets the same mesh sooner without p4est. */
    std::unique_ptr<dealii::Triangulation<2>>
    make_triangulation(const Communicator &communicator)
    {
      constexpr auto smoothing =
        dealii::Triangulation<2>::limit_level_difference_at_vertices;
      if (communicator.size() == 1)
        return std::make_unique<dealii::Triangulation<2>>(smoothing);
      return std::make_unique<dealii::parallel::distributed::Triangulation<2>>(
        communicator.get(), smoothing);
    }

    /** From the free unknowns of continuous Q1 to those of a larger space. */
    LevelMatrix
    embedding(const AssembledSpace &linear, const ActiveSystem &system)
    {
      const AssembledSpace           &space     = *system.space;
      const Partition                &partition = space.partition;
      const dealii::FiniteElement<2> &from      = linear.dof_handler.get_fe();
      const dealii::FiniteElement<2> &to        = space.dof_handler.get_fe();
      dealii::FullMatrix<double>      weights(to.n_dofs_per_cell(),
                                              from.n_dofs_per_cell());
      for (unsigned int i = 0; i < weights.m(); ++i)
        for (unsigned int j = 0; j < weights.n(); ++j)
          weights(i, j) =
            from.shape_value_component(j, to.unit_support_point(i),
                                       to.system_to_component_index(i).first);

      MatrixBuilder builder(partition.communicator(), partition.n_owned(), 4);
      std::vector<bool> is_done = system.fixed;
      for (unsigned int k = 0; k < space.n_cells(); ++k)
        for (unsigned int i = 0; i < weights.m() && space.is_owned(k); ++i)
          if (const unsigned int row = space.dofs(k)[i];
              partition.owns(row) && !is_done[partition.to_local(row)])
            {
              is_done[partition.to_local(row)] = true;
              for (unsigned int j = 0; j < weights.n(); ++j)
                linear.resolve(linear.dofs(k)[j], [&](const unsigned int column,
                                                      const double share) {
                  if (!linear.is_held[linear.partition.to_local(column)])
                    builder.add(row, column, share * weights(i, j));
                });
            }
      return {builder.finish(), linear.partition.n_owned(),
              partition.communicator()};
    }

    Hierarchy
    levels_below(const ActiveSystem &linear)
    {
      return make_family_levels(linear.matrix, linear.fixed,
                                vertex_parents(*linear.space));
    }

    class LocalLevels : public Levels
    {
    public:
      LocalLevels(const std::shared_ptr<const Discretization> &method,
                  const Communicator                          &communicator)
        : triangulation(make_triangulation(communicator))
        , own(method, *triangulation)
        , continuous(method->continuous_linear(), *triangulation)
      {
        create_quadrilateral_triangulation(method->problem().mesh,
                                           *triangulation);
        for (const auto &cell : triangulation->cell_iterators_on_level(0))
          cell->set_material_id(2 * cell->index());
      }

      std::string
      refine_to(const unsigned int    level,
                const SolverSettings &settings,
                Seconds              &seconds) override
      {
        Stopwatch watch;
        hierarchy = {};
        const bool is_complete =
          refine_toward_corners(*triangulation, own.method->corners(), level);
        own.distribute_dofs();
        seconds.mesh += watch.lap();
        seconds.finest_matrix = own.assemble();
        make_hierarchy(settings);
        seconds.setup = watch.lap();
        return is_complete ? "" :
                             "Refinement has stopped at some corners, at the "
                             "depth that p4est or the coordinates allow.";
      }

      /** Gauss-Seidel stands in for the line smoother, with twice its steps. */
      MultigridSettings
      cycle_for(const MultigridSettings &wanted) const override
      {
        MultigridSettings cycle = wanted;
        for (unsigned int *const steps : {&cycle.pre_steps, &cycle.post_steps})
          *steps *= cycle.smoother == SmootherType::line ? 2 : 1;
        return cycle;
      }

      const ActiveSystem &
      system() const override
      {
        return own;
      }

    private:
      void
      make_hierarchy(const SolverSettings &settings)
      {
        if (!settings.uses_multigrid())
          hierarchy = {{own.matrix}, {LevelMatrix()}, {nullptr}, {}};
        else if (own.method->degree() == 1 &&
                 !own.method->element().is_discontinuous)
          hierarchy = levels_below(own);
        else
          {
            continuous.distribute_dofs();
            continuous.assemble();
            hierarchy = levels_below(continuous);
            hierarchy.matrices.push_back(own.matrix);
            hierarchy.prolongations.push_back(
              embedding(*continuous.space, own));
            hierarchy.relaxations.push_back(
              Relaxation::gauss_seidel(own.matrix));
          }
        hierarchy.held        = own.fixed;
        hierarchy.is_floating = own.method->is_singular();
      }

      std::unique_ptr<dealii::Triangulation<2>> triangulation;
      ActiveSystem                              own;

      /** Q1, if it serves below the method. */
      ActiveSystem continuous;
    };
  } // namespace

  std::unique_ptr<Levels>
  make_local_levels(const std::shared_ptr<const Discretization> &method,
                    const Communicator                          &communicator)
  {
    return std::make_unique<LocalLevels>(method, communicator);
  }
} // namespace CornerMG::internal
