#include "hp/term_functionals.h"

namespace CornerMG::internal::Hp
{
  namespace
  {
    /**
     * The weights are no polynomials, so they need a rule of this degree even
     * where the solution has a low one.
     */
    constexpr unsigned int least_rule = 18;

    /** A coarser rule shows the error of that one. */
    constexpr unsigned int check_rule = 10;

    unsigned int
    rule_for(const unsigned int degree)
    {
      return std::clamp(2 * degree + 4, least_rule,
                        2 * Hierarchical::highest_degree);
    }

    /**
     * The integrals of a corner's weights against the shape functions of the
     * cells of one sector, by a rule of some degree. The layers at a corner
     * repeat a few cells at half the size, whose weights are found once.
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
        , n(corner.terms.size() * n_components(space.method.problem().strain))
      {
      }

      DenseMatrix
      operator()(const unsigned int k, const unsigned int rule)
      {
        if (corner.is_self_similar())
          return from_similar_cell(k, rule);
        DenseMatrix sums =
          space.cell(k).integrate(Table::inside(space.mesh.degrees[k], rule),
                                  weights_inside(k, rule), n);
        for (unsigned int f = 0; f < 3; ++f)
          for (unsigned int side = 0; side < 2; ++side)
            if (space.mesh.edges[space.mesh.cells[k].edges[f]].coarse_edge ==
                  corner.sectors[sector].edges[side] &&
                corner.has_side_weights(sector, side))
              add_face(k, f, side, rule, sums);
        return sums;
      }

    private:
      /** The first cell of a shape, whose size is about 2^octave. */
      struct Known
      {
        unsigned int            cell   = 0;
        int                     octave = 0;
        std::vector<PointValue> weights;

        /** Its integrals for each degree that was asked for. */
        std::map<unsigned int, DenseMatrix> sums;
      };

      /** A cell within the reference triangle of the sector. */
      Triangle
      part_of(const unsigned int k) const
      {
        return space.mesh.cells[k].from_vertex(
          corner.sectors[sector].at.number);
      }

      void
      scale_last(const double measure, std::vector<PointValue> &weights) const
      {
        for (auto weight = weights.end() - n; weight != weights.end(); ++weight)
          *weight = {measure * weight->value, measure * weight->gradient, {}};
      }

      std::vector<PointValue>
      weights_inside(const unsigned int k, const unsigned int rule) const
      {
        const HierarchicalCell  cell   = space.cell(k);
        const Triangle          part   = part_of(k);
        const TriangleRule     &points = triangle_rule(rule);
        std::vector<PointValue> weights;
        weights.reserve(n * points.size());
        double area = cell.frame({}).axes.area();
        for (const QuadraturePoint &q : points)
          {
            corner.add_weights(sector, part.point(q.point), weights);
            area = cell.is_curved() ? cell.frame(q.point).axes.area() : area;
            scale_last(q.weight * area, weights);
          }
        return weights;
      }

      void
      add_face(const unsigned int k,
               const unsigned int face,
               const unsigned int side,
               const unsigned int rule,
               DenseMatrix       &sums) const
      {
        const HierarchicalCell cell = space.cell(k);
        const Table           &table =
          Table::on_face(cell.own_degree, face, rule / 2 + 2);
        std::vector<PointValue> weights;
        for (const QuadraturePoint &q : table.rule)
          {
            const Vec2 place = part_of(k).point(q.point);
            corner.add_side_weights(sector, side, side == 0 ? place.x : place.y,
                                    weights);
            scale_last(q.weight * norm(cell.frame(q.point).axes.face(face)),
                       weights);
          }
        const DenseMatrix on_face = cell.integrate(table, weights, n);
        for (std::size_t i = 0; i < sums.n_rows(); ++i)
          std::transform(sums[i], sums[i] + n, on_face[i], sums[i],
                         std::plus<>());
      }

      DenseMatrix
      from_similar_cell(const unsigned int k, const unsigned int rule)
      {
        const Triangle part   = part_of(k);
        const int      octave = std::ilogb(part.diameter());
        const double   up     = std::ldexp(1, -octave);
        Known &first = known[{1. * rule, up * part.origin.x, up * part.origin.y,
                              up * part.edge_1.x, up * part.edge_1.y,
                              up * part.edge_2.x, up * part.edge_2.y}];
        if (first.weights.empty())
          first = {k, octave, weights_inside(k, rule), {}};
        const unsigned int degree = space.mesh.degrees[k];
        if (first.sums.count(degree) == 0)
          first.sums[degree] =
            HierarchicalCell(space.method.problem(),
                             space.mesh.cells[first.cell], degree)
              .integrate(Table::inside(degree, rule), first.weights, n);
        DenseMatrix sums = first.sums[degree];
        for (std::size_t j = 0; j < n; ++j)
          {
            const double factor =
              std::exp2((octave - first.octave) *
                        (CornerTerms::cut_off_order -
                         corner.terms[j * corner.terms.size() / n].exponent));
            for (std::size_t i = 0; i < sums.n_rows(); ++i)
              sums[i][j] *= factor;
          }
        return sums;
      }

      const Space       &space;
      const CornerTerms &corner;
      unsigned int       sector;

      /** The number of weights at a point: each component of each term. */
      unsigned int n;

      /** By the rule, and the cell brought to a size of about 1. */
      std::map<std::array<double, 7>, Known> known;
    };

    /**
     * The error of a rule on a cell, from its difference to the check and the
     * size of its terms.
     */
    double
    rule_error(const double       difference,
               const double       size,
               const unsigned int rule,
               const bool         touches_corner)
    {
      // At the corner the error falls only like a power of the rule's degree.
      if (touches_corner || !(difference < size))
        return difference;
      // Elsewhere the digits grow with it. Two thirds of that are counted on.
      return difference * std::pow(difference / size,
                                   2. / 3 * (rule - check_rule) / check_rule);
    }

    /** Add the terms of an owned cell, less the value at the entry @p base. */
    void
    add_cell(const System            &system,
             const unsigned int       k,
             const unsigned int       base,
             const bool               touches_corner,
             SectorIntegrals         &integrals,
             std::vector<Functional> &functionals)
    {
      const Space       &space  = system.space;
      const Layout      &layout = space.layout(k);
      const unsigned int n      = n_components(space.method.problem().strain);
      const unsigned int rule   = rule_for(layout.degree);
      const DenseMatrix  sums   = integrals(k, rule),
                        check   = integrals(k, check_rule);
      const bool has_base =
        space.vertices[space.mesh.cells[k].vertices[0]].base == base;
      std::vector<double> u = system.solution(k);
      for (unsigned int c = 0; c < n; ++c)
        u[layout.constant(c)] -= system.entry(base + c);

      for (std::size_t j = 0; j < functionals.size(); ++j)
        {
          std::vector<double> weights(layout.size());
          double              difference = 0, size = 0;
          for (unsigned int c = 0; c < n; ++c)
            {
              for (unsigned int i = 0; i < sums.n_rows(); ++i)
                {
                  const unsigned int own = layout.function(i, c);
                  weights[own]           = sums[i][n * j + c];
                  difference += (weights[own] - check[i][n * j + c]) * u[own];
                  size += std::abs(weights[own] * u[own]);
                }
              if (has_base)
                weights[layout.constant(c)] = 0;
              else
                functionals[j].entries.emplace_back(
                  base + c, -weights[layout.constant(c)]);
            }
          functionals[j].cells.emplace_back(k, std::move(weights));
          functionals[j].rule_errors.emplace_back(
            k, rule_error(std::abs(difference), size, rule, touches_corner));
        }
    }
  } // namespace

  std::vector<Functional>
  term_functionals(const System &system, const CornerTerms &corner)
  {
    const Space       &space  = system.space;
    const CellPart     at     = corner.sectors[0].at;
    const unsigned int vertex = space.mesh.coarse.triangles[at.cell][at.number];
    const unsigned int base   = space.vertices[vertex].base;
    const unsigned int n      = n_components(space.method.problem().strain);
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
            if (space.owns(k) &&
                norm(part.origin) + part.diameter() >= least_distance)
              add_cell(system, k, base,
                       std::count(cell.vertices.begin(), cell.vertices.end(),
                                  vertex) > 0,
                       integrals, functionals);
          }
      }
    return functionals;
  }
} // namespace CornerMG::internal::Hp
