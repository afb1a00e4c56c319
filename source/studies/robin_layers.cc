#include "studies/robin_layers.h"

namespace CornerMG::internal
{
  namespace
  {
    /** What an edge prescribes at one of its ends. */
    struct End
    {
      /** Zero for a value, and infinite for a flux. */
      double width;

      /** The prescribed or ambient value; NaN if it floats. */
      double value;

      Vec2 along;
    };

    End
    end_of(const Problem &problem, const unsigned int e, const unsigned int end)
    {
      const Topology::Edge &edge  = problem.topology.edges[e];
      const Vec2            point = problem.mesh.vertices[edge.vertices[end]];
      const Vec2 along  = problem.mesh.vertices[edge.vertices[1 - end]] - point;
      const Vec2 beside = point + 1e-9 * along;
      const unsigned int cell = edge.faces[0].cell;
      return {holds_value(problem.condition(e)) ?
                0 :
                problem.coefficient(cell,
                                    problem.mesh.triangle(cell).center()) /
                  problem.on_edge(problem.transfer(e), e, beside),
              problem.condition(e) == EdgeCondition::floating ?
                NAN :
                problem.boundary_value(e, beside),
              along};
    }
  } // namespace

  std::vector<RobinLayer>
  find_robin_layers(const Problem &problem)
  {
    if (!problem.has_condition(EdgeCondition::robin))
      return {};
    std::map<unsigned int, std::vector<End>> ends;
    double                                   size = 0;
    for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
      for (unsigned int end = 0;
           end < 2 && problem.condition(e) != EdgeCondition::interior; ++end)
        if (const End &added =
              ends[problem.topology.edges[e].vertices[end]].emplace_back(
                end_of(problem, e, end));
            std::isfinite(added.width))
          size = std::fmax(size, std::abs(added.value));

    std::vector<RobinLayer> layers;
    for (const auto &[vertex, list] : ends)
      for (const End &robin : list)
        for (const End &other : list)
          {
            if (robin.width == 0 || std::isinf(robin.width) || &other == &robin)
              continue;
            const bool has_jump =
              other.width <= robin.width &&
              !(std::abs(robin.value - other.value) <= 1e-6 * size);
            // A value and a flux at a right angle or less leave no singularity.
            if (has_jump || (std::isinf(other.width) &&
                             dot(robin.along, other.along) <
                               -1e-6 * norm(robin.along) * norm(other.along)))
              layers.push_back(
                {problem.mesh.vertices[vertex], robin.width, has_jump});
          }
    return layers;
  }
} // namespace CornerMG::internal
