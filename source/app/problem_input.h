#ifndef cornermg_app_problem_input_h
#define cornermg_app_problem_input_h

#include <cornermg/discretization/problem.h>

#include "app/entries.h"

namespace CornerMG::internal
{
  /** The mesh file that the parameters name; empty for a built-in domain. */
  std::filesystem::path
  find_mesh_file(const Entries &parameters);

  /** The mesh of the parameters, with its cracks, parts and point supports. */
  CoarseMesh
  read_coarse_mesh(const Entries &parameters);

  /**
   * The sections Problem and Boundary on that mesh, or on a refinement of it.
   */
  Problem
  read_problem(const Entries &parameters, CoarseMesh mesh);
} // namespace CornerMG::internal

#endif
