#ifndef cornermg_lattice_plates_moment_cell_h
#define cornermg_lattice_plates_moment_cell_h

#include <cornermg/base/quadrature.h>
#include <cornermg/forms/discretization.h>

namespace CornerMG::internal
{
  /**
   * A cell of Morley's element in terms of its three bending moments m across
   * the faces, and its three turns θ: the integral of the outward slope over a
   * face, less that of the linear interpolant. The moments do the work m · θ.
   *
   * Its point reflection has the same numbers, but for the signs of `normals`
   * and `turns_of_stress_function`.
   */
  struct MomentCell
  {
    /** With the material's shape, and the @p rigidity in place of its own. */
    MomentCell(const Problem &problem, const FineCell &cell, double rigidity);

    /** With its mean rigidity. */
    MomentCell(const Problem &problem, const FineCell &cell);

    /** The rule for that mean, as in Discretization::add_cell_terms(). */
    static const TriangleRule &
    rule(const bool is_constant = false)
    {
      return triangle_rule(is_constant ? 0 : 2);
    }

    /** 1 where the unknown of a face is the outward slope, and else -1. */
    std::array<double, 3> normals;

    /** [f][v]: the slope's integral over face f, of the hat function of v. */
    Law slopes;

    /** θ from m, and m from θ. */
    Law compliance, stiffness;

    /** [f][3 c + v]: θ from component c of the stress function at vertex v. */
    std::array<LocalVector, 3> turns_of_stress_function;

    /** Twice the complementary energy of the stress function. */
    LocalMatrix stress_function_matrix;
  };
} // namespace CornerMG::internal

#endif
