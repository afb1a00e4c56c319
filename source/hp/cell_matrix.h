#ifndef cornermg_hp_cell_matrix_h
#define cornermg_hp_cell_matrix_h

#include <cornermg/base/threads.h>

#include "hp/system.h"

namespace CornerMG::internal::Hp
{
  /**
     * Call @p work for each number below @p n, in a few tasks for each thread.
     */
  template <typename Work>
  void
  in_parallel(const std::size_t n, const Work &work)
  {
    constexpr std::size_t grain = 32;
    parallel_for((n + grain - 1) / grain, [&](const std::size_t task) {
      for (std::size_t i = task * grain; i < std::min(n, (task + 1) * grain);
           ++i)
        work(i);
    });
  }

  /**
     * Call `visit(face, coarse_edge)` for the faces of a cell that have terms.
     */
  template <typename Visit>
  void
  for_each_face(const Space &space, const unsigned int k, const Visit &visit)
  {
    for (unsigned int f = 0; f < 3; ++f)
      if (const unsigned int edge =
            space.mesh.edges[space.mesh.cells[k].edges[f]].coarse_edge;
          edge != no_index && space.method.problem().has_terms(edge))
        visit(f, edge);
  }

  /** The matrix of a cell, with the terms of its faces. */
  DenseMatrix
  cell_matrix(const Space &space, unsigned int k);

  /**
   * What decides that matrix, if other cells can have the same. Unless it
   * @p ignores_scale, it decides the shape and the size of the cell too.
   */
  std::optional<MatrixCache::key_type>
  key_of(const Space &space, unsigned int k, bool ignores_scale);
} // namespace CornerMG::internal::Hp

#endif
