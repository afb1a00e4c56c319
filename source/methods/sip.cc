#include <cornermg/base/exceptions.h>
#include <cornermg/base/quadrature.h>
#include <cornermg/base/text.h>
#include <cornermg/forms/discretization.h>

namespace CornerMG
{
  namespace
  {
    /**
     * The largest eigenvalue of Σ |e|² n nᵀ / |T|; any η above it makes the
     * form coercive.
     */
    double
    trace_constant(const Triangle &cell)
    {
      Hessian sum;
      for (unsigned int f = 0; f < 3; ++f)
        {
          const Vec2 n = cell.scaled_normal(f);
          sum = {sum.xx + n.x * n.x, sum.yy + n.y * n.y, sum.xy + n.x * n.y};
        }
      return ((sum.xx + sum.yy) / 2 +
              std::hypot((sum.xx - sum.yy) / 2, sum.xy)) /
             cell.area();
    }

    /**
     * The largest trace constant of any level. After the first refinement, two
     * more show every shape.
     */
    double
    worst_trace_constant(const Triangle              &cell,
                         const std::array<double, 3> &first_ratios,
                         const std::array<double, 3> &ratios,
                         const unsigned int           depth = 3)
    {
      double worst = trace_constant(cell);
      if (depth > 0 && *std::min_element(ratios.begin(), ratios.end()) < 0.5)
        for (unsigned int child = 0; child < 4; ++child)
          {
            const std::array<double, 3> next = child_ratios(ratios, child);
            worst =
              std::max(worst, worst_trace_constant(
                                cell.part(child_vertices(first_ratios, child)),
                                next, next, depth - 1));
          }
      return worst;
    }

    /** The straight cell, and what a curve makes of small cells in it. */
    std::vector<Triangle>
    shapes_in(const CellMap &map)
    {
      const auto &[a, b, c]        = map.vertices;
      std::vector<Triangle> shapes = {Triangle::from_vertices(a, b, c)};
      constexpr int         n      = 4;
      for (int j = 0; j <= n && map.is_curved(); ++j)
        for (int i = 0; i + j <= n; ++i)
          {
            const auto [along, across] = map({1. * i / n, 1. * j / n}).axes;
            shapes.push_back({a, along, across});
          }
      return shapes;
    }

    /**
     * The symmetric interior penalty method of Brenner, Cui and Sung (2009),
     * with the penalty η / |e|. Across a jump of the coefficient the mean flux
     * and the penalty use its harmonic mean, so that neither depends on the
     * size of the jump.
     */
    class SymmetricInteriorPenalty : public Discretization
    {
    public:
      SymmetricInteriorPenalty(const std::shared_ptr<const Problem> &problem,
                               const DiscretizationSettings         &settings)
        : Discretization(problem,
                         settings.midpoint_basis ? Element::midpoint() :
                                                   Element::discontinuous(),
                         settings)
      {
        const std::vector<double> ratios =
          vertex_ratios(problem->mesh, corners());
        const std::vector<double> first =
          first_vertex_ratios(problem->mesh, corners());
        for (unsigned int cell = 0; cell < problem->mesh.triangles.size();
             ++cell)
          {
            const auto &[a, b, c] = problem->mesh.triangles[cell];
            const Triangle              triangle = problem->mesh.triangle(cell);
            const std::vector<Triangle> shapes =
              shapes_in(problem->cell_map(cell));
            for (const QuadraturePoint &q :
                 triangle_rule(problem->has_constant_law(cell) ? 0 : 6))
              {
                // The energy of a displacement is at most the trace of the law
                // times that of its gradient.
                const Law shape = problem->shape(cell, triangle.point(q.point));
                const double factor =
                  n_components(problem->strain) > 1 ?
                    shape[0][0] + shape[1][1] + shape[2][2] :
                    1;
                for (const Triangle &fine : shapes)
                  safe_penalty =
                    std::max(safe_penalty,
                             std::ceil(1.25 * factor *
                                         worst_trace_constant(
                                           Metric(problem->strain, shape)(fine),
                                           {first[a], first[b], first[c]},
                                           {ratios[a], ratios[b], ratios[c]}) -
                                       1e-6));
              }
          }
        penalty = settings.penalty > 0 ? settings.penalty : safe_penalty;
      }

      bool
      has_weak_conditions() const override
      {
        return true;
      }

      WeakCondition
      weak_dirichlet(const FineFace &face, const Vec2 point) const override
      {
        const double a = coefficient_on_face(face, point);
        return {a * penalty / norm(face.cell.triangle.face(face.number)), -a};
      }

      SolverSettings
      default_solver(const SmootherType smoother) const override
      {
        SolverSettings settings = solver_over_continuous_levels(smoother, 3);
        // Close to indefinite, the thinnest cells carry modes that one sweep
        // leaves.
        if (settings.multigrid.continuous_coarse_levels &&
            2 * penalty < safe_penalty)
          settings.multigrid.pre_steps = settings.multigrid.post_steps = 2;
        return settings;
      }

      std::string
      advice_on_indefinite_matrix() const override
      {
        const Problem &data = problem();
        if (penalty >= safe_penalty &&
            std::any_of(data.materials().begin(), data.materials().end(),
                        [](const Material &material) {
                          return !material.stiffness.is_constant();
                        }))
          return internal::concatenate(
            "The ", data.model->names().stiffness,
            " may change too much within a cell for the penalty ", penalty,
            ". Raise Discretization/Penalty, take a finer coarse mesh, or give "
            "each side of a jump a region of its own.");
        return penalty >= safe_penalty ?
                 Discretization::advice_on_indefinite_matrix() :
                 internal::concatenate("The penalty ", penalty,
                                       " is too small for this mesh. Set "
                                       "Discretization/Penalty to auto, or to ",
                                       safe_penalty, " or more.");
      }

      double
      stiffness_ratio() const override
      {
        return penalty * Discretization::stiffness_ratio();
      }

      double
      interior_penalty() const override
      {
        return penalty;
      }

      bool
      supports_quadrilaterals() const override
      {
        return true;
      }

    private:
      double safe_penalty = 10;
      double penalty;
    };

    const MethodRegistration
      registration("sip",
                   "Discontinuous P1 with the symmetric interior penalty; on "
                   "quadrilaterals, Q1.",
                   Equation::poisson,
                   1,
                   MethodRegistration::factory_for<SymmetricInteriorPenalty>());
  } // namespace
} // namespace CornerMG
