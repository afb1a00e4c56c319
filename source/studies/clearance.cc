#include "postprocess/sides.h"
#include "studies/clearance.h"

namespace CornerMG::internal
{
  namespace
  {
    std::vector<Vec2>
    features_of(const Job &job)
    {
      const Problem    &problem  = job.discretization->problem();
      std::vector<Vec2> features = job.infinite_energy_at;
      for (const Corner &corner : job.discretization->corners())
        features.push_back(corner.point);
      for (const PointLoad &load : problem.point_loads)
        features.push_back(load.point);
      for (const unsigned int vertex : problem.point_supports)
        features.push_back(problem.mesh.vertices[vertex]);
      std::vector<Vec2> turns(problem.mesh.vertices.size());
      for (const Topology::Edge &edge : problem.topology.edges)
        if (edge.at_boundary())
          {
            const Vec2 along = problem.mesh.vertices[edge.vertices[1]] -
                               problem.mesh.vertices[edge.vertices[0]];
            for (unsigned int end = 0; end < 2; ++end)
              turns[edge.vertices[end]] =
                turns[edge.vertices[end]] +
                ((end == 0 ? 1 : -1) / norm(along)) * along;
          }
      // The vertices of a smooth curve do not count.
      constexpr double least_turn = 0.3;
      for (unsigned int vertex = 0; vertex < turns.size(); ++vertex)
        if (norm(turns[vertex]) > least_turn)
          features.push_back(problem.mesh.vertices[vertex]);
      return features;
    }
  } // namespace

  double
  clearance_of(const Job &job, const Vec2 point)
  {
    const double tolerance =
      point_tolerance(job.discretization->problem().mesh, point);
    double clearance = std::numeric_limits<double>::infinity();
    for (const Vec2 feature : features_of(job))
      if (norm(point - feature) > tolerance)
        clearance = std::min(clearance, norm(point - feature));
    return clearance;
  }
} // namespace CornerMG::internal
