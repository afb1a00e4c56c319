#ifndef cornermg_assembled_assembler_h
#define cornermg_assembled_assembler_h

#include "assembled/assembled_space.h"

namespace CornerMG::internal
{
  /**
   * The matrix of a method on a space. Hanging nodes are eliminated and keep a
   * diagonal of one; prescribed unknowns keep their rows and columns.
   * Collective.
   */
  LevelMatrix
  assemble(const AssembledSpace &space);

  /**
   * The method's weights for Richardson's smoother; empty unless the space is
   * simple.
   */
  std::vector<double>
  richardson_weights(const AssembledSpace &space);
} // namespace CornerMG::internal

#endif
