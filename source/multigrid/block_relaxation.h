#ifndef cornermg_multigrid_block_relaxation_h
#define cornermg_multigrid_block_relaxation_h

#include <cornermg/multigrid/relaxation.h>

#include "multigrid/block_gauss_seidel.h"

namespace CornerMG::internal
{
  /**
   * Gauss-Seidel for blocks of global rows, some of which other ranks may own.
   */
  class BlockRelaxation : public Relaxation
  {
  public:
    /** Unless it @p keeps_order, threads share the blocks. Collective. */
    BlockRelaxation(const LevelMatrix &matrix,
                    IndexLists         blocks,
                    bool               keeps_order);

    void
    smooth(double       *x,
           const double *b,
           unsigned int  n_steps,
           bool          backward) const override;

    std::optional<std::size_t>
    n_owned() const override
    {
      return partition.n_owned();
    }

    /** The blocks that it was given; on a single rank it keeps none. */
    const IndexLists &
    blocks() const
    {
      return global_blocks;
    }

    const bool keeps_order;

  private:
    /**
     * Widen the partition to the blocks' foreign rows, and number all locally.
     */
    SparseRows<double>
    widen(const LevelMatrix &matrix, IndexLists &blocks);

    Partition                partition;
    IndexLists               global_blocks;
    BlockGaussSeidel<double> sweeper;
  };
} // namespace CornerMG::internal

#endif
