#include <cornermg/models/problem.h>

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    CoarseMesh
    straightened(CoarseMesh mesh)
    {
      if (!mesh.curved_edges.empty())
        mesh.notices.emplace_back(
          "The curved edges of the mesh are taken as straight.");
      mesh.curved_edges.clear();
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
    , boundary_of_edge(topology.edges.size())
    , is_doubled(mesh.vertices.size())
  {
    require(!mesh.triangles.empty(),
            "The mesh has no cells. Take it from Domains or read_mesh().");
    for (const ModelParameter &parameter : model->parameters())
      fields.push_back({parameter});
    const std::vector<EdgeCondition> conditions = model->conditions();
    boundaries.push_back(
      {{conditions.empty() ? model->Model::conditions().front() :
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
    settings.poisson_ratio = poisson_ratio;
    return settings;
  }
} // namespace CornerMG
