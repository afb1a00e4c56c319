#include <cornermg/base/quadrature.h>

#include <algorithm>
#include <utility>

#include "models/jumps.h"

namespace CornerMG::internal
{
  namespace
  {
    using Field = std::function<double(Vec2)>;

    /**
     * Whether a formula changes by about @p size within a tiny part of a step
     * in many places, as round-off does in one that is zero in truth.
     */
    bool
    is_noise(const Field &formula,
             const Vec2   from,
             const Vec2   step,
             const double size)
    {
      constexpr unsigned int n_probes = 100, most_jumps = 2;
      constexpr double       tiny    = 1e-7;
      unsigned int           n_jumps = 0;
      for (unsigned int k = 0; k < n_probes && n_jumps <= most_jumps; ++k)
        if (const Vec2 point = from + (k + 0.382) / n_probes * step;
            std::abs(formula(point + tiny * step) - formula(point)) > size / 10)
          ++n_jumps;
      return n_jumps > most_jumps;
    }

    /**
     * Halve a step toward its larger change, less the @p trend of the steps
     * beside it. Only at a jump does the change stay.
     */
    std::optional<Jump>
    close_in(const Field &formula,
             Vec2         from,
             Vec2         to,
             double       trend,
             const double least_jump)
    {
      const auto change = [&](const Vec2 a, const Vec2 b) {
        return std::abs(formula(b) - formula(a) - trend);
      };
      const Vec2   start = from, step = to - from;
      const double first = change(from, to);
      for (unsigned int halving = 0; halving < 24; ++halving)
        {
          const Vec2 middle = 0.5 * (from + to);
          trend /= 2;
          (change(from, middle) < change(middle, to) ? from : to) = middle;
        }
      const double last = change(from, to);
      if (last < std::max(first / 2, least_jump) ||
          is_noise(formula, start, step, last))
        return {};
      // The place of a jump may become a vertex, so it is found to the last
      // digit.
      const bool is_pole = !(last < 1e5 * first);
      for (unsigned int halving = 0; halving < 30 && !is_pole; ++halving)
        {
          const Vec2 middle = 0.5 * (from + to);
          (change(from, middle) < change(middle, to) ? from : to) = middle;
        }
      return Jump{from, is_pole};
    }

    /**
     * The jumps by more than @p share of the formula's size, which is at least
     * @p size.
     */
    std::vector<Jump>
    find_on_line(const Field       &formula,
                 const Vec2         from,
                 const Vec2         to,
                 const unsigned int n_steps,
                 const double       share,
                 double             size)
    {
      const auto point = [&](const unsigned int i) {
        return from + (1. * i / n_steps) * (to - from);
      };
      std::vector<double> changes(n_steps);
      double              previous = formula(from);
      for (unsigned int i = 0; i < n_steps; ++i)
        {
          const double value = formula(point(i + 1));
          changes[i]         = value - std::exchange(previous, value);
          size               = std::max(size, std::abs(value));
        }
      // Far from the origin, the rounding of the points makes steps of its own.
      // So does underflow in the tail of a bell, even under a root.
      constexpr double underflow = 1e-100;
      const double     least_jump =
        (share + 1e-13 * norm(from) / norm(to - from)) * size + underflow;
      const auto trend = [&](const unsigned int i) {
        return (changes[i == 0 ? 1 : i - 1] +
                changes[i + 1 == n_steps ? i - 1 : i + 1]) /
               2;
      };
      const auto excess = [&](const unsigned int i) {
        return std::abs(changes[i] - trend(i));
      };
      std::vector<Jump> jumps;
      for (unsigned int i = 1; i + 1 < n_steps; ++i)
        if (excess(i) > least_jump &&
            excess(i) >= std::max(excess(i - 1), excess(i + 1)))
          if (const std::optional<Jump> jump =
                close_in(formula, point(i), point(i + 1), trend(i), least_jump))
            jumps.push_back(*jump);
      return jumps;
    }

    /**
     * Search a triangle row by row, so closely that a small patch is found too.
     * Whole rows are cheap to evaluate, and only a step that stands out from
     * its neighbors gets a closer look.
     */
    std::optional<Jump>
    find_on_rows(const Formula  &data,
                 const Triangle &triangle,
                 const double    spacing,
                 const double    share,
                 const double    size)
    {
      constexpr int    most_steps = FormulaEvaluator::max_points - 1, reach = 3;
      constexpr double prominence = 4;
      const int        n          = static_cast<int>(
        std::min<double>(triangle.diameter() / spacing, 2 * most_steps));
      if (n < 2 * reach + 2)
        return {};
      const FormulaEvaluator                               evaluator({data});
      std::array<double, 2 * FormulaEvaluator::max_points> values{};
      const Vec2 step = 1. / n * triangle.edge_1;
      const auto bend = [&](const int i) {
        return std::abs(values[i - 1] - 2 * values[i] + values[i + 1]);
      };
      for (int j = 0; j + 2 * reach < n; ++j)
        {
          const Vec2 first = triangle.point({0, 1. * j / n});
          for (int i = 0; i <= n - j; i += most_steps + 1)
            evaluator.evaluate(first + i * step, step,
                               std::min(n - j - i, most_steps) + 1, &values[i]);
          for (int i = reach; i + reach <= n - j; ++i)
            if (bend(i) > share * size &&
                bend(i) > prominence * std::min(bend(i - 2), bend(i + 2)))
              if (const std::vector<Jump> jumps =
                    find_on_line(std::cref(data), first + (i - reach) * step,
                                 first + (i + reach) * step, 2 * reach, share,
                                 size);
                  !jumps.empty())
                return jumps.front();
        }
      return {};
    }

    /**
     * The size against which the data of an edge is round-off. Data may vanish
     * on its edge, as sin(πx) does, so this is its size in the cell there.
     */
    double
    size_beside(const Problem     &problem,
                const Formula     &data,
                const unsigned int edge)
    {
      const Triangle cell =
        problem.mesh.triangle(problem.topology.edges[edge].faces[0].cell);
      double size = 0;
      for (const QuadraturePoint &q : triangle_rule(4))
        if (const double value = data(cell.point(q.point));
            std::isfinite(value))
          size = std::max(size, std::abs(value));
      return size;
    }

    /** The size of the values that the load alone would bring about. */
    double
    size_from_load(const Problem &problem)
    {
      double size = 0;
      for (unsigned int cell = 0; cell < problem.mesh.triangles.size(); ++cell)
        {
          const Vec2 center = problem.mesh.triangle(cell).center();
          size              = std::max(
                         size,
                         std::max(std::abs(problem.material(cell).load.front()(center)),
                                  std::abs(problem.material(cell).load.back()(center))) /
                           problem.coefficient(cell, center));
        }
      return size * std::pow(problem.mesh.length_scale(),
                             2 * n_derivatives(problem.strain));
    }

    /** One of the held edges at a vertex. */
    struct Side
    {
      const Problem &problem;
      unsigned int   edge;
      Vec2           vertex;

      /** The tangent from the vertex on, about as long as the edge. */
      Vec2 along;

      unsigned int component;

      double
      value(const double t) const
      {
        return problem.on_edge(problem.boundary_data(edge, component), edge,
                               vertex + t * along);
      }

      /** The data's derivative beside the vertex. */
      double
      slope(const Vec2 direction, const double t) const
      {
        const Formula &data = problem.boundary_data(edge);
        const Vec2     point =
          vertex + t * along +
          1e-3 * t *
            (problem.mesh.triangle(problem.topology.edges[edge].faces[0].cell)
               .center() -
             vertex);
        return dot(direction,
                   {data.derivative(0)(point), data.derivative(1)(point)});
      }
    };

    /**
     * Whether `gap(t)` stays as t falls to zero. For continuous data it falls
     * too, if only like a root of t. Gaps below 1e-7 of @p size are taken for
     * the rounded digits of the input.
     */
    bool
    persists(const std::function<double(double)> &gap,
             const double                         size,
             const double                         closest)
    {
      const double last = std::abs(gap(closest));
      return last > 1e-7 * size &&
             std::abs(gap(100 * closest) - gap(closest)) < last / 4;
    }

    bool
    contradict(const Side &a, const Side &b, const double size)
    {
      const double shorter = std::min(norm(a.along), norm(b.along));
      const double closest =
        std::min(1e-11 * (1 + norm(a.vertex) / shorter), 1e-3);
      if (persists([&](const double t) { return a.value(t) - b.value(t); },
                   size, closest))
        return true;
      if (n_derivatives(a.problem.strain) == 1)
        return false;

      // A clamped edge prescribes the whole gradient, and a supported one the
      // slope along itself.
      const bool is_straight = std::abs(cross(a.along, b.along)) <
                               1e-7 * norm(a.along) * norm(b.along);
      const auto is_clamped = [](const Side &side) {
        return side.problem.condition(side.edge) == EdgeCondition::clamped;
      };
      std::vector<Vec2> directions;
      if (is_clamped(a) || is_straight)
        directions.push_back(b.along);
      if (is_clamped(b))
        directions.push_back(a.along);
      if (is_clamped(a) && is_clamped(b))
        directions.push_back({-a.along.y, a.along.x});
      return std::any_of(directions.begin(), directions.end(),
                         [&](const Vec2 direction) {
                           return persists(
                             [&](const double t) {
                               return a.slope(direction, t) -
                                      b.slope(direction, t);
                             },
                             size, closest);
                         });
    }
  } // namespace

  std::optional<Jump>
  find_jump(const Formula     &data,
            const Problem     &problem,
            const unsigned int cell)
  {
    // The least jump over the size of the formula, and the rows across the domain.
    constexpr double share = 1e-6, n_rows = 300;
    if (data.is_constant())
      return {};
    const CoarseMesh  &mesh = problem.mesh;
    const unsigned int n_steps =
      std::clamp<std::size_t>(4000 / mesh.triangles.size(), 8, 1000);
    const Triangle            triangle = mesh.triangle(cell);
    const std::array<Vec2, 3> inner    = {{triangle.point({0.011, 0.013}),
                                           triangle.point({0.976, 0.011}),
                                           triangle.point({0.013, 0.976})}};
    // The lines run through the straight triangle, and bend with the cell.
    const CellMap map  = problem.cell_map(cell);
    const auto    bent = [&](const Vec2 point) {
      return map.is_curved() ? map.point(triangle.reference_point(point)) :
                                  point;
    };
    const Field formula = [&](const Vec2 point) { return data(bent(point)); };
    // A formula may vanish along one of the lines, but for round-off.
    double size = 0;
    for (const QuadraturePoint &q : triangle_rule(4))
      size = std::max(size, std::abs(formula(triangle.point(q.point))));
    for (unsigned int v = 0; v < 3; ++v)
      for (const Vec2 end : {inner[(v + 1) % 3],
                             0.5 * (inner[(v + 1) % 3] + inner[(v + 2) % 3])})
        if (const std::vector<Jump> jumps =
              find_on_line(formula, inner[v], end, n_steps, share, size);
            !jumps.empty())
          return Jump{bent(jumps.front().point), jumps.front().is_pole};
    const std::optional<Jump> jump =
      find_on_rows(data, {inner[0], inner[1] - inner[0], inner[2] - inner[0]},
                   mesh.length_scale() / n_rows, share, size);
    // The rows are straight, and may leave a curved cell.
    return jump &&
               (!map.is_curved() ||
                depth_in_reference_cell(map.reference_point(jump->point)) > 0) ?
             jump :
             std::nullopt;
  }

  std::vector<Jump>
  find_jumps_on_edge(const Problem &problem, const unsigned int edge)
  {
    const auto [first, last] = problem.topology.edges[edge].vertices;
    const Vec2 a             = problem.mesh.vertices[first];
    const Vec2 b             = problem.mesh.vertices[last];
    const auto n_steps       = [&]() {
      return static_cast<unsigned int>(
        std::clamp(2000 * norm(b - a) / problem.mesh.length_scale(), 50.,
                         2000.));
    };
    // The odd margins keep the samples off the points that refinement will
    // make.
    std::vector<Jump> jumps;
    for (const Formula *const formula : formulas_of(problem, edge))
      if (!formula->is_constant())
        for (const Jump &jump : find_on_line(
               [&](const Vec2 point) {
                 return problem.on_edge(*formula, edge, point);
               },
               a + 1.1e-4 * (b - a), b + 1.3e-4 * (a - b), n_steps(), 1e-8,
               size_beside(problem, *formula, edge)))
          jumps.push_back(
            {problem.curve(edge) == nullptr ?
               jump.point :
               problem.point_on(edge, problem.parameter_on(edge, jump.point)),
             jump.is_pole,
             formula == &problem.boundary_data(edge) ?
               problem.holds(edge, 0) :
               problem.holds(edge, n_components(problem.strain) - 1)});
    return jumps;
  }

  std::vector<Vec2>
  find_jumps_at_vertices(const Problem &problem)
  {
    const CoarseMesh              &mesh = problem.mesh;
    const unsigned int             n    = n_components(problem.strain);
    std::vector<std::vector<Side>> sides(n * mesh.vertices.size());
    double                         size = 1e-6 * size_from_load(problem);
    for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
      for (unsigned int c = 0; c < n; ++c)
        for (unsigned int end = 0; end < 2 && problem.holds(e, c); ++end)
          {
            const auto &ends = problem.topology.edges[e].vertices;
            const Side  side = {problem, e, mesh.vertices[ends[end]],
                                (end == 0 ? 1. : -1.) *
                                  problem.direction_on(e, end),
                                c};
            sides[n * ends[end] + c].push_back(side);
            size = std::max(
              {size, size_beside(problem, problem.boundary_data(e, c), e),
               std::abs(side.value(0.31)), std::abs(side.value(0.77))});
          }
    std::vector<bool> jumps(mesh.vertices.size());
    for (std::size_t i = 0; i < sides.size(); ++i)
      for (std::size_t k = 1; k < sides[i].size(); ++k)
        jumps[i / n] =
          jumps[i / n] || contradict(sides[i][0], sides[i][k], size);
    // A slanted line of symmetry holds a mix of the components at zero.
    for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
      for (unsigned int end = 0; end < 2 && problem.slides_weakly(e); ++end)
        {
          const std::size_t v      = problem.topology.edges[e].vertices[end];
          const Vec2        normal = problem.held_direction(e, end);
          if (!sides[n * v].empty() && !sides[n * v + 1].empty())
            jumps[v] = jumps[v] ||
                       std::abs(dot(normal, {sides[n * v][0].value(0),
                                             sides[n * v + 1][0].value(0)})) >
                         1e-7 * size;
        }
    std::vector<Vec2> points;
    for (std::size_t v = 0; v < jumps.size(); ++v)
      if (jumps[v])
        points.push_back(mesh.vertices[v]);
    return points;
  }

  std::vector<const Formula *>
  formulas_of(const Problem &problem, const unsigned int edge)
  {
    std::vector<const Formula *> formulas = {&problem.transfer(edge),
                                             &problem.edge_force(edge),
                                             &problem.edge_moment(edge)};
    for (unsigned int c = 0; c < n_components(problem.strain); ++c)
      formulas.push_back(&problem.boundary_data(edge, c));
    return formulas;
  }
} // namespace CornerMG::internal
