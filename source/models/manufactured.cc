#include <cornermg/base/quadrature.h>
#include <cornermg/models/manufactured.h>

namespace CornerMG
{
  namespace
  {
    void
    require_one_material(const Problem &problem)
    {
      for (unsigned int cell = 0; cell < problem.mesh.triangles.size(); ++cell)
        internal::require(
          problem.have_same_coefficient(0, cell) &&
            problem.material(cell).reaction.is_identical(
              problem.material(0).reaction),
          "The word 'exact' needs one coefficient for the whole domain, and "
          "one reaction. Give the formula instead.");
    }

    std::array<Formula, 3>
    stress_in_one_material(const Problem &problem, const Formula &u)
    {
      require_one_material(problem);
      return stress_of(problem.strain, problem.material(0), u);
    }

    std::array<Formula, 3>
    stress_of_displacement(const Problem              &problem,
                           const std::vector<Formula> &u)
    {
      require_one_material(problem);
      internal::require(
        u.size() == 2 && n_components(problem.strain) == 2,
        "A displacement has two components, and belongs to a body.");
      const Material              &material = problem.material(0);
      const std::array<Formula, 3> strain   = {u[0].derivative(0),
                                               u[1].derivative(1),
                                               u[0].derivative(1) +
                                                 u[1].derivative(0)};
      std::array<Formula, 3>       stress;
      for (unsigned int i = 0; i < 3; ++i)
        for (unsigned int j = 0; j < 3; ++j)
          stress[i] =
            stress[i] + material.stiffness * material.shape[i][j] * strain[j];
      return stress;
    }

    Formula
    twist_of(const std::array<Formula, 3> &stress)
    {
      const Formula nx = Formula::normal(0);
      const Formula ny = Formula::normal(1);
      return (stress[0] - stress[1]) * nx * ny -
             stress[2] * (nx * nx - ny * ny);
    }

    /** Whether two terms cancel all over a mesh. */
    bool
    cancel(const Formula &first, const Formula &second, const CoarseMesh &mesh)
    {
      for (unsigned int cell = 0; cell < mesh.triangles.size(); ++cell)
        for (const QuadraturePoint &q :
             triangle_rule(mesh.triangles.size() < 100 ? 20 : 4))
          if (const Vec2 point = mesh.triangle(cell).point(q.point);
              !(std::abs(first(point) + second(point)) <
                1e-9 * std::abs(first(point))))
            return false;
      return true;
    }
  } // namespace

  Formula
  Manufactured::load() const
  {
    const auto [xx, yy, xy]       = stress_in_one_material(problem, u);
    const bool    is_second_order = n_derivatives(problem.strain) == 1;
    const Formula along_x =
      (is_second_order ? -xx : xx.derivative(0) + xy.derivative(1))
        .derivative(0);
    const Formula along_y =
      (is_second_order ? -yy : yy.derivative(1) + xy.derivative(0))
        .derivative(1);
    const Formula lower = problem.material(0).reaction * u;
    // Round-off that is left of terms which cancel would pass for rough data.
    return cancel(along_x, along_y, problem.mesh) ? lower :
           cancel(along_x, along_y + lower, problem.mesh) ?
                                                    0 :
                                                    along_x + along_y + lower;
  }

  Formula
  Manufactured::flux() const
  {
    const std::array<Formula, 3> stress = stress_in_one_material(problem, u);
    return stress[0] * Formula::normal(0) + stress[1] * Formula::normal(1);
  }

  Formula
  Manufactured::moment() const
  {
    const auto [xx, yy, xy] = stress_in_one_material(problem, u);
    const Formula nx        = Formula::normal(0);
    const Formula ny        = Formula::normal(1);
    return -(xx * nx * nx + yy * ny * ny + 2 * xy * nx * ny);
  }

  Formula
  Manufactured::force() const
  {
    const auto [xx, yy, xy] = stress_in_one_material(problem, u);
    const Formula nx        = Formula::normal(0);
    const Formula ny        = Formula::normal(1);
    const auto    twist_along =
      [stress = std::array{xx, yy, xy}](const unsigned int axis) {
        return twist_of({stress[0].derivative(axis), stress[1].derivative(axis),
                         stress[2].derivative(axis)});
      };
    return nx * (twist_along(1) - xx.derivative(0) - xy.derivative(1)) -
           ny * (twist_along(0) + xy.derivative(0) + yy.derivative(1));
  }

  Formula
  Manufactured::twist() const
  {
    return twist_of(stress_in_one_material(problem, u));
  }

  std::vector<Formula>
  ManufacturedDisplacement::load() const
  {
    const auto [xx, yy, xy] = stress_of_displacement(problem, u);
    std::vector<Formula> force;
    for (unsigned int c = 0; c < 2; ++c)
      {
        const Formula along_x = (c == 0 ? xx : xy).derivative(0),
                      along_y = (c == 0 ? xy : yy).derivative(1);
        force.push_back(
          problem.material(0).reaction * u[c] -
          (cancel(along_x, along_y, problem.mesh) ? 0 : along_x + along_y));
      }
    return force;
  }

  std::vector<Formula>
  ManufacturedDisplacement::traction() const
  {
    const auto [xx, yy, xy] = stress_of_displacement(problem, u);
    const Formula nx = Formula::normal(0), ny = Formula::normal(1);
    return {xx * nx + xy * ny, xy * nx + yy * ny};
  }
} // namespace CornerMG
