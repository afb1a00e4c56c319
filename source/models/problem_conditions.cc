#include <cornermg/models/problem.h>

#include "models/names.h"

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    const Formula &
    find_or_zero(const std::map<unsigned int, Formula> &formulas,
                 const unsigned int                     edge)
    {
      static const Formula zero  = 0;
      const auto           found = formulas.find(edge);
      return found == formulas.end() ? zero : found->second;
    }

    /**
     * Rounded, so that the edges of one straight side have one normal. A curved
     * edge gets a pair that no other has.
     */
    std::array<double, 2>
    normal_of(const Problem &problem, const unsigned int edge)
    {
      if (problem.curve(edge) != nullptr)
        return {2., 1. * edge};

      const auto [a, b]  = problem.topology.edges[edge].vertices;
      const Vec2 along   = problem.mesh.vertices[b] - problem.mesh.vertices[a];
      const auto rounded = [&](const double length) {
        return std::ldexp(std::round(std::ldexp(length / norm(along), 44)),
                          -44);
      };
      return {rounded(along.y), rounded(-along.x)};
    }
  } // namespace

  std::vector<unsigned int>
  Problem::edges_of(const std::string &part) const
  {
    std::vector<unsigned int> edges;
    if (means_all(part, mesh.parts))
      {
        for (unsigned int edge = 0; edge < topology.edges.size(); ++edge)
          if (topology.edges[edge].at_boundary())
            edges.push_back(edge);
        return edges;
      }
    for (const Part *const found : mesh.find_parts(part))
      for (const auto &[a, b] : found->edges)
        {
          edges.push_back(topology.find_edge(a, b));
          require(edges.back() != no_index, "The part ", quote(part),
                  " joins the vertices ", a, " and ", b,
                  ", which no edge of the mesh does.");
        }
    std::sort(edges.begin(), edges.end());
    edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
    return edges;
  }

  void
  Problem::set_boundary(const std::string  &part,
                        const EdgeCondition condition,
                        const Formula      &data)
  {
    require(condition != EdgeCondition::robin,
            "Robin's condition has two formulas. Use set_robin().");
    set_boundary({part}, {condition, std::vector(n_components(strain), data)});
  }

  void
  Problem::set_robin(const std::string &part,
                     const Formula     &transfer,
                     const Formula     &ambient)
  {
    set_boundary({part},
                 {EdgeCondition::robin,
                  std::vector(n_components(strain), ambient), transfer});
  }

  void
  Problem::set_boundary(const std::vector<std::string> &names,
                        const BoundaryCondition        &condition)
  {
    const std::string                name    = join(names, ", ");
    const std::vector<EdgeCondition> allowed = model->conditions();
    std::vector<std::string>         kinds(allowed.size());
    std::transform(allowed.begin(), allowed.end(), kinds.begin(), name_of);
    require(std::count(allowed.begin(), allowed.end(), condition.kind) > 0,
            "The condition on ", quote(name), " does not fit the equation",
            allowed.empty() ? ", which sets its own. Remove it." :
                              ". Choose from: " + join(kinds, ", ") + ".");
    std::vector<unsigned int> edges;
    for (const std::string &part : names)
      for (const unsigned int edge : edges_of(part))
        edges.push_back(edge);
    std::sort(edges.begin(), edges.end());
    edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
    set_edges(name, edges, condition);
    boundaries[0].kind = allowed.back();
  }

  Formula
  Problem::with_normal(const Formula &formula, const unsigned int edge) const
  {
    if (!formula.uses_normal())
      return formula;
    require(topology.edges[edge].at_boundary(),
            "A curve inside the domain has no outward normal. Write its "
            "formula without nx and ny, and give it no slope but zero.");
    if (const CurvedEdge *const shape = curve(edge))
      {
        const auto tangent = [shape = *shape](const Vec2 point) {
          const Vec2 along = shape.derivative(shape.parameter(point));
          return (1 / norm(along)) * along;
        };
        return formula.with_normal(
          Formula::from_function([=](const Vec2 p) { return tangent(p).y; }),
          Formula::from_function([=](const Vec2 p) { return -tangent(p).x; }));
      }
    const auto [nx, ny] = normal_of(*this, edge);
    return formula.with_normal(nx, ny);
  }

  void
  Problem::set_edges(const std::string               &name,
                     const std::vector<unsigned int> &edges,
                     const BoundaryCondition         &condition)
  {
    const EdgeCondition kind = condition.kind;
    require(condition.data.size() == n_components(strain), "The condition on ",
            quote(name), " has ", condition.data.size(), " formulas for ",
            n_components(strain), " component(s).");
    require((kind != EdgeCondition::free && kind != EdgeCondition::floating) ||
              condition.data[0].is_zero(),
            "The ", lower_case(name_of(kind)), " edge ", quote(name),
            " takes no data. Remove the value.");
    require(kind == EdgeCondition::robin || condition.transfer.is_zero(),
            "Only Robin's condition has a transfer coefficient.");
    require(kind == EdgeCondition::floating || condition.total_flux == 0,
            "Only a floating part has a total flux.");
    const bool is_mirror =
      kind == EdgeCondition::sliding && condition.held_component == no_index;
    require(
      kind == EdgeCondition::sliding ?
        n_components(strain) > 1 &&
          (is_mirror || condition.held_component < 2) :
        condition.held_component == no_index,
      "Only a sliding part of a body has a held component, which is 0 or 1.");
    require(!is_mirror ||
              (condition.data[0].is_zero() && condition.data[1].is_zero()),
            "The line of symmetry ", quote(name),
            " takes no data. Remove the value.");
    for (const unsigned int edge : edges)
      {
        const auto [a, b] = topology.edges.at(edge).vertices;
        if (boundary_of_edge[edge] != 0)
          fail("The edge from ", mesh.vertices[a], " to ", mesh.vertices[b],
               " gets two conditions, through ",
               quote(parts[part_of(edge)].name), " (",
               name_of(parts[part_of(edge)].kind), ") and ", quote(name), " (",
               name_of(kind), ")", ". Name each edge once.");
        if (!topology.edges[edge].at_boundary() && !holds_value(kind) &&
            !holds_slope(kind))
          fail(
            "The part ", quote(name),
            " has edges inside the domain, where only values and supports can "
            "be prescribed. If it is a crack, cut it open with Mesh/Cracks. A "
            "source along it needs a thin region with a right-hand side.");
      }

    // The edges with one normal share an entry.
    const bool has_slope =
      kind == EdgeCondition::guided && !condition.data[0].is_zero();
    const bool uses_normal =
      has_slope || is_mirror || condition.transfer.uses_normal() ||
      std::any_of(condition.data.begin(), condition.data.end(),
                  std::mem_fn(&Formula::uses_normal));
    std::map<std::array<double, 2>, unsigned int> entries;
    std::vector<unsigned int>                     assignment = boundary_of_edge;
    for (const unsigned int edge : edges)
      {
        const auto [entry, is_new] =
          entries.try_emplace(uses_normal ? normal_of(*this, edge) :
                                            std::array<double, 2>(),
                              boundaries.size());
        assignment[edge] = entry->second;
        Boundary boundary{condition, static_cast<unsigned int>(parts.size())};
        for (Formula &formula : boundary.data)
          formula = with_normal(formula, edge);
        if (!is_new)
          continue;
        boundary.transfer = with_normal(boundary.transfer, edge);
        for (unsigned int c = 0; c < 2 && is_mirror && curve(edge) == nullptr;
             ++c)
          if (entry->first[1 - c] == 0)
            boundary.held_component = c;
        if (has_slope)
          boundary.gradient = {
            with_normal(boundary.data[0] * Formula::normal(0), edge),
            with_normal(boundary.data[0] * Formula::normal(1), edge)};
        else if (holds_slope(kind))
          boundary.gradient = {boundary.data[0].derivative(0),
                               boundary.data[0].derivative(1)};
        boundaries.push_back(std::move(boundary));
      }
    for (const unsigned int edge : edges)
      is_marked_inside |= !topology.edges[edge].at_boundary();
    boundary_of_edge = std::move(assignment);
    parts.push_back({name, kind, edges, condition.total_flux});
  }

  void
  Problem::set_edge_load(std::map<unsigned int, Formula> &loads,
                         const std::string               &part,
                         const Formula                   &load)
  {
    require(n_derivatives(strain) == 2,
            "Edge forces and moments do not fit the equation. Give a Neumann "
            "condition.");
    std::map<unsigned int, Formula> added;
    for (const unsigned int edge : edges_of(part))
      {
        require(loads.count(edge) == 0, "The part ", quote(part),
                " has an edge that is loaded already. Name each edge once.");
        require(&loads != &moments || topology.edges[edge].at_boundary(),
                "The part ", quote(part),
                " has edges inside the plate, and an edge moment acts only on "
                "its boundary.");
        added[edge] = with_normal(load, edge);
      }
    for (const auto &entry : added)
      is_marked_inside |= !topology.edges[entry.first].at_boundary();
    loads.merge(added);
  }

  void
  Problem::set_edge_force(const std::string &part, const Formula &force)
  {
    set_edge_load(forces, part, force);
  }

  void
  Problem::set_edge_moment(const std::string &part, const Formula &moment)
  {
    set_edge_load(moments, part, moment);
  }

  const Formula &
  Problem::edge_force(const unsigned int edge) const
  {
    return find_or_zero(forces, edge);
  }

  const Formula &
  Problem::edge_moment(const unsigned int edge) const
  {
    return find_or_zero(moments, edge);
  }

  std::vector<unsigned int>
  Problem::floating_parts() const
  {
    std::vector<unsigned int> numbers;
    for (unsigned int p = 0; p < parts.size(); ++p)
      if (parts[p].kind == EdgeCondition::floating)
        numbers.push_back(p);
    return numbers;
  }

  bool
  Problem::has_condition(const EdgeCondition kind) const
  {
    return std::any_of(parts.begin(), parts.end(),
                       [&](const ConditionedPart &part) {
                         return part.kind == kind;
                       }) ||
           (boundaries[0].kind == kind &&
            (parts.empty() || n_unnamed_edges() > 0));
  }

  bool
  Problem::have_same_condition(const unsigned int edge,
                               const unsigned int other) const
  {
    const Boundary &a = boundaries[boundary_of_edge[edge]];
    const Boundary &b = boundaries[boundary_of_edge[other]];
    return condition(edge) == condition(other) &&
           a.held_component == b.held_component &&
           a.transfer.is_identical(b.transfer) &&
           (a.kind != EdgeCondition::floating || a.part == b.part) &&
           std::equal(a.data.begin(), a.data.end(), b.data.begin(),
                      std::mem_fn(&Formula::is_identical));
  }

  double
  Problem::on_edge(const Formula     &formula,
                   const unsigned int edge,
                   Vec2               point) const
  {
    const auto &ends  = topology.edges[edge].vertices;
    Vec2        along = mesh.vertices[ends[1]] - mesh.vertices[ends[0]];
    if (const CurvedEdge *const shape =
          formula.is_constant() ? nullptr : curve(edge))
      {
        const double t = shape->parameter(point);
        point          = shape->point(t);
        along          = shape->derivative(t);
      }
    const double step   = (2e-15 * norm(point) + 1e-150) / norm(along);
    Vec2         inside = point + step * Vec2{-along.y, along.x};
    for (unsigned int end = 0; end < 2; ++end)
      if (const Vec2 vertex = mesh.vertices[ends[end]];
          norm(point - vertex) <= step * norm(along))
        inside = is_doubled[ends[end]] ?
                   vertex + step * Vec2{-along.y, along.x} +
                     (end == 0 ? 4 : -4) * step * along :
                   vertex;

    double value = formula(inside);
    if (!std::isfinite(value))
      value = formula(point);
    if (!std::isfinite(value))
      fail("The boundary data",
           part_of(edge) == no_index ?
             "" :
             " on " + quote(parts[part_of(edge)].name),
           " is not finite at ", point, ". Correct the formula.");
    return value;
  }

  double
  Problem::boundary_value(const unsigned int        edge,
                          const Vec2                point,
                          const std::optional<Vec2> direction) const
  {
    const Boundary &boundary = boundaries[boundary_of_edge[edge]];
    return direction ?
             dot(*direction, {on_edge(boundary.gradient[0], edge, point),
                              on_edge(boundary.gradient[1], edge, point)}) :
             on_edge(boundary.data[0], edge, point);
  }

  unsigned int
  Problem::n_unnamed_edges() const
  {
    unsigned int count = 0;
    for (unsigned int edge = 0;
         !parts.empty() && edge < boundary_of_edge.size(); ++edge)
      if (topology.edges[edge].at_boundary() && boundary_of_edge[edge] == 0)
        ++count;
    return count;
  }
} // namespace CornerMG
