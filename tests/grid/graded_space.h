#ifndef cornermg_tests_grid_graded_space_h
#define cornermg_tests_grid_graded_space_h

#include <cornermg/fe/fe_names.h>
#include <cornermg/grid/triangulation.h>
#include <cornermg/mesh/domains.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>

#include "base/helpers.h"

namespace Testing
{
  /** A DoFHandler with level unknowns on a rotated, graded L-shape. */
  struct GradedSpace
  {
    GradedSpace(const dealii::FiniteElement<2> &fe,
                const unsigned int              level,
                const CoarseMesh               &mesh = Motion{0.4,
                                                1,
                                                {0.2, 0.1}}(Domains::l_shape()))
      : dof_handler(triangulation)
    {
      create_triangulation(mesh, triangulation);
      attach_grading(triangulation, find_corners(mesh));
      triangulation.refine_global(level);
      dof_handler.distribute_dofs(fe);
      dof_handler.distribute_mg_dofs();
    }

    MultilevelTriangulation<> triangulation;
    dealii::DoFHandler<2>     dof_handler;
  };

  inline std::vector<const Element *>
  all_elements()
  {
    return {&Element::continuous(1),      &Element::continuous(2),
            &Element::discontinuous(),    &Element::midpoint(),
            &Element::crouzeix_raviart(), &Element::morley()};
  }
} // namespace Testing

#endif
