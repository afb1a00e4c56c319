#ifndef cornermg_app_problem_input_h
#define cornermg_app_problem_input_h

#include <cornermg/models/problem.h>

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

  /**
   * The vertices of the point supports, which are added if the mesh lacks them.
   */
  std::vector<unsigned int>
  insert_supports(const Entries &parameters, CoarseMesh &mesh);

  bool
  has_parameter(const Model &model, const std::string &name);

  /**
   * Refuse the entries that are set for another equation than the chosen one.
   */
  void
  refuse_unused(const Entries &parameters);
} // namespace CornerMG::internal

#endif
