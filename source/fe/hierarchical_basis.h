#ifndef cornermg_fe_hierarchical_basis_h
#define cornermg_fe_hierarchical_basis_h

#include <cornermg/base/point_value.h>

#include <functional>
#include <vector>

#include "base/dense_matrix.h"

/**
 * The polynomials of FE_SimplexHierarchical on the reference triangle, whose
 * header defines them: three for the vertices, then degree - 1 for each face,
 * then those inside.
 */
namespace CornerMG::internal::Hierarchical
{
  /** Twice this is the highest degree of a triangle_rule(). */
  constexpr unsigned int highest_degree = 15;

  /** The number of polynomials up to a degree. */
  constexpr unsigned int
  n_functions(const unsigned int degree)
  {
    return (degree + 1) * (degree + 2) / 2;
  }

  /** The number of the function of degree @p k >= 2 on a face. */
  constexpr unsigned int
  on_face(const unsigned int degree,
          const unsigned int face,
          const unsigned int k)
  {
    return 3 + face * (degree - 1) + k - 2;
  }

  /** All functions at a point, with their derivatives. */
  std::vector<PointValue>
  evaluate(unsigned int degree, Vec2 point);

  /**
   * Dubiner's polynomials at a point, by rising degree. Their mean products
   * over the triangle are 0 or 1.
   */
  std::vector<double>
  orthonormal(unsigned int degree, Vec2 point);

  /** Legendre's polynomials on [0, 1] up to a degree. */
  std::vector<double>
  legendre(unsigned int degree, double t);

  /**
   * The coefficients of the functions of a face, from degree 2 on, that
   * approximate @p rest best in its derivative. It must vanish at 0 and 1.
   *
   * @param n_points The Gauss points at which it is read.
   */
  std::vector<double>
  face_coefficients(unsigned int                         degree,
                    const std::function<double(double)> &rest,
                    unsigned int                         n_points);

  /**
   * Whether a face of a cell runs against the direction that its edge has in
   * all cells.
   */
  bool
  is_reversed(const Triangle &cell, unsigned int face);

  /**
   * The factor, 1 or -1, that fits function @p i to the neighbors of a cell.
   */
  double
  sign(unsigned int degree, unsigned int i, const Triangle &cell);

  /**
   * The unknowns as sums of values at points. Those of a face read only that
   * face, and all are exact for the element's polynomials.
   */
  struct Moments
  {
    /** Made on first use, and kept. */
    static const Moments &
    of_degree(unsigned int degree);

    std::vector<Vec2> points;

    /** A row for each unknown. */
    DenseMatrix weights;
  };
} // namespace CornerMG::internal::Hierarchical

#endif
