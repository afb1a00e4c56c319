#ifndef cornermg_app_problem_input_h
#define cornermg_app_problem_input_h

#include <cornermg/discretization/problem.h>

#include "app/entries.h"

namespace CornerMG::internal
{
  /** The mesh file that the parameters name; empty for a built-in domain. */
  std::filesystem::path
  find_mesh_file(const Entries &parameters);

  /** The sections Mesh, Problem and Boundary as a Problem. */
  Problem
  read_problem(const Entries &parameters);
} // namespace CornerMG::internal

#endif
