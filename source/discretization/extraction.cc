#include <cornermg/base/exceptions.h>
#include <cornermg/base/quadrature.h>
#include <cornermg/discretization/extraction.h>
#include <cornermg/discretization/loads.h>

namespace CornerMG
{
  namespace
  {
    /** Hadamard's finite part of ∫ d(r) η(r) r^power dr, or with log(r / outer)
     * for no power. */
    double
    finite_part(const std::function<double(double)> &data,
                const CutOff                        &cut_off,
                const std::optional<double>          power)
    {
      const Formula eta      = cut_off(Formula::x());
      const auto    weighted = [&](const double r) {
        return data(r) * eta({r, 0}) *
               (power ? std::pow(r, *power) : std::log(r / cut_off.outer));
      };
      double sum = integrate_adaptively(weighted, cut_off.inner, cut_off.outer);
      if (!power)
        return sum + integrate_adaptively(weighted, 0, cut_off.inner);
      const double near = 1e-3 * cut_off.inner;
      sum += integrate_adaptively(
        [&](const double t) { return std::exp(t) * weighted(std::exp(t)); },
        std::log(near), std::log(cut_off.inner));

      // Beside the apex, integrate a cubic through the data term by term.
      const LineRule       &nodes = gauss_rule(4);
      std::array<double, 4> c{};
      for (unsigned int i = 0; i < 4; ++i)
        c[i] = data(near * nodes[i].t);
      for (unsigned int k = 1; k < 4; ++k)
        for (unsigned int i = 3; i >= k; --i)
          c[i] = (c[i] - c[i - 1]) / (nodes[i].t - nodes[i - k].t);
      for (unsigned int k = 3; k-- > 0;)
        for (unsigned int i = k; i < 3; ++i)
          c[i] -= nodes[k].t * c[i + 1];
      for (unsigned int i = 0; i < 4; ++i)
        sum += c[i] * std::pow(near, *power + 1) / (i + *power + 1);
      return sum;
    }

    /** Over the sides with a condition: ∫ g ∂v/∂n for Dirichlet, ∫ q v for
     * Neumann. */
    double
    side_integral(const Problem          &problem,
                  const Neighborhood     &near,
                  const SingularFunction &v,
                  const EdgeCondition     condition)
    {
      const bool    is_logarithm = v.exponent == 0;
      const double  power        = v.is_dual ? -v.exponent : v.exponent;
      const double  scale = is_logarithm ? -1 / v.wedge.angle : v.radial(1)({});
      const Formula angular = v.angular(Formula::x());
      double        sum     = 0;
      for (unsigned int side = 0; side < 2; ++side)
        {
          const unsigned int edge = near.edges[side];
          if (v.wedge.conditions[side] != condition ||
              problem.boundary_data(edge).is_zero())
            continue;
          const double theta = side * v.wedge.angle;
          const Vec2   inward =
            v.wedge.direction(theta + (side == 0 ? pi : -pi) / 2);
          // The first edge may end before the cut-off does, so stay clear of
          // its far end.
          const auto data = [&](const double r) {
            return problem.boundary_value(edge, v.wedge.apex +
                                                  r * v.wedge.direction(theta) +
                                                  1e-15 * r * inward);
          };
          if (condition == EdgeCondition::dirichlet)
            sum += (side == 0 ? -scale : scale) *
                   angular.derivative(0)({theta, 0}) *
                   finite_part(data, v.cut_off, power - 1);
          else
            sum +=
              scale * angular({theta, 0}) *
              finite_part(data, v.cut_off,
                          is_logarithm ? std::nullopt : std::optional(power));
        }
      return sum;
    }

    /** ∫ f v for a dual singular function. */
    double
    source_integral(const Formula &f, const SingularFunction &v)
    {
      if (f.is_zero())
        return 0;
      const Formula eta        = v.cut_off(Formula::x());
      const Formula radial     = v.radial(Formula::x());
      const Formula angular    = v.angular(Formula::x());
      const double  resolution = 1e-13 * (norm(v.wedge.apex) + v.cut_off.inner);
      const auto    ring       = [&](const double r) {
        return integrate_adaptively(
          [&](const double theta) {
            return angular({theta, 0}) *
                   f(v.wedge.apex +
                              std::max(r, resolution) * v.wedge.direction(theta));
          },
          0, v.wedge.angle);
      };
      const auto plain = [&](const double r) {
        return r * eta({r, 0}) * radial({r, 0}) * ring(r);
      };

      // With r = inner · t^m, the singular weight r^(1 - λ) dr becomes a
      // multiple of t dt.
      const double inner = v.cut_off.inner;
      const double m     = 2 / (2 - v.exponent);
      const double size =
        v.wedge.angle *
        std::abs(
          f(v.wedge.apex + inner * v.wedge.direction(0.4 * v.wedge.angle)));
      const double weight = m * inner * inner * radial({inner, 0});
      return integrate_adaptively(plain, inner, v.cut_off.outer,
                                  size * std::abs(weight)) +
             (v.exponent == 0 ?
                integrate_adaptively(plain, 0, inner, size * std::abs(weight)) :
                weight * integrate_adaptively(
                           [&](const double t) {
                             return t * ring(inner * std::pow(t, m));
                           },
                           0, 1, size));
    }
  } // namespace

  double
  internal::dirichlet_side_integral(const Problem          &problem,
                                    const Neighborhood     &neighborhood,
                                    const SingularFunction &function)
  {
    return side_integral(problem, neighborhood, function,
                         EdgeCondition::dirichlet);
  }

  Extraction::Extraction(const Problem      &problem,
                         const Neighborhood &neighborhood,
                         const double        exponent,
                         const CutOff       &cut_off)
    : dual(SingularFunction::dual(neighborhood.wedge, exponent, cut_off))
  {
    internal::require(neighborhood.obstacle.empty(),
                      "Green's formula does not apply at ",
                      neighborhood.wedge.apex, ": ", neighborhood.obstacle,
                      ".");
    internal::require(cut_off.outer <= neighborhood.radius && exponent >= 0 &&
                        exponent < 2,
                      "An extraction needs an exponent in [0, 2) and a cut-off "
                      "within the radius ",
                      neighborhood.radius, ".");
    data_term =
      (source_integral(problem.right_hand_side, dual) +
       side_integral(problem, neighborhood, dual, EdgeCondition::neumann)) /
        neighborhood.coefficient -
      internal::dirichlet_side_integral(problem, neighborhood, dual);
  }

  double
  Extraction::operator()(const Solution       &solution,
                         const Discretization &discretization,
                         const unsigned int    level) const
  {
    const CutOff &cut_off = dual.cut_off;
    return data_term +
           solution.integrate(dual.laplacian(),
                              internal::quadrature_degree(discretization, level,
                                                          cut_off.outer -
                                                            cut_off.inner),
                              {dual.wedge.apex, cut_off.inner, cut_off.outer});
  }
} // namespace CornerMG
