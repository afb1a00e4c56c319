#include <cornermg/base/compatibility.h>
#include <cornermg/fe/fe_names.h>

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>

#include "assembled/assembled_space.h"
#include "assembled/bent_mapping.h"

namespace CornerMG::internal
{
  using namespace dealii;

  namespace
  {
    /**
     * The coarse edge under a face, or no_index. Children keep the numbers of
     * their faces.
     */
    unsigned int
    coarse_edge_under(const Topology      &topology,
                      MappedCell::Iterator cell,
                      const unsigned int   f)
    {
      for (; cell->level() > 0; cell = cell->parent())
        if (const auto line = cell->parent()->face(f);
            line->child_index(0) != cell->face(f)->index() &&
            line->child_index(1) != cell->face(f)->index())
          return no_index;
      return topology.find_edge(cell->face(f)->vertex_index(0),
                                cell->face(f)->vertex_index(1));
    }
  } // namespace

  std::unique_ptr<FiniteElement<2>>
  finite_element_of(const Discretization &method, const bool on_triangles)
  {
    const unsigned int degree = method.degree();
    require(!on_triangles || degree <= Compatibility::highest_simplex_degree,
            "This version of deal.II has triangles up to degree ",
            Compatibility::highest_simplex_degree, ", not ", degree,
            ". Lower the degree, or use quadrilaterals.");
    std::unique_ptr<FiniteElement<2>> fe;
    if (on_triangles)
      fe = degree > 2 ? std::make_unique<FE_SimplexP<2>>(degree) :
                        make_finite_element(method.element());
    else if (method.element().is_discontinuous)
      fe = std::make_unique<FE_DGQ<2>>(degree);
    else
      fe = std::make_unique<FE_Q<2>>(degree);
    const unsigned int n = n_components(method.problem().strain);
    return n > 1 ? std::make_unique<FESystem<2>>(*fe, n) : std::move(fe);
  }

  AssembledSpace::AssembledSpace(const Discretization &method,
                                 const DoFHandler<2>  &dof_handler)
    : method(method)
    , dof_handler(dof_handler)
    , has_triangles(dof_handler.get_fe().reference_cell().is_simplex())
    , is_simple(has_triangles && method.is_simple())
    , n_dofs_per_cell(dof_handler.get_fe().n_dofs_per_cell())
    , local_indices(n_dofs_per_cell)
  {
    const Problem &problem = method.problem();
    if (has_triangles)
      {
        triangles = LevelCells(dof_handler, no_index);
        partition = triangles.partition;
        for (unsigned int cell = 0; cell < problem.mesh.triangles.size();
             ++cell)
          triangles.metrics.push_back(problem.metric(cell));
        if (problem.has_curves())
          bend();
      }
    else
      read_quadrilaterals();
    if (!is_simple)
      {
        numbers.resize(dof_handler.get_triangulation().n_active_cells(),
                       no_index);
        for (unsigned int k = 0; k < n_cells(); ++k)
          numbers[iterator(k)->active_cell_index()] = k;
      }
    find_edge_faces();
    find_held_unknowns();
  }

  void
  AssembledSpace::bend()
  {
    std::vector<bool> is_moved(triangles.points.size());
    for (const LevelCells::Cell &cell : triangles.cells)
      for (const unsigned int v : cell.vertices)
        if (!is_moved[v])
          {
            // The coarse vertices lie on their curves, and must keep their last
            // digits.
            if (v >= method.problem().mesh.vertices.size() ||
                norm(triangles.points[v] - method.problem().mesh.vertices[v]) >
                  0)
              triangles.points[v] =
                bent_point(method.problem(), cell.coarse_cell,
                           triangles.points[v]);
            is_moved[v] = true;
          }
    if (!is_simple)
      curved_mapping =
        std::make_unique<BentMapping>(method.problem(), method.degree());
  }

  void
  AssembledSpace::read_quadrilaterals()
  {
    to_index(dof_handler.n_dofs());
    std::vector<types::global_dof_index> cell_dofs(n_dofs_per_cell);
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (!cell->is_artificial())
        {
          cell->get_dof_indices(cell_dofs);
          quadrilaterals.push_back({cell, cell->is_locally_owned()});
          quadrilateral_dofs.insert(quadrilateral_dofs.end(), cell_dofs.begin(),
                                    cell_dofs.end());
        }
    Compatibility::reinit_constraints(hanging_nodes,
                                      dof_handler.locally_owned_dofs(),
                                      DoFTools::extract_locally_relevant_dofs(
                                        dof_handler));
    DoFTools::make_hanging_node_constraints(dof_handler, hanging_nodes);
    hanging_nodes.close();
    for (unsigned int k = 0; k < n_cells(); ++k)
      if (is_owned(k))
        std::copy_if(dofs(k), dofs(k) + n_dofs_per_cell,
                     std::back_inserter(hanging_dofs),
                     [&](const unsigned int dof) {
                       return hanging_nodes.is_constrained(dof);
                     });
    std::sort(hanging_dofs.begin(), hanging_dofs.end());
    hanging_dofs.erase(std::unique(hanging_dofs.begin(), hanging_dofs.end()),
                       hanging_dofs.end());
    partition =
      Partition(Compatibility::communicator_of(dof_handler),
                dof_handler.n_locally_owned_dofs(), quadrilateral_dofs);
  }

  MappedCell::Iterator
  AssembledSpace::iterator(const unsigned int k) const
  {
    if (!has_triangles)
      return quadrilaterals[k].cell;
    return {&dof_handler.get_triangulation(), static_cast<int>(triangles.level),
            static_cast<int>(triangles.cells[k].index)};
  }

  const MappedCell &
  AssembledSpace::mapped_cell(const unsigned int k,
                              const unsigned int slot) const
  {
    std::optional<MappedCell> &cell = slots[slot];
    if (!cell)
      cell.emplace(curved_mapping ? *curved_mapping :
                                    get_default_linear_mapping(
                                      dof_handler.get_triangulation()),
                   dof_handler.get_fe());
    // The material id of a quadrilateral is the number of its first triangle.
    cell->reinit(iterator(k),
                 has_triangles ? triangles.cells[k].coarse_cell :
                                 iterator(k)->material_id(),
                 has_triangles ? triangles.triangle(triangles.cells[k]) :
                                 Triangle());
    return *cell;
  }

  const unsigned int *
  AssembledSpace::indices(const unsigned int k) const
  {
    std::transform(dofs(k), dofs(k) + n_dofs_per_cell, local_indices.begin(),
                   [&](const unsigned int dof) {
                     return partition.to_local(dof);
                   });
    return local_indices.data();
  }

  void
  AssembledSpace::find_edge_faces()
  {
    const Problem &problem = method.problem();
    for (unsigned int k = 0; k < n_cells(); ++k)
      for (unsigned int f = 0; f < (has_triangles ? 3U : 4U); ++f)
        if (problem.has_inner_terms() ||
            (has_triangles ? triangles.cells[k].neighbors[f] == no_index :
                             quadrilaterals[k].cell->at_boundary(f)))
          if (const unsigned int edge =
                coarse_edge_under(problem.topology, iterator(k), f);
              edge != no_index && problem.has_terms(edge))
            edge_faces.push_back({k, f, edge});
  }

  void
  AssembledSpace::find_held_unknowns()
  {
    const Problem     &problem = method.problem();
    std::vector<float> marks(partition.n_local());
    for (const Face &face : edge_faces)
      if (is_owned(face.cell) && !method.has_weak_conditions())
        with_cell(face.cell, [&](const Cell &cell) {
          for (unsigned int i = 0; i < n_dofs_per_cell; ++i)
            if (const Unknown &unknown = cell.unknowns()[i];
                unknown.lies_on_face(face.number) &&
                method.holds(face.coarse_edge, unknown))
              marks[partition.to_local(dofs(face.cell)[i])] = 1;
        });
    std::vector<FreeBody::Pin> pins = method.free_body().pins;
    for (const unsigned int vertex : problem.point_supports)
      pins.push_back({vertex, 0});
    require(has_triangles || pins.empty(),
            "A body that is free to move needs triangles.");
    for (const auto [vertex, component] : pins)
      for (const LevelCells::Cell &cell : triangles.cells)
        for (unsigned int v = 0; v < 3; ++v)
          // Children keep the numbers of their vertices, too.
          if (problem.mesh.triangles[cell.coarse_cell][v] == vertex &&
              norm(triangles.points[cell.vertices[v]] -
                   problem.mesh.vertices[vertex]) == 0)
            marks[partition.to_local(triangles.dofs(
              cell)[n_components(problem.strain) * v + component])] = 1;
    partition.compress(marks.data());
    partition.update_ghosts(marks.data());
    is_held.assign(marks.begin(), marks.end());
  }

  std::vector<bool>
  AssembledSpace::fixed_unknowns() const
  {
    std::vector<bool> fixed(is_held.begin(),
                            is_held.begin() + partition.n_owned());
    for (const unsigned int dof : hanging_dofs)
      if (partition.owns(dof))
        fixed[partition.to_local(dof)] = true;
    return fixed;
  }

  void
  AssembledSpace::compress(double *const load) const
  {
    for (const unsigned int dof : hanging_dofs)
      {
        const double share = std::exchange(load[partition.to_local(dof)], 0);
        resolve(dof, [&](const unsigned int master, const double weight) {
          load[partition.to_local(master)] += weight * share;
        });
      }
    partition.compress(load);
  }

  void
  AssembledSpace::distribute(double *const solution) const
  {
    partition.update_ghosts(solution);
    if (has_triangles)
      return;
    for (const unsigned int dof : hanging_dofs)
      {
        double sum = 0;
        resolve(dof, [&](const unsigned int master, const double weight) {
          sum += weight * solution[partition.to_local(master)];
        });
        solution[partition.to_local(dof)] = sum;
      }
    partition.update_ghosts(solution);
  }
} // namespace CornerMG::internal
