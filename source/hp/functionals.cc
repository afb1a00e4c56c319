#include "hp/functionals.h"

namespace CornerMG::internal::Hp
{
  namespace
  {
    /**
     * Add a multiple of the integral of the solution's own flux against the
     * function of a vertex, over one face.
     */
    void
    add_weighted_flux(const Space       &space,
                      const CellPart     face,
                      const unsigned int vertex,
                      const double       factor,
                      Functional        &functional)
    {
      const Problem         &problem = space.method.problem();
      const HierarchicalCell cell    = space.cell(face.cell);
      const Vec2             center  = cell.frame({1. / 3, 1. / 3}).place;
      Shapes                 shapes;
      cell.tabulate_face(face.number, cell.own_degree + 2, shapes);
      std::vector<double> weights(cell.layout.size());
      for (unsigned int q = 0; q < shapes.points.size(); ++q)
        {
          const auto [place, weight, normal] = shapes.points[q];
          const Law law =
            problem.law(cell.coarse_cell, place + 0.01 * (center - place));
          for (unsigned int i = 0; i < weights.size(); ++i)
            weights[i] +=
              factor * weight * shapes(q, vertex).value *
              traction_of(problem.strain,
                          stress_of(law,
                                    strain_of(problem.strain, shapes(q, i),
                                              cell.unknowns()[i].component)),
                          normal, functional.component);
        }
      functional.cells.emplace_back(face.cell, std::move(weights));
    }

    /** Share the residual at a coarse vertex among the held faces there. */
    void
    share_vertex(const System                    &system,
                 const unsigned int               vertex,
                 const std::vector<unsigned int> &edges,
                 Functional                      &functional)
    {
      const Space   &space   = system.space;
      const Problem &problem = space.method.problem();
      struct Share
      {
        CellPart     face;
        unsigned int vertex;
        bool         is_own;
      };
      std::vector<Share> shares;
      for (const auto &[coarse_cell, v] :
           problem.topology.fan(problem.topology.vertex_cells[vertex]).cells)
        for (const unsigned int side : {v, (v + 2) % 3})
          if (const unsigned int e =
                problem.topology.cell_edges[coarse_cell][side];
              problem.holds(e, functional.component))
            for (const CellPart face : space.faces_on.at(e))
              for (const unsigned int end :
                   {face.number, (face.number + 1) % 3})
                if (const BisectionMesh::Cell &cell =
                      space.mesh.cells[face.cell];
                    cell.coarse_cell == coarse_cell &&
                    cell.vertices[end] == vertex)
                  shares.push_back(
                    {face, end,
                     std::binary_search(edges.begin(), edges.end(), e)});
      const double own = functional.held[vertex] =
        static_cast<double>(
          std::count_if(shares.begin(), shares.end(),
                        [](const Share &share) { return share.is_own; })) /
        static_cast<double>(shares.size());
      for (const auto &[face, end, is_own] : shares)
        if (own < 1 && n_derivatives(problem.strain) == 1 &&
            space.owns(face.cell))
          add_weighted_flux(space, face, end, (is_own ? 1 : 0) - own,
                            functional);
        else if (own < 1 && n_derivatives(problem.strain) == 2)
          {
            // The force at the corner of a plate is shared equally, and with it
            // some of the sides' own. The next vertices show how much that is.
            Functional next;
            next.held[space.mesh.cells[face.cell].vertices
                        [end == face.number ? (end + 1) % 3 : face.number]] = 1;
            const double force = system.evaluate({&next})[0].value;
            if (space.owns(face.cell))
              functional.rule_errors.emplace_back(face.cell,
                                                  std::abs(force) / 4);
          }
    }

    /** The shape functions hold the constant, whose row is the flux. */
    void
    add_weak_flux(const Space       &space,
                  const CellPart     face,
                  const unsigned int edge,
                  Functional        &functional)
    {
      const HierarchicalCell cell = space.cell(face.cell);
      DenseMatrix            matrix(cell.layout.size(), cell.layout.size());
      space.method.add_edge_terms(cell, face.number, edge,
                                  {matrix[0],
                                   static_cast<unsigned int>(matrix.stride())});
      std::vector<double> local(cell.layout.size());
      space.method.add_edge_load(cell, face.number, edge, local.data());
      const unsigned int row = cell.layout.constant(functional.component);
      functional.constant += local[row];
      std::transform(matrix[row], matrix[row] + local.size(), local.begin(),
                     std::negate<>());
      functional.cells.emplace_back(face.cell, std::move(local));
    }
  } // namespace

  Functional
  point_functional(const Space                     &space,
                   const Vec2                       point,
                   const std::vector<unsigned int> &sides,
                   const Reading                   &read,
                   const unsigned int               order)
  {
    const Problem &problem = space.method.problem();
    const double   share   = 1 / static_cast<double>(sides.size());
    Functional     functional;
    for (const unsigned int coarse_cell : sides)
      if (const auto [k, reference] = space.locate(point, coarse_cell);
          space.owns(k))
        {
          const HierarchicalCell cell = space.cell(k);
          Shapes                 shapes;
          cell.tabulate_at({reference}, shapes);
          std::vector<double> weights;
          weights.reserve(shapes.values.size());
          for (unsigned int i = 0; i < shapes.n_shapes; ++i)
            weights.push_back(share * read(coarse_cell, shapes(0, i),
                                           cell.unknowns()[i].component));
          functional.cells.emplace_back(k, std::move(weights));
          // On a held edge, the slope along it has no dual solution.
          if (order == 1)
            {
              const double stiffness =
                problem.coefficient(coarse_cell,
                                    cell.frame({1. / 3, 1. / 3}).place);
              const bool is_stress = n_components(problem.strain) > 1;
              functional.sensitivities.emplace_back(
                k, std::pow(cell.own_degree /
                              cell.frame(reference).axes.diameter(),
                            2 - n_derivatives(problem.strain)) /
                     std::sqrt(stiffness) * (is_stress ? stiffness : 1));
            }
        }
    return functional;
  }

  void
  subtract_rigid_motions(const System      &system,
                         const Vec2         point,
                         const unsigned int component,
                         Functional        &functional)
  {
    const std::vector<RigidMotion> &motions =
      system.space.method.free_body().motions;
    for (std::size_t k = 0;
         !motions.empty() && k < system.rigid_parts[0].cells.size(); ++k)
      {
        auto &[cell, weights] =
          functional.cells.emplace_back(system.rigid_parts[0].cells[k]);
        std::fill(weights.begin(), weights.end(), 0);
        for (std::size_t m = 0; m < motions.size(); ++m)
          for (std::size_t i = 0; i < weights.size(); ++i)
            weights[i] -=
              (component == 0 ? motions[m](point).x : motions[m](point).y) *
              system.rigid_parts[m].cells[k].second[i];
      }
  }

  Functional
  flux_functional(const System                    &system,
                  const std::vector<unsigned int> &edges,
                  const unsigned int               component)
  {
    const Space   &space   = system.space;
    const Problem &problem = space.method.problem();
    Functional     functional;
    functional.component = component;
    for (const unsigned int edge : edges)
      for (const CellPart face : space.faces_on.at(edge))
        if (problem.holds(edge, component))
          {
            for (const unsigned int v :
                 space.mesh
                   .edges[space.mesh.cells[face.cell].edges[face.number]]
                   .vertices)
              if (functional.held.emplace(v, 1).second &&
                  v < problem.mesh.vertices.size())
                share_vertex(system, v, edges, functional);
          }
        else if (space.method.has_edge_terms(edge) && space.owns(face.cell))
          add_weak_flux(space, face, edge, functional);
    return functional;
  }
} // namespace CornerMG::internal::Hp
