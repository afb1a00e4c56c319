#include "hp/method.h"
#include "models/jumps.h"
#include "models/stresses.h"
#include "postprocess/corner_terms.h"

namespace CornerMG::internal::Hp
{
  namespace
  {
    constexpr double infinity = std::numeric_limits<double>::infinity();

    std::vector<Corner>
    find_all_corners(const Problem &problem)
    {
      CornerSettings search       = problem.corner_settings();
      search.order                = CornerTerms::exponent_limit;
      search.with_whole_exponents = true;
      std::vector<Corner> corners = find_corners(problem.mesh, search);
      for (Corner &corner : corners)
        corner.ratio = 0.5;
      return corners;
    }

    std::vector<double>
    find_exponents(const Problem &problem, const std::vector<Corner> &corners)
    {
      const CoarseMesh   &mesh = problem.mesh;
      std::vector<double> exponents(mesh.vertices.size(), infinity);
      const auto lower = [&](const unsigned int vertex, const double exponent) {
        exponents[vertex] = std::min(exponents[vertex], exponent);
      };
      const auto lower_at = [&](const Vec2 point, const double exponent) {
        for (unsigned int v = 0; v < mesh.vertices.size(); ++v)
          if (norm(mesh.vertices[v] - point) == 0)
            lower(v, exponent);
      };
      for (const Corner &corner : corners)
        lower(corner.vertex, corner.exponent);

      // Where the data changes, a flux that jumps brings r log r about.
      std::vector<unsigned int> first_edge(mesh.vertices.size(), no_index);
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        for (const unsigned int v : problem.topology.edges[e].vertices)
          if (problem.has_terms(e) && first_edge[v] == no_index)
            first_edge[v] = e;
          else if (problem.has_terms(e) &&
                   problem.part_of(e) != problem.part_of(first_edge[v]))
            lower(v, 2);
      for (const TractionJump &jump : find_traction_jumps(problem))
        lower(jump.vertex, 1);
      for (const Vec2 point : find_jumps_at_vertices(problem))
        lower_at(point, 0);
      // A force brings r² log r about in a plate, and log r in a membrane.
      for (const PointLoad &load : problem.point_loads)
        lower_at(load.point, problem.model->has_point_values() ? 1 : 0);
      for (const unsigned int vertex : problem.point_supports)
        lower(vertex, 1);
      return exponents;
    }

    std::vector<bool>
    are_finite(const std::vector<double> &numbers)
    {
      std::vector<bool> marks(numbers.size());
      std::transform(numbers.begin(), numbers.end(), marks.begin(),
                     [](const double x) { return std::isfinite(x); });
      return marks;
    }
  } // namespace

  Method::Method(const std::shared_ptr<const Problem> &problem,
                 const DiscretizationSettings         &settings)
    : Discretization(problem,
                     n_derivatives(problem->strain) == 2 ?
                       Element::morley() :
                       Element::continuous(1),
                     settings)
    , exponents(
        find_exponents(*problem, singular_points = find_all_corners(*problem)))
    , data(*problem, are_finite(exponents))
  {
    remarks.clear();
    form();
  }

  std::string
  Method::name() const
  {
    return element().has_slopes() ? "hellan-herrmann-johnson" : "continuous";
  }

  double
  Method::on_edge(const Formula     &formula,
                  const unsigned int coarse_edge,
                  const Vec2         point) const
  {
    return data.at(formula, coarse_edge, point);
  }
} // namespace CornerMG::internal::Hp
