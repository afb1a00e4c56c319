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
    share_vertex(const Space                     &space,
                 const unsigned int               vertex,
                 const std::vector<unsigned int> &edges,
                 Functional                      &functional)
    {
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
      // The force at the corner of a plate is shared equally.
      for (const Share &share : shares)
        if (own < 1 && n_derivatives(problem.strain) == 1 &&
            space.owns(share.face.cell))
          add_weighted_flux(space, share.face, share.vertex,
                            (share.is_own ? 1 : 0) - own, functional);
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

    /**
     * The integrals of a corner's weights over one cell, and over its faces on
     * the sides of a sector.
     */
    DenseMatrix
    integrate_weights(const Space       &space,
                      const CornerTerms &corner,
                      const unsigned int sector,
                      const unsigned int k)
    {
      const HierarchicalCell cell = space.cell(k);
      const Triangle         part =
        space.mesh.cells[k].from_vertex(corner.sectors[sector].at.number);
      const unsigned int n =
        corner.terms.size() * n_components(space.method.problem().strain);
      std::vector<PointValue> weights;
      weights.reserve(n * cell.data_table().rule.size());
      const auto scale_last = [&](const double measure) {
        for (auto weight = weights.end() - n; weight != weights.end(); ++weight)
          *weight = {measure * weight->value, measure * weight->gradient, {}};
      };
      double area = cell.frame({}).axes.area();
      for (const QuadraturePoint &q : cell.data_table().rule)
        {
          corner.add_weights(sector, part.point(q.point), weights);
          area = cell.is_curved() ? cell.frame(q.point).axes.area() : area;
          scale_last(q.weight * area);
        }
      DenseMatrix sums = cell.integrate(cell.data_table(), weights, n);

      for (unsigned int f = 0; f < 3; ++f)
        for (unsigned int side = 0; side < 2; ++side)
          if (space.mesh.edges[space.mesh.cells[k].edges[f]].coarse_edge ==
                corner.sectors[sector].edges[side] &&
              corner.has_side_weights(sector, side))
            {
              const Table &table =
                Table::on_face(cell.own_degree, f, cell.own_degree + 4);
              weights.clear();
              for (const QuadraturePoint &q : table.rule)
                {
                  const Vec2 place = part.point(q.point);
                  corner.add_side_weights(sector, side,
                                          side == 0 ? place.x : place.y,
                                          weights);
                  scale_last(q.weight * norm(cell.frame(q.point).axes.face(f)));
                }
              const DenseMatrix on_face = cell.integrate(table, weights, n);
              for (std::size_t i = 0; i < sums.n_rows(); ++i)
                std::transform(sums[i], sums[i] + n, on_face[i], sums[i],
                               std::plus<>());
            }
      return sums;
    }

    /**
     * Gives integrate_weights() for the cells of one sector. The layers at a
     * corner repeat a few cells at half the size, which are integrated once.
     */
    class SectorIntegrals
    {
    public:
      SectorIntegrals(const Space       &space,
                      const CornerTerms &corner,
                      const unsigned int sector)
        : space(space)
        , corner(corner)
        , sector(sector)
      {
      }

      DenseMatrix
      operator()(const unsigned int k)
      {
        if (!corner.is_self_similar())
          return integrate_weights(space, corner, sector, k);
        const Triangle part =
          space.mesh.cells[k].from_vertex(corner.sectors[sector].at.number);
        const int    octave        = std::ilogb(part.diameter());
        const double up            = std::ldexp(1, -octave);
        const auto [entry, is_new] = known.try_emplace(
          {1. * space.mesh.degrees[k], up * part.origin.x, up * part.origin.y,
           up * part.edge_1.x, up * part.edge_1.y, up * part.edge_2.x,
           up * part.edge_2.y});
        if (is_new)
          entry->second = {octave, integrate_weights(space, corner, sector, k)};
        DenseMatrix       sums = entry->second.sums;
        const std::size_t n    = sums.n_columns() / corner.terms.size();
        for (std::size_t j = 0; j < sums.n_columns(); ++j)
          {
            const double factor = std::exp2(
              (octave - entry->second.octave) *
              (CornerTerms::cut_off_order - corner.terms[j / n].exponent));
            for (std::size_t i = 0; i < sums.n_rows(); ++i)
              sums[i][j] *= factor;
          }
        return sums;
      }

    private:
      /** The sums of a cell whose size is about 2^octave. */
      struct Known
      {
        int         octave = 0;
        DenseMatrix sums;
      };

      const Space       &space;
      const CornerTerms &corner;
      unsigned int       sector;

      /** By the degree, and the cell brought to a size between 1 and 2. */
      std::map<std::array<double, 7>, Known> known;
    };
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
  flux_functional(const Space                     &space,
                  const std::vector<unsigned int> &edges,
                  const unsigned int               component)
  {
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
                share_vertex(space, v, edges, functional);
          }
        else if (space.method.has_edge_terms(edge) && space.owns(face.cell))
          add_weak_flux(space, face, edge, functional);
    return functional;
  }

  std::vector<Functional>
  term_functionals(const Space &space, const CornerTerms &corner)
  {
    const CellPart     at = corner.sectors[0].at;
    const unsigned int base =
      space.vertices[space.mesh.coarse.triangles[at.cell][at.number]].base;
    const unsigned int      n = n_components(space.method.problem().strain);
    std::vector<Functional> functionals(corner.terms.size());
    for (std::size_t j = 0;
         j < functionals.size() && space.communicator.rank() == 0; ++j)
      {
        functionals[j].constant = corner.terms[j].constant;
        functionals[j].error    = corner.terms[j].error;
        for (unsigned int c = 0; c < n; ++c)
          functionals[j].entries.emplace_back(base + c,
                                              corner.terms[j].of_corner[c]);
      }
    const double least_distance = corner.least_distance();
    for (unsigned int sector = 0; sector < corner.sectors.size(); ++sector)
      {
        SectorIntegrals integrals(space, corner, sector);
        for (const unsigned int k :
             space.cells_in[corner.sectors[sector].at.cell])
          {
            const BisectionMesh::Cell &cell = space.mesh.cells[k];
            const Triangle             part =
              cell.from_vertex(corner.sectors[sector].at.number);
            if (!space.owns(k) ||
                norm(part.origin) + part.diameter() < least_distance)
              continue;
            const DenseMatrix sums   = integrals(k);
            const Layout     &layout = space.layout(k);
            for (std::size_t j = 0; j < functionals.size(); ++j)
              {
                std::vector<double> weights(layout.size());
                for (unsigned int c = 0; c < n; ++c)
                  {
                    for (unsigned int i = 0; i < sums.n_rows(); ++i)
                      weights[layout.function(i, c)] = sums[i][n * j + c];
                    // The weights are those of the solution less its value at
                    // the corner.
                    if (space.vertices[cell.vertices[0]].base == base)
                      weights[layout.constant(c)] = 0;
                    else
                      functionals[j].entries.emplace_back(
                        base + c, -weights[layout.constant(c)]);
                  }
                functionals[j].cells.emplace_back(k, std::move(weights));
              }
          }
      }
    return functionals;
  }
} // namespace CornerMG::internal::Hp
