#ifndef cornermg_assembled_vertex_parents_h
#define cornermg_assembled_vertex_parents_h

#include "assembled/assembled_space.h"

namespace CornerMG::internal
{
  /**
   * For each owned unknown of continuous Q1, the global numbers of those at the
   * ends of the edge, or at the corners of the cell, in whose middle its vertex
   * was made. An unknown of the coarse mesh has none. None of them hangs, as
   * neighbors differ by one level at most. Collective.
   */
  IndexLists
  vertex_parents(const AssembledSpace &space);
} // namespace CornerMG::internal

#endif
