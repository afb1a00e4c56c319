#include "hp/refinement.h"

namespace CornerMG::internal::Hp
{
  namespace
  {
    /**
     * One more degree lowers the error of a cell in a layer by about this
     * factor.
     */
    constexpr double rate_in_layers = 0.065;

    /** Where it gains less than this, halving the cell is cheaper. */
    constexpr double slowest_rate = 0.14;

    /** Adaptive cells are halved before they pass this degree. */
    constexpr unsigned int largest_degree = 11;

    /** A vertex whose exponent is not known gets so many layers at once. */
    constexpr unsigned int most_on_trial = 12;

    std::vector<Metric>
    metrics_of(const Problem &problem)
    {
      std::vector<Metric> metrics;
      metrics.reserve(problem.mesh.triangles.size());
      for (unsigned int cell = 0; cell < problem.mesh.triangles.size(); ++cell)
        metrics.push_back(problem.metric(cell));
      return metrics;
    }

    /**
     * The bound on the errors of the cells under which they sum to @p total.
     */
    double
    threshold(std::vector<double> errors, double total)
    {
      std::sort(errors.begin(), errors.end());
      for (std::size_t k = 0; k < errors.size(); total -= errors[k++])
        if (const double share = total / static_cast<double>(errors.size() - k);
            share < errors[k])
          return share;
      return INFINITY;
    }

    bool
    has_vertex(const BisectionMesh::Cell &cell, const unsigned int vertex)
    {
      return std::count(cell.vertices.begin(), cell.vertices.end(), vertex) > 0;
    }
  } // namespace

  Refinement::Refinement(const Method &method, const Details &details)
    : mesh(method.problem().mesh,
           method.problem().topology,
           metrics_of(method.problem()))
    , exponents(method.exponents)
    , method(method)
    , details(details)
  {
  }

  void
  Refinement::begin()
  {
    mesh.refine_while([&](const BisectionMesh::Cell &cell) {
      const unsigned int vertex = singular_vertex(cell, exponents);
      return (vertex != no_index &&
              cell.generation < (exponents[vertex] < 1 ? 4 : 1)) ||
             details.is_too_large(cell);
    });
    // The cells of a large mesh are small, and few of them will need more.
    const std::size_t  n      = mesh.cells.size();
    const unsigned int degree = method.least_degree() + (n < 5000  ? 2 :
                                                         n < 50000 ? 1 :
                                                                     0);
    for (const BisectionMesh::Cell &cell : mesh.cells)
      {
        const unsigned int vertex = singular_vertex(cell, exponents);
        mesh.degrees.push_back(vertex != no_index && exponents[vertex] < 1 ?
                                 method.least_degree() :
                                 degree);
      }
  }

  bool
  Refinement::is_smallest(const BisectionMesh::Cell &cell) const
  {
    const unsigned int home   = cell.home();
    const unsigned int vertex = mesh.coarse.triangles[cell.coarse_cell][home];
    // The entries of a matrix must not overflow, nor barycentric coordinates
    // lose their digits.
    const unsigned int last = has_vertex(cell, vertex) ?
                                640 / n_derivatives(method.problem().strain) :
                                0;
    const Triangle     part = cell.from_vertex(home);
    return (last > 0 ? cell.generation >= last :
                       part.diameter() < 1e-12 * norm(part.origin)) ||
           (!method.data.is_smooth[vertex] &&
            mesh.edges[cell.edges[0]].length <
              1e-13 * (norm(mesh.coarse.vertices[vertex]) +
                       (method.problem().has_curves() ?
                          mesh.coarse.triangle(cell.coarse_cell).diameter() :
                          0)));
  }

  void
  Refinement::go_to_level(const unsigned int level,
                          const unsigned int degree,
                          const bool         is_graded)
  {
    // A cell in a layer is about as good as one of two more levels elsewhere.
    constexpr unsigned int extra_levels = 2;
    mesh.refine_while([&](const BisectionMesh::Cell &cell) {
      bool is_too_large =
        cell.generation < 2 * level || details.is_too_large(cell);
      for (unsigned int v = 0; v < 3 && is_graded; ++v)
        if (const unsigned int vertex =
              mesh.coarse.triangles[cell.coarse_cell][v];
            exponents[vertex] < degree)
          {
            const double mu =
              (exponents[vertex] > 0 ? exponents[vertex] : 1) / degree;
            const Triangle part   = cell.from_vertex(v);
            const Vec2     center = part.center();
            is_too_large |=
              has_vertex(cell, vertex) ?
                mu * cell.generation < 2 * (level + extra_levels) :
                cell.generation < 2 * level - 2 * (1 - 0.9 * mu) *
                                                std::log2(center.x + center.y);
          }
      return is_too_large && !is_smallest(cell);
    });
    mesh.degrees.assign(mesh.cells.size(), degree);
  }

  void
  Refinement::learn_orders(const std::vector<Aim> &aims)
  {
    std::map<unsigned int, double> errors, plain;
    for (unsigned int k = 0; k < mesh.cells.size(); ++k)
      if (const unsigned int vertex = singular_vertex(mesh.cells[k], exponents);
          vertex != no_index)
        for (const Aim &aim : aims)
          {
            errors[vertex] += aim.indicators->errors[k];
            plain[vertex] +=
              aim.most_layers < most_on_trial ? 0 : aim.indicators->errors[k];
          }
    for (const auto &[vertex, error] : errors)
      {
        Layers      &own   = layers[vertex];
        const double known = method.exponents[vertex];
        const double usual = known > 0 ? 2 * std::min(known, 2.) : 1;
        if (own.order == 0)
          own.order = std::isfinite(known) ? usual : 2;
        if (own.count >= 3 && error > 0 && own.error > 0)
          {
            const bool is_slow =
              plain[vertex] > own.plain_error * std::exp2(-0.7 * own.count);
            own.order =
              std::clamp(std::log2(own.error / error) / own.count,
                         known < 1 ? 0.45 * usual : 0.1, std::max(usual, 2.));
            // Rough data makes a vertex more singular than its exponent says. A
            // stress there is slow to converge in any case.
            if (exponents[vertex] >= 1 && own.order < 0.7 && is_slow)
              exponents[vertex] = own.order / 2;
          }
        own = {own.order, error, 0, plain[vertex]};
      }
  }

  Refinement::Plan
  Refinement::plan(const unsigned int k,
                   const double       excess,
                   const double       rate,
                   const unsigned int most_layers)
  {
    const BisectionMesh::Cell &cell   = mesh.cells[k];
    const unsigned int         degree = mesh.degrees[k];
    if (excess <= 1)
      return {degree, 0};
    const auto n_steps = [&](const double gain) {
      return static_cast<unsigned int>(
        std::min(std::ceil(std::log(excess) / -std::log(gain)), 200.));
    };
    unsigned int vertex = singular_vertex(cell, exponents);
    // A coarse vertex at which halving has not helped has a singularity of the
    // data.
    constexpr unsigned int suspicious_generation = 4;
    if (const unsigned int v =
          *std::min_element(cell.vertices.begin(), cell.vertices.end());
        vertex == no_index && v < exponents.size() &&
        cell.generation >= suspicious_generation && rate > 2 * slowest_rate &&
        mesh.coarse.triangles[cell.coarse_cell][cell.home()] == v)
      {
        exponents[vertex = v] = 1;
        layers[v]             = {2, 0, 0};
      }
    const bool is_smooth =
      rate < (vertex == no_index ? slowest_rate : rate_in_layers) &&
      (vertex == no_index || exponents[vertex] >= 1);
    const unsigned int more =
      std::min(n_steps(std::clamp(rate, 0.02, slowest_rate)), 4U);
    if (is_smooth && degree + more <= largest_degree)
      return {degree + more, 0};
    if (vertex != no_index)
      {
        Layers            &own = layers[vertex];
        const unsigned int count =
          std::min(n_steps(std::exp2(-own.order)),
                   std::isfinite(method.exponents[vertex]) ?
                     most_layers :
                     std::min(most_layers, most_on_trial));

        own.count = std::max(own.count, count);
        return {degree, cell.generation + 2 * count, vertex, excess};
      }
    // Halving gains at least 2^degree, if only the dual solution is rough.
    const double left = excess * std::exp2(-1. * degree);
    return {std::min(degree + (left > 30 ? 2 :
                               left > 1  ? 1 :
                                           0),
                     largest_degree),
            cell.generation + 2};
  }

  unsigned int
  Refinement::degree_for(const BisectionMesh::Cell &cell,
                         const Plan                &plan,
                         const unsigned int         old_generation) const
  {
    const unsigned int least = method.least_degree();
    if (plan.vertex == no_index || has_vertex(cell, plan.vertex))
      return plan.degree;
    // At a strong singularity the excess is that of the whole energy, and else
    // that of the cell's own degree.
    const double exponent = exponents[plan.vertex];
    const double excess =
      plan.excess * std::exp2(-layers.at(plan.vertex).order *
                              (cell.generation - old_generation - 1) / 2);
    const double degree =
      exponent < 1 ?
        least - 0.5 +
          std::log(excess * std::max(exponent, 0.1) / 2) /
            -std::log(rate_in_layers) :
        plan.degree - 0.5 + std::log(excess) / -std::log(rate_in_layers);
    return static_cast<unsigned int>(
      std::clamp(std::ceil(degree), least + 1., 1. * largest_degree));
  }

  bool
  Refinement::adapt(const std::vector<Aim> &aims)
  {
    learn_orders(aims);
    const std::size_t         n = mesh.cells.size();
    std::vector<double>       excesses(n), rates(n);
    std::vector<unsigned int> limits(n);
    for (const auto &[indicators, error, most_layers] : aims)
      {
        const double bound = threshold(indicators->errors, error);
        for (std::size_t k = 0; k < n; ++k)
          {
            const double excess = indicators->errors[k] / bound;
            if (excess > 1)
              limits[k] = std::max(limits[k], most_layers);
            if (excess > excesses[k])
              {
                excesses[k] = excess;
                rates[k]    = indicators->rates[k];
              }
          }
      }
    std::vector<Plan>         plans;
    std::vector<unsigned int> generations;
    for (unsigned int k = 0; k < n; ++k)
      {
        plans.push_back(plan(k, excesses[k], rates[k], limits[k]));
        generations.push_back(mesh.cells[k].generation);
        // The first mesh may have too few unknowns to show any error, so on a
        // small one all cells gain.
        if (is_first && n < 1000 && plans[k].generation == 0 &&
            mesh.degrees[k] > method.least_degree())
          plans[k].degree = std::max(plans[k].degree, mesh.degrees[k] + 1);
      }
    is_first = false;

    mesh.mark_ancestors();
    mesh.refine_while([&](const BisectionMesh::Cell &cell) {
      const Plan &own = plans[cell.ancestor];
      return cell.generation < own.generation &&
             (own.vertex == no_index || has_vertex(cell, own.vertex)) &&
             !is_smallest(cell);
    });
    const std::vector<unsigned int> old = std::exchange(mesh.degrees, {});
    for (const BisectionMesh::Cell &cell : mesh.cells)
      {
        const Plan  &own    = plans[cell.ancestor];
        unsigned int degree = degree_for(cell, own, generations[cell.ancestor]);
        const unsigned int home =
          mesh.coarse.triangles[cell.coarse_cell][cell.home()];
        if (singular_vertex(cell, exponents) == no_index &&
            degree == method.least_degree() &&
            cell.generation > generations[cell.ancestor] &&
            std::isfinite(exponents[home]))
          ++degree;
        mesh.degrees.push_back(degree);
      }
    return mesh.degrees != old;
  }
} // namespace CornerMG::internal::Hp
