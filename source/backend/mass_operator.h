#ifndef cornermg_backend_mass_operator_h
#define cornermg_backend_mass_operator_h

#include <cornermg/backend/backend.h>
#include <cornermg/base/sparse_rows.h>

#include "forms/eigenproblem.h"

namespace CornerMG::internal
{
  /**
   * The right side of an Eigenproblem on the current level of a Backend. Rows of
   * equal cells share one local matrix, and all other cells are assembled.
   */
  class MassOperator
  {
  public:
    MassOperator(const Backend &backend, const Eigenproblem &form);

    /** The compressed load of a solution. Collective. */
    Backend::Vector
    operator*(const Backend::Vector &x) const;

  private:
    struct Block
    {
      LocalMatrix          matrix;
      std::vector<CellRun> runs;
      unsigned int         component_stride;
    };

    const Backend &backend;

    /** By task of the back end. */
    std::vector<std::vector<Block>> blocks;

    SparseRows<double> others;
  };
} // namespace CornerMG::internal

#endif
