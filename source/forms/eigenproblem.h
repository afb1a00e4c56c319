#ifndef cornermg_forms_eigenproblem_h
#define cornermg_forms_eigenproblem_h

#include <cornermg/forms/discretization.h>

namespace CornerMG::internal
{
  /**
   * The right side of a(u, v) = λ b(u, v), where a is the weak form of a
   * Discretization: the mass, or for buckling the work of forces in the plane.
   */
  struct Eigenproblem
  {
    /** Add the matrix of b on a cell. */
    void
    add_terms(const Discretization &method,
              const Cell           &cell,
              const CellMatrix      matrix) const
    {
      if (in_plane_load)
        method.add_in_plane_terms(cell, *in_plane_load, matrix);
      else
        method.add_mass_terms(cell, matrix);
    }

    /** Whether equal cells in a coarse one have equal matrices. */
    bool
    is_uniform(const Problem &problem, const unsigned int coarse_cell) const
    {
      return in_plane_load || problem.material(coarse_cell).mass.is_constant();
    }

    /** As in Discretization::add_in_plane_terms(). */
    std::optional<Hessian> in_plane_load;
  };

  /** The least and the greatest eigenvalue of a symmetric tensor. */
  inline std::array<double, 2>
  principal_values(const Hessian &tensor)
  {
    const double mean   = (tensor.xx + tensor.yy) / 2;
    const double radius = std::hypot((tensor.xx - tensor.yy) / 2, tensor.xy);
    return {mean - radius, mean + radius};
  }
} // namespace CornerMG::internal

#endif
