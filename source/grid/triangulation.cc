#include <cornermg/base/deal_ii.h>
#include <cornermg/base/exceptions.h>
#include <cornermg/base/text.h>
#include <cornermg/grid/triangulation.h>
#include <cornermg/mesh/mesh_description.h>

#include <deal.II/grid/grid_tools.h>

#include "grid/curves.h"

namespace CornerMG
{
  namespace
  {
    /** The number of a group as an id, or zero. */
    unsigned int
    id_of(const GroupName &group)
    {
      const double number = internal::to_number(group.number).value_or(0);
      return number > 0 && number < no_index - 1 ?
               static_cast<unsigned int>(number) :
               0;
    }

    void
    fill(const CoarseMesh                &mesh,
         std::vector<dealii::CellData<2>> cells,
         dealii::Triangulation<2>        &triangulation)
    {
      internal::require(
        triangulation.n_levels() == 0,
        "The triangulation has cells already. Pass an empty one.");
      // Of several groups, the first one counts.
      for (auto region = mesh.regions.rbegin(); region != mesh.regions.rend();
           ++region)
        if (const unsigned int id = id_of(*region); id != 0)
          for (const unsigned int cell : region->cells)
            cells[cell / (mesh.triangles.size() / cells.size())].material_id =
              id;
      std::map<std::pair<unsigned int, unsigned int>, unsigned int>
        boundary_ids;
      for (const Part &part : mesh.parts)
        if (const unsigned int id = id_of(part); id != 0)
          for (const auto &[a, b] : part.edges)
            boundary_ids.emplace(std::minmax(a, b), id);

      std::vector<dealii::Point<2>> vertices(mesh.vertices.size());
      std::transform(mesh.vertices.begin(), mesh.vertices.end(),
                     vertices.begin(), to_point);
      triangulation.create_triangulation(vertices, cells, {});
      for (const auto &face : triangulation.active_face_iterators())
        if (const auto id = boundary_ids.find(
              std::minmax(face->vertex_index(0), face->vertex_index(1)));
            face->at_boundary() && id != boundary_ids.end())
          face->set_boundary_id(id->second);
    }
  } // namespace

  void
  create_triangulation(const CoarseMesh         &mesh,
                       dealii::Triangulation<2> &triangulation)
  {
    std::vector<dealii::CellData<2>> cells(mesh.triangles.size());
    for (std::size_t i = 0; i < cells.size(); ++i)
      cells[i].vertices.assign(mesh.triangles[i].begin(),
                               mesh.triangles[i].end());
    fill(mesh, std::move(cells), triangulation);
  }

  void
  create_quadrilateral_triangulation(const CoarseMesh         &mesh,
                                     dealii::Triangulation<2> &triangulation)
  {
    internal::require(mesh.has_quadrilaterals,
                      "The mesh does not consist of quadrilaterals. Use "
                      "create_triangulation().");
    std::vector<dealii::CellData<2>> cells(mesh.triangles.size() / 2);
    for (std::size_t i = 0; i < cells.size(); ++i)
      {
        const auto &[a, b, c] = mesh.triangles[2 * i];
        cells[i].vertices     = {a, b, mesh.triangles[2 * i + 1][2], c};
      }
    dealii::GridTools::consistently_order_cells(cells);
    fill(mesh, std::move(cells), triangulation);
  }

  CoarseMesh
  to_coarse_mesh(const dealii::Triangulation<2> &triangulation)
  {
    internal::require(triangulation.n_levels() > 0,
                      "The triangulation is empty. Create its cells first.");
    MeshDescription              description;
    std::map<unsigned int, Vec2> vertices;
    for (const auto &cell : triangulation.cell_iterators_on_level(0))
      {
        std::vector<long long> nodes;
        for (const unsigned int v : cell->vertex_indices())
          {
            nodes.push_back(cell->vertex_index(v));
            vertices[cell->vertex_index(v)] = to_vec2(cell->vertex(v));
          }
        if (nodes.size() == 4)
          std::swap(nodes[2], nodes[3]);
        description.elements.push_back(
          {cell->index(), nodes, {cell->material_id()}});
        for (const auto &face : cell->face_iterators())
          if (face->at_boundary())
            description.elements.push_back(
              {cell->index(),
               {face->vertex_index(0), face->vertex_index(1)},
               {face->boundary_id()}});
      }
    for (const auto &[number, point] : vertices)
      description.nodes.push_back({number, point});
    CoarseMesh mesh = make_coarse_mesh(description);

    for (const auto &cell : triangulation.cell_iterators_on_level(0))
      for (const unsigned int f : cell->face_indices())
        if (cell->neighbor_index(f) < cell->index())
          if (const std::optional<CurvedEdge> edge =
                internal::curve_of(cell->face(f)))
            mesh.curved_edges.push_back(*edge);
    return mesh;
  }

  std::vector<Corner>
  find_corners(
    const dealii::Triangulation<2>                            &triangulation,
    const std::map<dealii::types::boundary_id, EdgeCondition> &conditions,
    const CornerSettings                                      &settings)
  {
    const CoarseMesh mesh = to_coarse_mesh(triangulation);
    if (conditions.empty())
      return find_corners(mesh, settings);

    const Topology topology(mesh);
    const bool     has_slopes = is_of_fourth_order(conditions.begin()->second);
    CornerSettings with_conditions = settings;
    with_conditions.conditions.assign(topology.edges.size(),
                                      has_slopes ? EdgeCondition::clamped :
                                                   EdgeCondition::dirichlet);
    for (const auto &[id, condition] : conditions)
      {
        internal::require(condition != EdgeCondition::interior &&
                            is_of_fourth_order(condition) == has_slopes,
                          "The conditions must all be Dirichlet or Neumann and "
                          "their kin, or all be those of a plate.");
        for (const Part *const part : mesh.find_parts(std::to_string(id)))
          for (const auto &[a, b] : part->edges)
            with_conditions.conditions[topology.find_edge(a, b)] = condition;
      }
    return find_corners(mesh, with_conditions);
  }
} // namespace CornerMG
