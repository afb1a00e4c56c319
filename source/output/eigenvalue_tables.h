#ifndef cornermg_output_eigenvalue_tables_h
#define cornermg_output_eigenvalue_tables_h

#include <cornermg/output/tables.h>

namespace CornerMG::internal
{
  /** The level_table() of a run that finds eigenvalues. */
  TextTable
  eigenvalues_by_level(const Results &results);
} // namespace CornerMG::internal

#endif
