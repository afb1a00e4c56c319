#include <cornermg/base/exceptions.h>
#include <cornermg/base/text.h>
#include <cornermg/discretization/problem.h>

#include <map>

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    /**
     * Whether @p key means everything, rather than a group of the mesh called
     * so.
     */
    template <typename Group>
    bool
    means_all(const std::string &key, const std::vector<Group> &groups)
    {
      return lower_case(key) == "all" &&
             std::none_of(groups.begin(), groups.end(),
                          [&](const Group &group) {
                            return group.name == key;
                          });
    }

    CoarseMesh
    straightened(CoarseMesh mesh)
    {
      if (!mesh.curved_edges.empty())
        mesh.notices.emplace_back(
          "The curved edges of the mesh are taken as straight.");
      mesh.curved_edges.clear();
      return mesh;
    }
  } // namespace

  Problem::Problem(CoarseMesh coarse_mesh, const Equation equation)
    : mesh(straightened(std::move(coarse_mesh)))
    , topology(mesh)
    , equation(equation)
    , boundaries{{"",
                  equation == Equation::plate ? EdgeCondition::clamped :
                                                EdgeCondition::dirichlet,
                  0}}
    , coefficient_of_cell(mesh.triangles.size())
    , boundary_of_edge(topology.edges.size())
    , is_doubled(mesh.vertices.size())
  {
    require(!mesh.triangles.empty(),
            "The mesh has no cells. Take it from Domains or read_mesh().");
    std::map<std::pair<double, double>, unsigned int> first_at;
    for (const Topology::Edge &edge : topology.edges)
      if (const unsigned int v = edge.vertices[0]; edge.at_boundary())
        if (const auto [entry, is_new] = first_at.emplace(
              std::pair(mesh.vertices[v].x, mesh.vertices[v].y), v);
            !is_new)
          is_doubled[v] = is_doubled[entry->second] = true;
  }

  void
  Problem::set_coefficient(const std::string &region,
                           const Formula     &coefficient)
  {
    std::vector<unsigned int> assignment = coefficient_of_cell;
    const auto                assign     = [&](const unsigned int cell) {
      if (const unsigned int old = assignment[cell];
          old != 0 && old != coefficients.size())
        fail("The cell at ", mesh.triangle(cell).center(),
                                " gets a coefficient from both ", quote(coefficients[old].first),
                                " and ", quote(region), ". Name each cell once.");
      assignment[cell] = coefficients.size();
    };
    if (region.empty() || means_all(region, mesh.regions))
      for (unsigned int cell = 0; cell < assignment.size(); ++cell)
        assign(cell);
    else
      for (const Region *const found : mesh.find_regions(region))
        std::for_each(found->cells.begin(), found->cells.end(), assign);
    coefficients.emplace_back(region, coefficient);
    coefficient_of_cell = std::move(assignment);
  }

  void
  Problem::set_boundary(const std::string  &part,
                        const EdgeCondition condition,
                        const Formula      &data)
  {
    require(condition != EdgeCondition::interior &&
              (condition >= EdgeCondition::clamped) ==
                (equation == Equation::plate),
            "The condition on ", quote(part),
            " does not fit the equation. Poisson's equation takes Dirichlet "
            "and Neumann; a plate is clamped, simply supported or free.");
    require(condition != EdgeCondition::free || data.is_zero(),
            "The free edge ", quote(part), " takes no data. Remove the value.");
    std::vector<unsigned int> assignment = boundary_of_edge;
    const auto                assign     = [&](const unsigned int edge) {
      const auto [a, b] = topology.edges.at(edge).vertices;
      if (const unsigned int old = assignment[edge];
          old != 0 && old != boundaries.size())
        fail("The edge from ", mesh.vertices[a], " to ", mesh.vertices[b],
                                " gets two conditions, through ", quote(boundaries[old].part),
                                " and ", quote(part), ". Name each edge once.");
      assignment[edge] = boundaries.size();
    };
    if (means_all(part, mesh.parts))
      {
        for (unsigned int edge = 0; edge < assignment.size(); ++edge)
          if (topology.edges[edge].at_boundary())
            assign(edge);
      }
    else
      for (const Part *const found : mesh.find_parts(part))
        for (const auto &[a, b] : found->edges)
          {
            const unsigned int edge = topology.find_edge(a, b);
            require(
              topology.edges.at(edge).at_boundary(), "The part ", quote(part),
              " has edges inside the domain, and conditions hold only on the "
              "boundary. ",
              equation == Equation::plate ?
                "A support under a continuous plate cannot be stated, but a "
                "row of Problem/Point supports comes close. Cutting the part "
                "open with Mesh/Cracks would put a hinge there." :
                "Cut it open with Mesh/Cracks, or name a part of the "
                "boundary.");
            assign(edge);
          }
    boundaries[0].condition = equation == Equation::plate ?
                                EdgeCondition::free :
                                EdgeCondition::neumann;
    boundaries.push_back({part, condition, data});
    if (condition == EdgeCondition::clamped)
      boundaries.back().gradient = {data.derivative(0), data.derivative(1)};
    boundary_of_edge = std::move(assignment);
  }

  double
  Problem::coefficient(const unsigned int cell, const Vec2 point) const
  {
    const double value = coefficient(cell)(point);
    require(value > 1e-100 && value < 1e100, "The ",
            equation == Equation::plate ? "flexural rigidity" : "coefficient",
            " is ", value, " at ", point,
            ". It must be positive, between 1e-100 and 1e100.");
    return value;
  }

  bool
  Problem::have_same_coefficient(const unsigned int cell,
                                 const unsigned int other) const
  {
    return coefficient_of_cell[cell] == coefficient_of_cell[other] ||
           (coefficient(cell) - coefficient(other)).is_zero();
  }

  bool
  Problem::has_piecewise_constant_coefficient() const
  {
    return std::all_of(coefficients.begin(), coefficients.end(),
                       [](const auto &entry) {
                         return entry.second.is_constant();
                       });
  }

  bool
  Problem::have_same_condition(const unsigned int edge,
                               const unsigned int other) const
  {
    return condition(edge) == condition(other) &&
           (boundary_of_edge[edge] == boundary_of_edge[other] ||
            (boundary_data(edge) - boundary_data(other)).is_zero());
  }

  double
  Problem::boundary_value(const unsigned int        edge,
                          const Vec2                point,
                          const std::optional<Vec2> direction) const
  {
    const Boundary &boundary = boundaries[boundary_of_edge[edge]];
    const auto     &ends     = topology.edges[edge].vertices;
    const Vec2      along    = mesh.vertices[ends[1]] - mesh.vertices[ends[0]];
    const double    step     = (2e-15 * norm(point) + 1e-150) / norm(along);
    Vec2            inside   = point + step * Vec2{-along.y, along.x};
    for (unsigned int end = 0; end < 2; ++end)
      if (const Vec2 vertex = mesh.vertices[ends[end]];
          norm(point - vertex) <= step * norm(along))
        inside = is_doubled[ends[end]] ?
                   vertex + step * Vec2{-along.y, along.x} +
                     (end == 0 ? 4 : -4) * step * along :
                   vertex;

    const auto evaluate = [&](const Vec2 at) {
      return direction ? dot(*direction, {boundary.gradient[0](at),
                                          boundary.gradient[1](at)}) :
                         boundary.data(at);
    };
    double value = evaluate(inside);
    if (!std::isfinite(value))
      value = evaluate(point);
    if (!std::isfinite(value))
      fail("The boundary data on ", quote(boundary.part), " is not finite at ",
           point, ". Correct the formula.");
    return value;
  }

  unsigned int
  Problem::n_unnamed_edges() const
  {
    unsigned int count = 0;
    for (unsigned int edge = 0;
         boundaries.size() > 1 && edge < boundary_of_edge.size(); ++edge)
      if (topology.edges[edge].at_boundary() && boundary_of_edge[edge] == 0)
        ++count;
    return count;
  }

  bool
  Problem::is_floating() const
  {
    return std::all_of(boundaries.begin(), boundaries.end(),
                       [](const Boundary &boundary) {
                         return boundary.condition == EdgeCondition::neumann;
                       });
  }

  CornerSettings
  Problem::corner_settings() const
  {
    CornerSettings settings;
    for (unsigned int edge = 0; edge < topology.edges.size(); ++edge)
      settings.conditions.push_back(condition(edge));
    if (equation == Equation::poisson)
      settings.coefficient = [this](const unsigned int cell, const Vec2 point) {
        return coefficient(cell, point);
      };
    settings.poisson_ratio = poisson_ratio;
    return settings;
  }
} // namespace CornerMG
