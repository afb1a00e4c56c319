#ifndef cornermg_multigrid_block_gauss_seidel_h
#define cornermg_multigrid_block_gauss_seidel_h

#include <cornermg/base/partition.h>
#include <cornermg/base/sparse_rows.h>

namespace CornerMG::internal
{
  class BandedFactor;

  /**
   * Gauss-Seidel for banded blocks of sparse rows, which may overlap. Groups of
   * blocks that do not couple run on different threads. Blocks that reach other
   * ranks run in turns, so that the sweep stays multiplicative.
   */
  template <typename Number>
  class BlockGaussSeidel
  {
  public:
    BlockGaussSeidel() = default;

    /**
     * Row and column i of the symmetric @p matrix belong to entry
     * `positions[i]` of the vectors. Unless @p keep_order, blocks are reordered
     * for threads.
     */
    BlockGaussSeidel(const SparseRows<double>        &matrix,
                     const std::vector<unsigned int> &positions,
                     const IndexLists                &blocks,
                     const Partition                 &partition,
                     bool                             keep_order = false);

    /**
     * One sweep, or its adjoint if @p backward. It needs the ghosts of @p b and
     * leaves those of @p x undefined. Collective.
     */
    void
    sweep(Number *x, const Number *b, bool backward) const;

  private:
    /** Consecutive blocks with their own copy of their rows. */
    struct Group
    {
      Group(const SparseRows<double>        &matrix,
            const std::vector<unsigned int> &positions,
            const IndexLists                &blocks,
            const std::vector<unsigned int> &members,
            std::vector<unsigned int>       &place_in_block);

      void
      sweep(Number *x, const Number *b, bool backward) const;

      /** Add a block of one row, which needs no band. */
      void
      add_point(const SparseRows<double>        &matrix,
                const std::vector<unsigned int> &positions,
                unsigned int                     row);

      /** Add a block if it is tridiagonal and regular, as most are. */
      bool
      add_line(const SparseRows<double>        &matrix,
               const std::vector<unsigned int> &positions,
               const unsigned int              *block_rows,
               unsigned int                     size,
               const std::vector<unsigned int> &place_in_block);

      /** Add any other. */
      void
      add_band(const SparseRows<double>        &matrix,
               const std::vector<unsigned int> &positions,
               const unsigned int              *block_rows,
               unsigned int                     size,
               const std::vector<unsigned int> &place_in_block,
               BandedFactor                    &band);

      void
      sweep_points(Number *x, const Number *b, bool backward) const;

      std::vector<unsigned int> block_start = {0};
      std::vector<unsigned int> row_positions;

      /**
       * The couplings that leave the blocks. A singular block has all, and adds
       * its step to the iterate, which so keeps its part in the kernel.
       */
      SparseRows<Number> rows;
      std::vector<bool>  is_singular;

      /** Whether all blocks are regular rows; `factor` has their pivots then. */
      bool has_points = false;

      /**
       * For each row of a block, its inverse pivot and then L leftward, as wide
       * as the block's band.
       */
      std::vector<Number>       factor;
      std::vector<unsigned int> factor_start = {0};
      std::vector<unsigned int> bandwidths;
      unsigned int              largest_block = 0;
      unsigned int              largest_width = 0;
    };

    void
    take_turns(Number *x, const Number *b, bool backward) const;

    Partition                       partition;
    std::vector<std::vector<Group>> colors;
    std::vector<Group>              shared;
    unsigned int                    turn    = 0;
    unsigned int                    n_turns = 0;
  };
} // namespace CornerMG::internal

#endif
