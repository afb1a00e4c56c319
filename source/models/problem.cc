#include <cornermg/models/problem.h>

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    /** The mesh without the curves of which only the tangents are known. */
    CoarseMesh
    straightened(CoarseMesh mesh)
    {
      std::vector<CurvedEdge> &edges = mesh.curved_edges;
      const auto               end =
        std::remove_if(edges.begin(), edges.end(), [](const CurvedEdge &edge) {
          return edge.bulge.empty();
        });
      if (end != edges.end())
        mesh.notices.emplace_back(
          "The curved edges of the mesh are taken as straight.");
      edges.erase(end, edges.end());
      return mesh;
    }

    std::shared_ptr<const Model>
    required(std::shared_ptr<const Model> model)
    {
      require(model != nullptr,
              "A problem needs a model. Take one from find_model().");
      return model;
    }
  } // namespace

  Problem::Problem(CoarseMesh coarse_mesh, const Equation equation)
    : Problem(std::move(coarse_mesh),
              find_model(equation == Equation::plate ? "plate" : "poisson"))
  {
  }

  Problem::Problem(CoarseMesh coarse_mesh, std::shared_ptr<const Model> given)
    : mesh(straightened(std::move(coarse_mesh)))
    , topology(mesh)
    , model(required(std::move(given)))
    , strain(model->strain())
    , equation(n_derivatives(strain) == 2 ? Equation::plate : Equation::poisson)
    , curved_cells(find_curved_cells(mesh))
    , boundary_of_edge(topology.edges.size())
    , is_doubled(mesh.vertices.size())
  {
    require(!mesh.triangles.empty(),
            "The mesh has no cells. Take it from Domains or read_mesh().");
    for (const auto &[cell, map] : curved_cells)
      require(
        map.is_valid(), "A curved edge folds or flattens the cell at ",
        mesh.triangle(cell).center(),
        ". Call repair_curved_cells(), or use more cells along the curve.");
    for (const ModelParameter &parameter : model->parameters())
      fields.push_back({parameter});
    const std::vector<EdgeCondition> conditions = model->conditions();
    boundaries.push_back(
      {{conditions.empty()       ? model->Model::conditions().front() :
        n_components(strain) > 1 ? conditions.back() :
                                   conditions.front(),
        std::vector<Formula>(n_components(strain))}});

    std::map<std::pair<double, double>, unsigned int> first_at;
    for (const Topology::Edge &edge : topology.edges)
      if (const unsigned int v = edge.vertices[0]; edge.at_boundary())
        if (const auto [entry, is_new] = first_at.emplace(
              std::pair(mesh.vertices[v].x, mesh.vertices[v].y), v);
            !is_new)
          is_doubled[v] = is_doubled[entry->second] = true;
    model->initialize(*this);
  }

  CellMap
  Problem::cell_map(const unsigned int cell) const
  {
    const auto found = curved_cells.find(cell);
    return found == curved_cells.end() ? CellMap(mesh, cell) : found->second;
  }

  const CurvedEdge *
  Problem::curve(const unsigned int edge) const
  {
    const auto [cell, face] = topology.edges[edge].faces[0];
    const auto found        = curved_cells.find(cell);
    return found == curved_cells.end() ? nullptr :
                                         found->second.faces[face].get();
  }

  Vec2
  Problem::point_on(const unsigned int edge, const double t) const
  {
    if (const CurvedEdge *const shape = curve(edge))
      return shape->point(t);
    const auto [a, b] = topology.edges[edge].vertices;
    return t == 1 ?
             mesh.vertices[b] :
             mesh.vertices[a] + t * (mesh.vertices[b] - mesh.vertices[a]);
  }

  Vec2
  Problem::direction_on(const unsigned int edge, const double t) const
  {
    if (const CurvedEdge *const shape = curve(edge))
      return shape->derivative(t);
    const auto [a, b] = topology.edges[edge].vertices;
    return mesh.vertices[b] - mesh.vertices[a];
  }

  double
  Problem::parameter_on(const unsigned int edge, const Vec2 point) const
  {
    if (const CurvedEdge *const shape = curve(edge))
      return shape->parameter(point);
    const Vec2 chord = direction_on(edge, 0);
    return std::clamp(dot(point - point_on(edge, 0), chord) / dot(chord, chord),
                      0., 1.);
  }

  void
  Problem::remove_loads()
  {
    for (Field &field : fields)
      if (field.parameter.name == ModelParameter::right_hand_side().name)
        field = {field.parameter};
    right_hand_side = 0;
    inertia         = {};
    is_unloaded = is_stale = true;
    point_loads.clear();
    forces.clear();
    moments.clear();
    exact_solution.reset();
    exact_displacement.clear();
    for (ConditionedPart &part : parts)
      part.total_flux = 0;
    for (Boundary &boundary : boundaries)
      {
        boundary.data.assign(boundary.data.size(), 0);
        boundary.gradient   = {};
        boundary.total_flux = 0;
      }
  }

  bool
  Problem::is_floating() const
  {
    for (unsigned int edge = 0; edge < topology.edges.size(); ++edge)
      if ((holds_value(condition(edge)) &&
           condition(edge) != EdgeCondition::floating) ||
          !transfer(edge).is_zero())
        return false;
    return strain == Strain::gradient && !has_reaction();
  }

  CornerSettings
  Problem::corner_settings() const
  {
    CornerSettings settings;
    for (unsigned int edge = 0; edge < topology.edges.size(); ++edge)
      settings.conditions.push_back(condition(edge));
    settings.has_inner_conditions = true;
    settings.strain               = strain;
    settings.law = [this](const unsigned int cell, const Vec2 point) {
      return law(cell, point);
    };
    settings.coefficient = [this](const unsigned int cell, const Vec2 point) {
      return coefficient(cell, point);
    };
    settings.held_direction = [this](const unsigned int edge,
                                     const unsigned int vertex) {
      return held_direction(edge,
                            topology.edges[edge].vertices[0] == vertex ? 0 : 1);
    };
    settings.poisson_ratio = poisson_ratio;
    return settings;
  }
} // namespace CornerMG
