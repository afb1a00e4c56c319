#ifndef cornermg_hp_tables_h
#define cornermg_hp_tables_h

#include <cornermg/base/quadrature.h>
#include <cornermg/base/strain.h>
#include <cornermg/forms/cell.h>

#include "fe/hierarchical_basis.h"

namespace CornerMG::internal::Hp
{
  /**
   * The unknowns of a cell. Each component has the hierarchical functions and
   * then the constant one; a plate has its slopes after these, in Legendre's
   * polynomials on each face.
   *
   * The constant is the sum of the first three functions. With a place of its
   * own, a cell can take differences at its vertices, and a constant has no
   * strain at all, however stiff or small the cell is.
   */
  struct Layout
  {
    /** Made on first use, and kept. */
    static const Layout &
    of(Strain strain, unsigned int degree);

    /** The place of hierarchical function @p i. */
    unsigned int
    function(const unsigned int i, const unsigned int component = 0) const
    {
      return component * (n_functions + 1) + i;
    }

    unsigned int
    constant(const unsigned int component = 0) const
    {
      return function(n_functions, component);
    }

    unsigned int
    slope(const unsigned int face, const unsigned int k) const
    {
      return n_functions + 1 + face * degree + k;
    }

    unsigned int
    size() const
    {
      return unknowns.size();
    }

    unsigned int         degree;
    unsigned int         n_functions;
    std::vector<Unknown> unknowns;

    /** Those that no other cell has. */
    std::vector<unsigned int> inner;

    /**
     * It takes the hierarchical coefficients to those of the two reference
     * derivatives in Dubiner's polynomials, whose rows alternate.
     */
    DenseMatrix spectrum;
  };

  /** The polynomials of a degree at some points of the reference triangle. */
  struct Table
  {
    Table(unsigned int degree, const TriangleRule &rule);

    /** For a triangle_rule(); made on first use, and kept. */
    static const Table &
    inside(unsigned int degree, unsigned int rule_degree);

    /** The same for a gauss_rule() on a face. */
    static const Table &
    on_face(unsigned int degree, unsigned int face, unsigned int n_points);

    TriangleRule rule;

    /** For each point, the hierarchical functions and then the constant. */
    std::vector<std::vector<PointValue>> shapes;

    /**
     * The same with three rows for each point: the values and the two
     * derivatives.
     */
    DenseMatrix jets;

    /** A row for each point, with Dubiner's polynomials of one degree less. */
    DenseMatrix orthonormal;
  };
} // namespace CornerMG::internal::Hp

#endif
