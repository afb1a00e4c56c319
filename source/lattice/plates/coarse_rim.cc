#include <map>

#include "lattice/plates/rim.h"

namespace CornerMG::internal
{
  namespace
  {
    /** A sum of parameters, by their numbers; no_index stands for one. */
    using Combination = std::map<unsigned int, double>;

    /** Solves sparse equations, one after the other, by substitution. */
    class Elimination
    {
    public:
      /** The same sum in the parameters that are still free. */
      Combination
      reduced(Combination sum) const
      {
        // The order of elimination is one in which no parameter comes back.
        std::map<unsigned int, unsigned int> pending;
        const auto note = [&](const unsigned int parameter) {
          if (const auto found = turns.find(parameter); found != turns.end())
            pending.emplace(found->second, parameter);
        };
        for (const auto &term : sum)
          note(term.first);
        for (; !pending.empty(); pending.erase(pending.begin()))
          {
            const auto [turn, parameter] = *pending.begin();
            const double factor          = sum.extract(parameter).mapped();
            for (const auto &[other, weight] : replacements[turn])
              {
                note(other);
                const double term = factor * weight;
                if (std::abs(sum[other] += term) <=
                    cancellation * std::abs(term))
                  sum[other] = 0;
              }
          }
        for (auto term = sum.begin(); term != sum.end();)
          term = term->second == 0 ? sum.erase(term) : std::next(term);
        return sum;
      }

      /** Make a sum zero, by its latest parameter that is not small. */
      void
      impose(const Combination &equation)
      {
        Combination  sum     = reduced(equation);
        double       largest = 0;
        unsigned int pivot   = no_index;
        for (const auto &[parameter, weight] : sum)
          if (parameter != no_index)
            largest = std::max(largest, std::abs(weight));
        for (const auto &[parameter, weight] : sum)
          if (parameter != no_index && std::abs(weight) >= largest / 4)
            pivot = parameter;
        require<Exception>(pivot != no_index, "The plate is not held.");
        const double factor = -1 / sum.extract(pivot).mapped();
        for (auto &term : sum)
          term.second *= factor;
        turns.emplace(pivot, replacements.size());
        replacements.push_back(std::move(sum));
      }

    private:
      /** A sum so much smaller than its term is round-off. */
      static constexpr double cancellation = 1e-15;

      std::map<unsigned int, unsigned int> turns;
      std::vector<Combination>             replacements;
    };

    /**
     * The conditions on the restrained components of φ at the coarse vertices.
     * Parameter 2 k + c is the c-th of those at vertex k.
     */
    class Conditions
    {
    public:
      Conditions(const std::vector<CoarseRim::Side> &sides,
                 const std::vector<double>          &loads)
        : axes(sides.size())
      {
        const std::size_t n = sides.size();
        for (std::size_t k = 0; k < n; ++k)
          {
            Restraint both = CoarseRim::restraint(sides[k]);
            both.add(CoarseRim::restraint(sides[(k + n - 1) % n]));
            if (both.kind == Restraint::Kind::along)
              axes[k] = {both.direction};
            else if (both.kind == Restraint::Kind::all)
              axes[k] = {{1, 0}, {0, 1}};
          }
        for (std::size_t k = 0; k < n; ++k)
          {
            const Vec2 way = sides[k].way;
            if (!sides[k].holds_slope)
              {
                Combination sum;
                add_increment(k, {way.y, -way.x}, sum);
                equations.impose(sum);
              }
            if (!sides[k].holds_vertex)
              {
                const Vec2  before = sides[(k + n - 1) % n].way;
                Combination sum    = {{no_index, loads[k]}};
                add_increment(k, (1 / dot(way, way)) * way, sum);
                add_increment((k + n - 1) % n,
                              (-1 / dot(before, before)) * before, sum);
                equations.impose(sum);
              }
          }
      }

      /** φ at a vertex, as its share of each free parameter. */
      std::map<unsigned int, Vec2>
      value_at(const std::size_t k) const
      {
        std::map<unsigned int, Vec2> shares;
        for (unsigned int c = 0; c < axes[k].size(); ++c)
          for (const auto &[parameter, weight] :
               equations.reduced({{2 * k + c, 1}}))
            shares[parameter] = shares[parameter] + weight * axes[k][c];
        return shares;
      }

    private:
      void
      add_increment(const std::size_t k,
                    const Vec2        weight,
                    Combination      &sum) const
      {
        for (const std::size_t end : {k, (k + 1) % axes.size()})
          for (unsigned int c = 0; c < axes[end].size(); ++c)
            sum[2 * end + c] += (end == k ? -1 : 1) * dot(weight, axes[end][c]);
      }

      std::vector<std::vector<Vec2>> axes;
      Elimination                    equations;
    };
  } // namespace

  PlateRims::PlateRims(const Problem &problem)
  {
    const std::vector<Topology::Edge>   &edges = problem.topology.edges;
    std::map<unsigned int, unsigned int> leaving;
    for (unsigned int e = 0; e < edges.size(); ++e)
      if (edges[e].at_boundary() &&
          !leaving.emplace(edges[e].vertices[0], e).second)
        return;
    unsigned int n_held = 0;
    while (!leaving.empty())
      {
        std::vector<CoarseRim::Side> sides;
        for (auto next = leaving.begin(); next != leaving.end();)
          {
            const auto [vertex, edge]     = *next;
            const unsigned int  end       = edges[edge].vertices[1];
            const EdgeCondition condition = problem.condition(edge);
            sides.push_back(
              {edge, vertex,
               problem.mesh.vertices[end] - problem.mesh.vertices[vertex],
               holds_value(condition), holds_slope(condition),
               std::count(problem.point_supports.begin(),
                          problem.point_supports.end(), vertex) > 0});
            leaving.erase(next);
            next = leaving.find(end);
          }
        bool is_held = false;
        for (std::size_t k = 0, n = sides.size(); k < n; ++k)
          {
            sides[k].holds_vertex |=
              sides[k].holds_value || sides[(k + n - 1) % n].holds_value;
            is_held |= sides[k].holds_vertex || sides[k].holds_slope;
          }
        (is_held ? held : free.emplace_back()).sides = std::move(sides);
        n_held += is_held ? 1 : 0;
      }
    if (n_held > 1)
      held = {};
  }

  Restraint
  CoarseRim::restraint(const Side &side)
  {
    const Vec2 tangent = (1 / norm(side.way)) * side.way;
    Restraint  result;
    if (!side.holds_value)
      result.add({Restraint::Kind::along, tangent});
    if (!side.holds_slope)
      result.add({Restraint::Kind::along, {tangent.y, -tangent.x}});
    return result;
  }

  void
  CoarseRim::find_modes(LinearForm &form) const
  {
    const Conditions conditions(sides, std::vector<double>(sides.size()));
    std::map<unsigned int, unsigned int> numbers;
    for (std::size_t k = 0; k < sides.size(); ++k)
      for (const auto &[parameter, value] : conditions.value_at(k))
        form.modes[sides[k].vertex].emplace_back(
          numbers.emplace(parameter, numbers.size()).first->second, value);
    form.n_modes = numbers.size();
  }

  std::vector<Vec2>
  CoarseRim::balance(const std::vector<double> &loads) const
  {
    const Conditions  conditions(sides, loads);
    std::vector<Vec2> values(sides.size());
    for (std::size_t k = 0; k < sides.size(); ++k)
      values[k] = conditions.value_at(k)[no_index];
    return values;
  }
} // namespace CornerMG::internal
