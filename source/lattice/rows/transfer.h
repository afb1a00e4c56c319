#ifndef cornermg_lattice_rows_transfer_h
#define cornermg_lattice_rows_transfer_h

#include <cornermg/base/sparse_rows.h>

#include "lattice/space.h"

namespace CornerMG::internal
{
  /**
   * The shape of the stencils that lead from a coarse patch to a fine one: the
   * next level, or another element on the same level. A fine unknown has one
   * stencil for each parity of its i and j.
   */
  struct TransferShape
  {
    /**
     * A term in the transpose: which fine parity it reads, and how far to the
     * left.
     */
    struct Source
    {
      unsigned int term;
      int          parity;
      int          di;
    };

    /** The terms that go from one fine row into one coarse row. */
    struct Target
    {
      int                 kind;
      int                 dj;
      std::vector<Source> sources;
    };

    /**
     * An entry of the matrix from a parent to its child, with its share in a
     * term.
     */
    struct Contribution
    {
      unsigned int term, child, row, column;
      double       share;
    };

    TransferShape(const Layout &coarse, const Layout &fine, int ratio);

    /** The number of the stencil of a fine kind at the given parities. */
    static std::size_t
    stencil(const int kind, const int j_parity, const int i_parity)
    {
      return 4 * kind + 2 * j_parity + i_parity;
    }

    const Layout &coarse;

    /** The fine n over the coarse n. */
    int ratio;

    std::vector<Offset>       terms;
    std::vector<unsigned int> term_start = {0};
    std::vector<Contribution> contributions;

    /** For each fine kind and parity of j. */
    std::vector<std::vector<Target>> targets;
  };

  /** The stencils of the prolongation between two spaces. */
  template <typename Number>
  struct Transfer
  {
    Transfer(const Space &coarse, const Space &fine);

    /**
     * The weights of the terms on one of this rank's fine patches, counted from
     * zero.
     */
    const Number *
    weights_of(const unsigned int patch) const
    {
      return &weights[patch * weight_stride];
    }

    TransferShape       shape;
    std::vector<Number> weights;
    std::size_t         weight_stride;
  };

  /** The rows of the prolongation for the border unknowns of the fine space. */
  SparseRows<double>
  border_prolongation(const Space &coarse, const Space &fine);
} // namespace CornerMG::internal

#endif
