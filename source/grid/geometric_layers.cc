#include <cornermg/base/deal_ii.h>
#include <cornermg/base/exceptions.h>
#include <cornermg/grid/geometric_layers.h>
#include <cornermg/grid/graded_manifold.h>
#include <cornermg/grid/triangulation.h>

#include <deal.II/distributed/tria_base.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/manifold_lib.h>

#include "grid/attached_manifold.h"
#include "grid/bisection.h"
#include "grid/hidden_manifolds.h"

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    using Triangulation = dealii::Triangulation<2>;

    /** The active cells as a coarse mesh, and their iterators in its order. */
    struct ActiveCells
    {
      explicit ActiveCells(const Triangulation &triangulation)
      {
        std::map<unsigned int, unsigned int> numbers;
        for (const auto &cell : triangulation.active_cell_iterators())
          {
            iterators.emplace_back(cell);
            mesh.triangles.emplace_back();
            for (unsigned int v = 0; v < 3; ++v)
              {
                require(!cell->face(v)->has_children(),
                        "Geometric layers need a mesh without hanging nodes. "
                        "Cut them before any local refinement.");
                const auto [entry, is_new] =
                  numbers.emplace(cell->vertex_index(v), numbers.size());
                if (is_new)
                  mesh.vertices.push_back(to_vec2(cell->vertex(v)));
                mesh.triangles.back()[v] = entry->second;
              }
          }
      }

      CoarseMesh                                mesh;
      std::vector<Triangulation::cell_iterator> iterators;
    };

    /**
     * The layers at each vertex; the faces of a crack have two in one place.
     */
    std::vector<unsigned int>
    layers_at_vertices(const CoarseMesh          &mesh,
                       const std::vector<Corner> &corners,
                       const double               accuracy)
    {
      std::multimap<std::pair<double, double>, unsigned int> numbers;
      for (unsigned int v = 0; v < mesh.vertices.size(); ++v)
        numbers.emplace(std::pair(mesh.vertices[v].x, mesh.vertices[v].y), v);
      std::vector<unsigned int> layers(mesh.vertices.size());
      for (const Corner &corner : corners)
        {
          auto [entry, end] =
            numbers.equal_range({corner.point.x, corner.point.y});
          require(entry != end, "The corner ", corner.point,
                  " is not a vertex of the triangulation. Give a vertex's "
                  "exact coordinates.");
          for (; entry != end; ++entry)
            layers[entry->second] =
              std::max(layers[entry->second],
                       n_geometric_layers(corner.exponent, accuracy));
        }
      return layers;
    }

    using Manifolds = std::map<dealii::types::manifold_id,
                               std::unique_ptr<dealii::Manifold<2>>>;

    Manifolds
    copy_manifolds(const Triangulation &triangulation)
    {
      require_visible_manifolds(triangulation);
      Manifolds manifolds;
      for (const auto &cell : triangulation.active_cell_iterators())
        for (unsigned int f = 0; f <= 3; ++f)
          if (const auto id =
                f < 3 ? cell->face(f)->manifold_id() : cell->manifold_id();
              id != dealii::numbers::flat_manifold_id &&
              manifolds.count(id) == 0)
            {
              const dealii::Manifold<2> *const manifold =
                &triangulation.get_manifold(id);
              require(dynamic_cast<const AttachedManifold *>(manifold) ==
                          nullptr &&
                        dynamic_cast<
                          const dealii::TransfiniteInterpolationManifold<2> *>(
                          manifold) == nullptr,
                      "The manifold ", id,
                      " belongs to the present coarse cells, which geometric "
                      "layers replace. Leave out attach_grading(), and give "
                      "manifolds to the curves alone.");
              manifolds[id] = manifold->clone();
            }
      return manifolds;
    }

    void
    rebuild(const ActiveCells   &old,
            const Topology      &topology,
            const BisectionMesh &mesh,
            Triangulation       &triangulation)
    {
      const Manifolds manifolds = copy_manifolds(triangulation);
      const auto      line_of   = [&](const unsigned int coarse_edge) {
        const auto [cell, face] = topology.edges[coarse_edge].faces[0];
        return old.iterators[cell]->face(face);
      };
      std::vector<dealii::Point<2>> vertices(old.mesh.vertices.size());
      std::transform(old.mesh.vertices.begin(), old.mesh.vertices.end(),
                     vertices.begin(), to_point);
      for (const auto &[ends, edge, cell] : mesh.midpoints)
        vertices.push_back(
          point_between(edge != no_index ? line_of(edge)->get_manifold() :
                                           old.iterators[cell]->get_manifold(),
                        vertices[ends[0]], vertices[ends[1]], 0.5));

      std::vector<dealii::CellData<2>> cells(mesh.cells.size());
      for (std::size_t k = 0; k < cells.size(); ++k)
        {
          const auto &[a, b, c] = mesh.cells[k].vertices;
          require(cross(to_vec2(vertices[b] - vertices[a]),
                        to_vec2(vertices[c] - vertices[a])) > 0,
                  "A curved edge leaves its cell near ", to_vec2(vertices[a]),
                  ". Refine the mesh before you cut layers.");
          cells[k].vertices = {a, b, c};
          cells[k].material_id =
            old.iterators[mesh.cells[k].coarse_cell]->material_id();
          cells[k].manifold_id =
            old.iterators[mesh.cells[k].coarse_cell]->manifold_id();
        }
      dealii::SubCellData lines;
      for (const BisectionMesh::Edge &edge : mesh.edges)
        {
          dealii::CellData<1> &line   = lines.boundary_lines.emplace_back();
          const bool           is_new = edge.coarse_edge == no_index;
          line.vertices               = {edge.vertices[0], edge.vertices[1]};
          line.boundary_id            = is_new ?
                                          dealii::numbers::internal_face_boundary_id :
                                          line_of(edge.coarse_edge)->boundary_id();
          line.manifold_id = is_new ? cells[edge.cells[0]].manifold_id :
                                      line_of(edge.coarse_edge)->manifold_id();
        }

      triangulation.clear();
      for (const auto &[id, manifold] : manifolds)
        triangulation.set_manifold(id, *manifold);
      triangulation.create_triangulation(vertices, cells, lines);
    }
  } // namespace

  unsigned int
  n_geometric_layers(const double exponent, const double accuracy)
  {
    // Beyond this, areas would underflow.
    constexpr double most_layers = 330;
    require(
      exponent > 0 && accuracy > 0 && accuracy < 1,
      "Layers need a positive exponent and an accuracy between 0 and 1, not ",
      exponent, " and ", accuracy, ".");
    return static_cast<unsigned int>(
      std::min(std::ceil(-std::log2(accuracy) / (2 * exponent)), most_layers));
  }

  void
  cut_geometric_layers(Triangulation             &triangulation,
                       const std::vector<Corner> &corners,
                       const double               accuracy)
  {
    require(triangulation.n_levels() > 0 &&
              triangulation.all_reference_cells_are_simplex(),
            "Geometric layers need a mesh of triangles. For quadrilaterals, "
            "use refine_toward_corners().");
    require(
      dynamic_cast<const dealii::parallel::DistributedTriangulationBase<2> *>(
        &triangulation) == nullptr,
      "Geometric layers need a serial or shared triangulation. Cut them before "
      "you distribute it.");
    n_geometric_layers(1, accuracy);
    const ActiveCells               old(triangulation);
    const Topology                  topology(old.mesh);
    const std::vector<unsigned int> layers =
      layers_at_vertices(old.mesh, corners, accuracy);
    BisectionMesh mesh(old.mesh, topology);
    mesh.refine_while([&](const BisectionMesh::Cell &cell) {
      return std::any_of(
        cell.vertices.begin(), cell.vertices.end(), [&](const unsigned int v) {
          return v < layers.size() && cell.generation < 2 * layers[v] &&
                 mesh.edges[cell.edges[0]].length >
                   GradedManifold::smallest_graded_edge(old.mesh.vertices[v]);
        });
    });
    rebuild(old, topology, mesh, triangulation);
  }

  void
  cut_geometric_layers(
    Triangulation                                             &triangulation,
    const double                                               accuracy,
    const std::map<dealii::types::boundary_id, EdgeCondition> &conditions,
    CornerSettings                                             settings)
  {
    // Milder corners than this get the exponent 2, which is more than they
    // need.
    settings.order                = 4;
    settings.with_whole_exponents = true;
    cut_geometric_layers(triangulation,
                         find_corners(triangulation, conditions, settings),
                         accuracy);
  }
} // namespace CornerMG
