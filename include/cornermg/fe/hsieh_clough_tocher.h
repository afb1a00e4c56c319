#ifndef cornermg_fe_hsieh_clough_tocher_h
#define cornermg_fe_hsieh_clough_tocher_h

#include <cornermg/fe/element.h>

namespace CornerMG
{


  /**
   * The twelve shape functions of the Hsieh-Clough-Tocher element at a
   * reference point. They are cubic on the three triangles between the centroid
   * and the faces, and continuously differentiable. Unknowns 0 to 5 are those
   * of the Morley element; 6 + 2v and 7 + 2v are the gradient at vertex v.
   */
  std::array<PointValue, 12>
  hsieh_clough_tocher_basis(const Triangle &cell, Vec2 reference_point);
} // namespace CornerMG

#endif
