#include <cornermg/base/row_operations.h>

#include "backend/plot_fields.h"
#include "hp/solution.h"

namespace CornerMG::internal::Hp
{
  namespace
  {
    /** The points (i, j) / n of the reference triangle, row by row. */
    TriangleRule
    lattice(const unsigned int n)
    {
      TriangleRule points;
      for (unsigned int j = 0; j <= n; ++j)
        for (unsigned int i = 0; i + j <= n; ++i)
          points.push_back({{1. * i / n, 1. * j / n}, 1});
      return points;
    }

    /** The n² quadratic triangles on lattice(2 n). */
    std::vector<std::array<unsigned int, 6>>
    pieces_of(const unsigned int n)
    {
      const auto at = [&](const unsigned int i, const unsigned int j) {
        return j * (4 * n + 3 - j) / 2 + i;
      };
      std::vector<std::array<unsigned int, 6>> pieces;
      for (unsigned int j = 0; j < 2 * n; j += 2)
        for (unsigned int i = 0; i + j < 2 * n; i += 2)
          {
            pieces.push_back({at(i, j), at(i + 2, j), at(i, j + 2),
                              at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)});
            if (i + j + 2 < 2 * n)
              pieces.push_back({at(i + 2, j + 2), at(i, j + 2), at(i + 2, j),
                                at(i + 1, j + 2), at(i + 1, j + 1),
                                at(i + 2, j + 1)});
          }
      return pieces;
    }

    /** A cell of some degree in n² pieces. */
    struct Pieces
    {
      Pieces(const unsigned int degree,
             const unsigned int n,
             const bool         has_centers)
        : cells(pieces_of(n))
        , nodes(lattice(2 * n))
        , values(nodes.size(), Hierarchical::n_functions(degree) + 1)
        , centers(degree, has_centers ? center_points() : TriangleRule())
      {
        for (std::size_t q = 0; q < nodes.size(); ++q)
          {
            double *value = values[q];
            for (const PointValue &shape :
                 Hierarchical::evaluate(degree, nodes[q].point))
              *value++ = shape.value;
            *value = 1;
          }
      }

      TriangleRule
      center_points() const
      {
        TriangleRule points;
        for (const auto &cell : cells)
          points.push_back(
            {(1. / 3) * (nodes[cell[0]].point + nodes[cell[1]].point +
                         nodes[cell[2]].point),
             1});
        return points;
      }

      std::vector<std::array<unsigned int, 6>> cells;
      TriangleRule                             nodes;

      /** Those of the functions of a Layout at the nodes. */
      DenseMatrix values;

      Table centers;
    };
  } // namespace

  SystemSolution::SystemSolution(const System &system)
    : SystemSolution(system.space, system.solution())
  {
    const std::vector<RigidMotion> &motions =
      system.space.method.free_body().motions;
    for (std::size_t m = 0; m < motions.size(); ++m)
      {
        const double share = system.evaluate({&system.rigid_parts[m]})[0].value;
        rigid_part         = {motions[m].center,
                              rigid_part.shift + share * motions[m].shift,
                              rigid_part.turn + share * motions[m].turn};
      }
  }

  PointValues
  SystemSolution::at(const unsigned int k,
                     const Shapes      &shapes,
                     const unsigned int q) const
  {
    const Vec2                  rigid = rigid_part(shapes.points[q].place);
    PointValues                 u     = {{{-rigid.x, {0, rigid_part.turn}, {}},
                                          {-rigid.y, {-rigid_part.turn, 0}, {}}}};
    const std::vector<Unknown> &unknowns = space.layout(k).unknowns;
    for (unsigned int i = 0; i < unknowns.size(); ++i)
      u[unknowns[i].component].add(cells[k - space.first_owned][i],
                                   shapes(q, i));
    return u;
  }

  FieldValues
  SystemSolution::fields_at(const unsigned int k,
                            const Shapes      &shapes,
                            const unsigned int q) const
  {
    const Problem &problem = space.method.problem();
    const auto     u       = at(k, shapes, q);
    // The point may lie on the border of its material.
    const Vec2 center = space.cell(k).frame({1. / 3, 1. / 3}).place;
    const Law  law    = problem.law(space.mesh.cells[k].coarse_cell,
                                    shapes.points[q].place +
                                      1e-6 * (center - shapes.points[q].place));
    return field_values(problem, law, u);
  }

  void
  SystemSolution::sample(const SampleRequest & /*request*/,
                         const Visitor &visit) const
  {
    std::vector<double> data(Samples::stride * 6 * max_components);
    Shapes              shapes;
    for (unsigned int k = space.first_owned; k < space.end_owned; ++k)
      if (const HierarchicalCell cell = space.cell(k); cell.is_resolved())
        {
          cell.tabulate(cell.data_table(), shapes);
          for (unsigned int q = 0; q < shapes.points.size(); ++q)
            {
              std::size_t row = 0;
              for (const auto &[value, gradient, hessian] : at(k, shapes, q))
                for (const double entry : {value, gradient.x, gradient.y,
                                           hessian.xx, hessian.yy, hessian.xy})
                  data[Samples::stride * row++] = entry;
              visit({shapes.points[q].place,
                     {},
                     1,
                     shapes.points[q].weight,
                     cell.coarse_cell,
                     data.data()},
                    0);
            }
        }
  }

  PointValue
  SystemSolution::evaluate(const Vec2 point) const
  {
    PointValue         value;
    const unsigned int coarse_cell = space.mesh.coarse.find_cell(point);
    if (coarse_cell == no_index)
      return mean_over_ranks(value, 0, point);
    const auto [k, reference] = space.locate(point, coarse_cell);
    if (space.owns(k))
      {
        Shapes shapes;
        space.cell(k).tabulate_at({reference}, shapes);
        value = at(k, shapes, 0)[0];
      }
    return mean_over_ranks(value, space.owns(k) ? 1 : 0, point);
  }

  void
  SystemSolution::sample_edges(
    const EdgeCondition                            condition,
    const unsigned int                             n_points,
    const std::function<void(const EdgeSample &)> &visit) const
  {
    Shapes shapes;
    for (const auto &[edge, faces] : space.faces_on)
      for (const auto [k, face] : faces)
        if (space.method.problem().condition(edge) == condition &&
            space.owns(k))
          {
            space.cell(k).tabulate_face(face, n_points + space.mesh.degrees[k],
                                        shapes);
            for (unsigned int q = 0; q < shapes.points.size(); ++q)
              {
                const auto u = at(k, shapes, q);
                visit({edge,
                       shapes.points[q].place,
                       shapes.points[q].weight,
                       {u[0].value, u[1].value}});
              }
          }
  }

  std::vector<unsigned int>
  SystemSolution::divisions(const double share, const bool follows_degree) const
  {
    const double              domain = space.mesh.coarse.length_scale();
    std::vector<unsigned int> counts;
    for (unsigned int k = space.first_owned; k < space.end_owned; ++k)
      {
        const HierarchicalCell cell = space.cell(k);
        const double           size =
          std::sqrt(2 * cell.frame({1. / 3, 1. / 3}).axes.area()) / domain;
        // A cell that is far below a piece needs no detail, and one below the
        // square of that is not seen.
        const double for_degree =
          share < 1 && follows_degree ?
            std::min(cell.own_degree / 2., size / (share * share)) :
            1;
        counts.push_back(cell.is_resolved() && size > std::pow(share / 4, 6) ?
                           static_cast<unsigned int>(
                             std::ceil(std::max(size / share, for_degree))) :
                           0);
        if (share >= 1)
          counts.back() = std::min(counts.back(), 1U);
      }
    return counts;
  }

  std::size_t
  SystemSolution::n_pieces(const double share) const
  {
    double sum = 0;
    for (const unsigned int n : divisions(share, true))
      sum += n * n;
    return std::llround(communicator().sum(sum));
  }

  PlotMesh
  SystemSolution::plot() const
  {
    return plot(1. / 64);
  }

  PlotMesh
  SystemSolution::plot(const double share, const bool has_stresses) const
  {
    const Problem &problem = space.method.problem();
    PlotMesh       mesh{{}, 6, {}, {}, {}};
    declare_fields(*problem.model, mesh);
    if (!has_stresses)
      mesh.cell_fields.clear();

    std::map<std::pair<unsigned int, unsigned int>, Pieces> tables;
    const std::vector<unsigned int> counts = divisions(share, has_stresses);
    Shapes                          shapes;
    for (unsigned int k = space.first_owned; k < space.end_owned; ++k)
      {
        const unsigned int n = counts[k - space.first_owned];
        if (n == 0)
          continue;
        const HierarchicalCell cell = space.cell(k);
        const auto &[pieces, nodes, values, centers] =
          tables
            .try_emplace({cell.own_degree, n}, cell.own_degree, n, has_stresses)
            .first->second;
        for (const auto &piece : pieces)
          for (const unsigned int node : piece)
            mesh.cells.push_back(mesh.points.size() + node);
        for (unsigned int q = 0; q < nodes.size(); ++q)
          {
            mesh.points.push_back(cell.frame(nodes[q].point).place);
            std::array<double, max_components> u{};
            for (unsigned int c = 0; c < n_components(problem.strain); ++c)
              u[c] = row_dot(
                cell.layout.n_functions + 1, values[q],
                &cells[k - space.first_owned][cell.layout.function(0, c)]);
            add_point_values(Vec2{u[0], u[1]} - rigid_part(mesh.points.back()),
                             mesh);
          }
        if (has_stresses)
          cell.tabulate(centers, shapes);
        for (unsigned int q = 0; q < centers.rule.size(); ++q)
          add_cell_values(fields_at(k, shapes, q), mesh);
      }
    return mesh;
  }

  std::vector<Range>
  SystemSolution::extremes(const std::vector<Annulus> &excluded) const
  {
    const std::vector<std::string> names =
      field_names(*space.method.problem().model);
    struct Candidate
    {
      double       height;
      unsigned int cell;
      Vec2         reference;
    };
    // Entry 2 i is for the least value of quantity i, and the next for its
    // greatest.
    Shapes     shapes;
    const auto heights = [&](const unsigned int k, const unsigned int q) {
      const FieldValues fields      = fields_at(k, shapes, q);
      const bool        is_excluded = lies_in(excluded, shapes.points[q].place);
      std::array<double, 2 * std::tuple_size_v<FieldValues>> all{};
      for (std::size_t j = 0; j < all.size(); ++j)
        all[j] = j > 1 && is_excluded ?
                   -std::numeric_limits<double>::infinity() :
                   (j % 2 == 0 ? -1 : 1) * fields[j / 2];
      return all;
    };
    std::vector<std::vector<Candidate>> candidates(2 * names.size());
    std::map<unsigned int, Table>       tables;
    // In smaller shares of a coarse cell, the moments of a plate that turns are
    // round-off.
    constexpr double smallest_cell = 1e-7;
    for (unsigned int k = space.first_owned; k < space.end_owned; ++k)
      if (const HierarchicalCell cell = space.cell(k);
          cell.is_resolved() && space.mesh.cells[k].size() > smallest_cell)
        {
          if (tables.count(cell.own_degree) == 0)
            tables.emplace(cell.own_degree,
                           Table(cell.own_degree, lattice(cell.own_degree)));
          const Table &table = tables.at(cell.own_degree);
          cell.tabulate(table, shapes);
          for (unsigned int q = 0; q < table.rule.size(); ++q)
            {
              const auto all = heights(k, q);
              for (std::size_t j = 0; j < candidates.size(); ++j)
                if (const Candidate own{all[j], k, table.rule[q].point}; q == 0)
                  candidates[j].push_back(own);
                else if (own.height > candidates[j].back().height)
                  candidates[j].back() = own;
            }
        }

    // Climb from the best points of the best cells, with ever shorter steps.
    constexpr std::size_t  n_starts = 6;
    constexpr unsigned int n_steps  = 14;
    std::vector<Extreme>   best(candidates.size(),
                                {-std::numeric_limits<double>::infinity(), {}});
    for (std::size_t j = 0; j < candidates.size(); ++j)
      {
        std::vector<Candidate> &list = candidates[j];
        std::sort(list.begin(), list.end(),
                  [](const Candidate &a, const Candidate &b) {
                    return a.height > b.height;
                  });
        list.resize(std::min(list.size(), n_starts));
        for (Candidate &own : list)
          {
            const HierarchicalCell cell = space.cell(own.cell);
            for (unsigned int step = 0; step < n_steps; ++step)
              {
                std::vector<Vec2> trials;
                for (const Vec2 way : {Vec2{1, 0}, Vec2{0, 1}, Vec2{-1, 1},
                                       Vec2{-1, 0}, Vec2{0, -1}, Vec2{1, -1}})
                  if (const Vec2 trial =
                        own.reference +
                        (std::pow(0.6, step + 1) / cell.own_degree) * way;
                      depth_in_reference_cell(trial) > -1e-12)
                    trials.push_back(trial);
                cell.tabulate_at(trials, shapes);
                for (unsigned int q = 0; q < trials.size(); ++q)
                  if (const double height = heights(own.cell, q)[j];
                      height > own.height)
                    own = {height, own.cell, trials[q]};
              }
            if (own.height > best[j].value)
              best[j] = {own.height, cell.frame(own.reference).place};
          }
        for (const Extreme &other : communicator().gather(std::vector{best[j]}))
          best[j] = other.value >= best[j].value ? other : best[j];
      }
    std::vector<Range> ranges;
    ranges.reserve(names.size());
    for (std::size_t i = 0; i < names.size(); ++i)
      ranges.push_back(
        {names[i], {-best[2 * i].value, best[2 * i].point}, best[2 * i + 1]});
    return ranges;
  }
} // namespace CornerMG::internal::Hp
