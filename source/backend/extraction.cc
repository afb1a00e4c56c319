#include <cornermg/backend/extraction.h>
#include <cornermg/base/exceptions.h>
#include <cornermg/base/quadrature.h>


namespace CornerMG
{
  namespace
  {
    /**
     * The data is sampled at least this often across the domain: the load in
     * each direction, and that of the boundary.
     */
    constexpr double load_samples     = 500;
    constexpr double boundary_samples = 5000;

    /** The largest gap between samples of a formula. */
    double
    gap_for(const Formula &data, const Problem &problem, const double n_samples)
    {
      return data.is_constant() ? std::numeric_limits<double>::infinity() :
                                  problem.mesh.length_scale() / n_samples;
    }

    void
    add(Integral &sum, const double factor, const Integral &term)
    {
      sum.value += factor * term.value;
      sum.error += std::abs(factor) * term.error;
      sum.size += std::abs(factor) * term.size;
    }

    /**
     * The finite part of ∫ d(r) r^power dr up to @p end, for a cubic through
     * the data.
     */
    double
    cubic_finite_part(const std::function<double(double)> &data,
                      const double                         power,
                      const double                         end)
    {
      const LineRule       &nodes = gauss_rule(4);
      std::array<double, 4> c{};
      for (unsigned int i = 0; i < 4; ++i)
        c[i] = data(end * nodes[i].t);
      for (unsigned int k = 1; k < 4; ++k)
        for (unsigned int i = 3; i >= k; --i)
          c[i] = (c[i] - c[i - 1]) / (nodes[i].t - nodes[i - k].t);
      for (unsigned int k = 3; k-- > 0;)
        for (unsigned int i = k; i < 3; ++i)
          c[i] -= nodes[k].t * c[i + 1];
      double sum = 0;
      for (unsigned int i = 0; i < 4; ++i)
        sum += c[i] * std::pow(end, power + 1) / (i + power + 1);
      return sum;
    }

    /**
     * Hadamard's finite part of ∫ d(r) η(r) r^power dr, or with log(r / outer)
     * for no power.
     */
    Integral
    finite_part(const std::function<double(double)> &data,
                const CutOff                        &cut_off,
                const std::optional<double>          power,
                const double                         gap)
    {
      const Formula eta      = cut_off(Formula::x());
      const auto    weighted = [&](const double r) {
        return data(r) * eta({r, 0}) *
               (power ? std::pow(r, *power) : std::log(r / cut_off.outer));
      };
      Integral sum =
        estimate_integral(weighted, cut_off.inner, cut_off.outer, 0, gap);
      if (!power)
        {
          add(sum, 1, estimate_integral(weighted, 0, cut_off.inner, 0, gap));
          return sum;
        }
      const auto between = [&](const double from, const double to) {
        return estimate_integral(
          [&](const double t) { return std::exp(t) * weighted(std::exp(t)); },
          std::log(from), std::log(to), 0, gap / to);
      };
      const double near = 1e-3 * cut_off.inner;
      add(sum, 1, between(near, cut_off.inner));

      // A cubic stands in for the data beside the apex. A longer one tells how
      // well it does, which is badly for data like a root of r.
      const double beside = cubic_finite_part(data, *power, near);
      const double longer = cubic_finite_part(data, *power, 16 * near) -
                            between(near, 16 * near).value;
      add(sum, 1, {beside, 4 * std::abs(longer - beside), std::abs(beside)});
      return sum;
    }

    /** Over one side: ∫ data ∂v/∂n if its value is held, and else ∫ data v. */
    Integral
    side_integral(const Problem          &problem,
                  const Neighborhood     &near,
                  const SingularFunction &v,
                  const unsigned int      side,
                  const Formula          &formula)
    {
      if (formula.is_zero())
        return {};
      const bool    is_logarithm = v.exponent == 0;
      const double  power        = v.is_dual ? -v.exponent : v.exponent;
      const double  scale = is_logarithm ? -1 / v.wedge.angle : v.radial(1)({});
      const Formula angular = v.angular(Formula::x());
      const double  gap = std::max(gap_for(formula, problem, boundary_samples),
                                   v.cut_off.outer / boundary_samples);
      const double  theta = side * v.wedge.angle;
      const Vec2 inward = v.wedge.direction(theta + (side == 0 ? pi : -pi) / 2);
      // The first edge may end before the cut-off does, so stay clear of its
      // far end.
      const auto data = [&](const double r) {
        return problem.on_edge(formula, near.edges[side],
                               v.wedge.apex + r * v.wedge.direction(theta) +
                                 1e-15 * r * inward);
      };
      Integral sum;
      if (holds_value(v.wedge.conditions[side]))
        add(sum,
            (side == 0 ? -scale : scale) * angular.derivative(0)({theta, 0}),
            finite_part(data, v.cut_off, power - 1, gap));
      else
        add(sum, scale * angular({theta, 0}) * norm(v.wedge.direction(theta)),
            finite_part(data, v.cut_off,
                        is_logarithm ? std::nullopt : std::optional(power),
                        gap));
      return sum;
    }

    /** ∫ f v for a dual singular function. */
    Integral
    source_integral(const Problem          &problem,
                    const SingularFunction &v,
                    const Formula          &f)
    {
      const double gap = gap_for(f, problem, load_samples);
      if (f.is_zero())
        return {};
      const Formula eta        = v.cut_off(Formula::x());
      const Formula radial     = v.radial(Formula::x());
      const Formula angular    = v.angular(Formula::x());
      const double  resolution = 1e-13 * (norm(v.wedge.apex) + v.cut_off.inner);
      // The largest error and size of any ring. Rings that are far smaller need
      // few digits.
      double     ring_size  = 0;
      double     ring_error = 0;
      const auto ring       = [&](const double r) {
        const Integral integral = estimate_integral(
          [&](const double theta) {
            return angular({theta, 0}) *
                   f(v.wedge.apex +
                           std::max(r, resolution) * v.wedge.direction(theta));
          },
          0, v.wedge.angle, ring_size, gap / r);
        ring_size  = std::max(ring_size, integral.size);
        ring_error = std::max(ring_error, integral.error);
        return integral.value;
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
      Integral     sum    = estimate_integral(plain, inner, v.cut_off.outer,
                                              size * std::abs(weight), gap);
      if (v.exponent == 0)
        add(sum, 1,
            estimate_integral(plain, 0, inner, size * std::abs(weight), gap));
      else
        add(sum, weight,
            estimate_integral(
              [&](const double t) { return t * ring(inner * std::pow(t, m)); },
              0, 1, size, gap / (m * inner)));
      sum.error +=
        ring_error * std::abs(v.exponent == 0 ?
                                v.cut_off.outer * v.cut_off.outer :
                                m * v.cut_off.outer * v.cut_off.outer *
                                  radial({v.cut_off.outer, 0}));
      return sum;
    }

    /** ∫ Δv for a dual singular function, which is a product in r and θ. */
    double
    integral_of_laplacian(const SingularFunction &v)
    {
      if (v.exponent == 0)
        return 1;
      // The slope of η R at the inner radius, and the angular part of the
      // Laplacian.
      const Formula r       = Formula::x();
      const Formula angular = v.angular(r);
      const Formula density = v.cut_off(r) * v.radial(r) / r;
      const double  radial  = v.exponent * v.radial(v.cut_off.inner)({}) -
                            v.exponent * v.exponent *
                              integrate_adaptively(
                                [&](const double at) {
                                  return density({at, 0});
                                },
                                v.cut_off.inner, v.cut_off.outer);
      return radial * integrate_adaptively(
                        [&](const double theta) {
                          return angular({theta, 0});
                        },
                        0, v.wedge.angle);
    }
  } // namespace

  double
  internal::dirichlet_side_integral(const Problem          &problem,
                                    const Neighborhood     &neighborhood,
                                    const SingularFunction &function)
  {
    double sum = 0;
    for (unsigned int side = 0; side < 2; ++side)
      if (function.wedge.conditions[side] == EdgeCondition::dirichlet)
        sum += side_integral(problem, neighborhood, function, side,
                             problem.boundary_data(neighborhood.edges[side]))
                 .value;
    return sum;
  }

  void
  internal::add_side_fluxes(const Neighborhood     &neighborhood,
                            const SingularFunction &s,
                            const double            factor,
                            std::vector<double>    &fluxes)
  {
    // With t = r^λ, the flux through a stretch is ∫ η dt times the slope of Φ
    // over λ.
    const Formula eta =
      s.cut_off(Formula::call("pow", {Formula::x(), 1 / s.exponent}));
    const auto t = [&](const double r) {
      return std::pow(std::min(r, s.cut_off.outer), s.exponent);
    };
    for (unsigned int side = 0; side < 2; ++side)
      {
        const double slope =
          (side == 0 ? -1 : 1) *
          s.angular(Formula::x()).derivative(0)({side * s.wedge.angle, 0});
        for (const auto &[edge, from, to] : neighborhood.sides[side])
          if (s.wedge.conditions[side] == EdgeCondition::dirichlet &&
              from < s.cut_off.outer)
            fluxes[edge] += factor * slope / s.exponent *
                            integrate_adaptively(
                              [&](const double at) {
                                return eta({at, 0});
                              },
                              t(from), t(to), t(to));
      }
  }

  Extraction::Extraction(const Problem      &problem,
                         const Neighborhood &neighborhood,
                         const double        exponent,
                         const CutOff       &cut_off)
    : dual(SingularFunction::dual(neighborhood.wedge, exponent, cut_off))
    , cell(neighborhood.cell)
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
    internal::require(!neighborhood.has_lower_terms || exponent <= 1,
                      "With a reaction or Robin's condition, an extraction "
                      "needs an exponent of at most 1.");
    for (const auto &side : neighborhood.sides)
      for (const Neighborhood::Stretch &stretch : side)
        side_edges.push_back(stretch.edge);
    std::sort(side_edges.begin(), side_edges.end());
    const Material &material = problem.material(cell);
    const double    a        = neighborhood.coefficient;
    Integral        sum;
    add(sum, 1 / a, source_integral(problem, dual, material.load[0]));
    if (neighborhood.has_lower_terms)
      lower_integral =
        source_integral(problem, dual, material.reaction).value / a;
    for (unsigned int side = 0;
         side < 2 && neighborhood.edges[side] != no_index; ++side)
      {
        const unsigned int edge      = neighborhood.edges[side];
        const auto         over_side = [&](const Formula &data) {
          return side_integral(problem, neighborhood, dual, side, data);
        };
        if (problem.condition(edge) == EdgeCondition::floating)
          floating_terms.emplace_back(problem.part_of(edge),
                                      -over_side(1).value);
        else if (problem.condition(edge) != EdgeCondition::robin)
          add(sum, holds_value(problem.condition(edge)) ? -1 : 1 / a,
              over_side(problem.boundary_data(edge)));
        else
          {
            add(sum, 1 / a,
                over_side(problem.transfer(edge) *
                          problem.boundary_data(edge)));
            *lower_integral += over_side(problem.transfer(edge)).value / a;
          }
      }
    data_term          = sum.value;
    data_error         = sum.error + 1e-14 * sum.size;
    laplacian_integral = integral_of_laplacian(dual);
  }

  double
  Extraction::cells_across(const Discretization &discretization,
                           const unsigned int    level) const
  {
    return internal::cells_across(discretization, dual.wedge.apex,
                                  dual.cut_off.outer /
                                    dual.wedge.metric.stretch(),
                                  level);
  }

  double
  internal::cells_across(const Discretization &discretization,
                         const Vec2            center,
                         const double          radius,
                         const unsigned int    level)
  {
    const CoarseMesh         &mesh = discretization.problem().mesh;
    const std::vector<double> ratios =
      vertex_ratios(mesh, discretization.corners());
    double least = std::numeric_limits<double>::infinity();
    for (unsigned int cell = 0; cell < mesh.triangles.size(); ++cell)
      {
        const Triangle triangle = mesh.triangle(cell);
        double         distance =
          depth_in_reference_cell(triangle.reference_point(center)) >= 0 ?
                    0 :
                    radius;
        double size = triangle.diameter();
        for (unsigned int v = 0; v < 3; ++v)
          {
            // Toward a corner, cells shrink like r^(1 - μ).
            const unsigned int vertex = mesh.triangles[cell][v];
            const Vec2         point  = mesh.vertices[vertex];
            const double       reach =
              (norm(point - center) + radius) / triangle.diameter();
            size =
              std::min(size, triangle.diameter() *
                               std::pow(std::min(reach, 1.),
                                        1 + 1 / std::log2(ratios[vertex])));
            distance =
              std::min(distance,
                       norm(center -
                            closest_on_segment(center, point,
                                               point + triangle.face(v))));
          }
        if (distance < 0.5 * radius)
          least = std::min(least, radius / size);
      }
    return std::ldexp(least, static_cast<int>(level));
  }

  double
  Extraction::operator()(const Solution       &solution,
                         const Discretization &discretization,
                         const unsigned int    level) const
  {
    // The error of the quadrature must stay far below that of an extrapolated
    // value.
    const double n_cells =
      cells_across(discretization, level) / discretization.order();
    const unsigned int degree =
      n_cells < 12 ? 14 : 2 * discretization.order() + (n_cells < 96 ? 4 : 2);
    const SampleRequest       request{degree, 0, 0, dual.window()};
    const FormulaEvaluator    laplacian({dual.laplacian()});
    const std::vector<double> sums =
      solution.integrate(request, 4, [&](const Samples &s, double *const sum) {
        std::array<double, Samples::stride> values;
        laplacian.evaluate(s.first, s.step, s.count, values.data());
        for (unsigned int i = 0; i < s.count; ++i)
          {
            const double weight = s.weight * values[i];
            sum[0] += weight * s.data[i];
            sum[1] += weight;
            sum[2] += weight * values[i] * s.data[i];
            sum[3] += weight * values[i];
          }
      });
    // The mean of u may be far larger than its variation, and the error of the
    // quadrature with it.
    const double mean = sums[3] > 0 ? sums[2] / sums[3] : 0;
    double result = data_term + sums[0] + mean * (laplacian_integral - sums[1]);
    for (const auto &[part, term] : floating_terms)
      result += term * solution.floating_values.at(part);
    return lower_integral ?
             result - lower_terms(solution, discretization.problem(), degree) :
             result;
  }

  double
  Extraction::lower_terms(const Solution    &solution,
                          const Problem     &problem,
                          const unsigned int degree) const
  {
    // The dual function is singular at the apex. With the value there taken out
    // of u, what is left for the mesh's quadrature is bounded.
    constexpr unsigned int points_per_face = 16;
    // On a crack, the apex itself would give the mean of both faces.
    const Vec2 inward =
      1e-7 * dual.cut_off.outer * dual.wedge.direction(dual.wedge.angle / 2);
    const double  at_apex  = solution.evaluate(dual.wedge.apex + inward).value;
    const Formula v        = dual.value();
    const double  closest  = 1e-13 * norm(dual.wedge.apex);
    double        on_sides = 0;
    solution.sample_edges(
      EdgeCondition::robin, points_per_face,
      [&](const Solution::EdgeSample &s) {
        if (const double r = norm(s.point - dual.wedge.apex);
            r > closest && r < dual.window().outer &&
            std::binary_search(side_edges.begin(), side_edges.end(),
                               s.coarse_edge))
          on_sides += s.weight * (s.value[0] - at_apex) *
                      problem.on_edge(v, s.coarse_edge, s.point) *
                      problem.on_edge(problem.transfer(s.coarse_edge),
                                      s.coarse_edge, s.point);
      });
    double sum = solution.communicator().sum(on_sides);
    if (const Formula &reaction = problem.material(cell).reaction;
        !reaction.is_zero())
      {
        const FormulaEvaluator density({reaction * v});
        sum += solution.integrate(
          {degree, 0, 0, {dual.wedge.apex, 0, dual.window().outer}}, 1,
          [&](const Samples &s, double *const part) {
            std::array<double, Samples::stride> values;
            density.evaluate(s.first, s.step, s.count, values.data());
            for (unsigned int i = 0; i < s.count; ++i)
              if (std::isfinite(values[i]))
                *part += s.weight * values[i] * (s.data[i] - at_apex);
          })[0];
      }
    return at_apex * *lower_integral +
           sum / problem.coefficient(cell, dual.wedge.apex);
  }
} // namespace CornerMG
