#include "hp/space.h"

namespace CornerMG::internal::Hp
{
  namespace
  {
    /** A vertex with this much of a coarse one's weight rises from it. */
    constexpr double anchor_weight = 15. / 16;

    /** Data is read at so many points more than the degree. */
    constexpr unsigned int extra_points = 5;

    unsigned int
    share_of(const Mesh         &mesh,
             const unsigned int  rank,
             const Communicator &communicator)
    {
      return mesh.cells.size() * rank / communicator.size();
    }
  } // namespace

  Space::Space(const Method       &method,
               const Mesh         &mesh,
               const Communicator &communicator)
    : method(method)
    , mesh(mesh)
    , communicator(communicator)
    , first_owned(share_of(mesh, communicator.rank(), communicator))
    , end_owned(share_of(mesh, communicator.rank() + 1, communicator))
    , vertices(mesh.n_vertices())
    , cells_in(mesh.coarse.triangles.size())
    , n_components(CornerMG::n_components(method.problem().strain))
    , layouts(highest_degree + 1)
  {
    const Problem &problem = method.problem();
    for (unsigned int k = 0; k < mesh.cells.size(); ++k)
      {
        if (layouts[mesh.degrees[k]] == nullptr)
          layouts[mesh.degrees[k]] =
            &Layout::of(problem.strain, mesh.degrees[k]);
        cells_in[mesh.cells[k].coarse_cell].push_back(k);
        for (unsigned int f = 0; f < 3; ++f)
          if (const unsigned int edge =
                mesh.edges[mesh.cells[k].edges[f]].coarse_edge;
              edge != no_index && problem.has_terms(edge))
            faces_on[edge].push_back({k, f});
      }
    number_vertices();
    for (const BisectionMesh::Edge &edge : mesh.edges)
      {
        const auto [a, b] = edge.cells;
        const unsigned int degree =
          std::min(mesh.degrees[a], mesh.degrees[b == no_index ? a : b]);
        edges.push_back(
          {degree, add_entries(n_components * (degree - 1) +
                               (method.element().has_slopes() ? degree : 0))});
      }

    hold_coarse_vertices();
    for (const auto &[edge, faces] : faces_on)
      for (const CellPart face : faces)
        {
          if (problem.holds(edge, 0) || problem.holds(edge, n_components - 1))
            hold_face(edge, face);
          if (holds_slope(problem.condition(edge)))
            hold_slopes(edge, face);
        }
    for (unsigned int &number : free_numbers)
      number = number == no_index ? no_index : n_free++;
    for (const Vertex &vertex : vertices)
      for (unsigned int c = 0; c < n_components; ++c)
        if (vertex.anchor != no_index &&
            free_numbers[vertex.rise + c] == no_index)
          held_rises.emplace(n_components * vertex.anchor + c, vertex.rise + c);
  }

  unsigned int
  Space::add_entries(const unsigned int count)
  {
    free_numbers.resize(free_numbers.size() + count);
    held_values.resize(free_numbers.size());
    return free_numbers.size() - count;
  }

  void
  Space::hold(const unsigned int entry, const double value)
  {
    free_numbers[entry] = no_index;
    held_values[entry]  = value;
  }

  void
  Space::number_vertices()
  {
    const Problem &problem = method.problem();
    for (const unsigned int part : problem.floating_parts())
      floating_entries[part] = add_entries(n_components);
    for (const auto &[edge, faces] : faces_on)
      if (problem.condition(edge) == EdgeCondition::floating)
        for (const auto [k, f] : faces)
          for (const unsigned int v :
               mesh.edges[mesh.cells[k].edges[f]].vertices)
            if (vertices[v].base == no_index)
              {
                // The reaction of its rise is the flux at this vertex.
                vertices[v] = {floating_entries.at(problem.part_of(edge)),
                               add_entries(n_components)};
                hold(vertices[v].rise, 0);
              }
    for (unsigned int v = 0; v < mesh.coarse.vertices.size(); ++v)
      if (vertices[v].base == no_index &&
          problem.topology.vertex_cells[v].cell != no_index)
        vertices[v].base = add_entries(n_components);
    for (const BisectionMesh::Cell &cell : mesh.cells)
      for (unsigned int i = 0; i < 3; ++i)
        if (Vertex &vertex = vertices[cell.vertices[i]];
            vertex.base == no_index)
          {
            const unsigned int home = cell.home();
            const unsigned int anchor =
              mesh.coarse.triangles[cell.coarse_cell][home];
            vertex = cell.weights[i][home] >= anchor_weight ?
                       Vertex{vertices[anchor].base, add_entries(n_components),
                              anchor} :
                       Vertex{add_entries(n_components)};
          }
  }

  void
  Space::hold_coarse_vertices()
  {
    const Problem &problem = method.problem();
    // Where the data jumps, the vertex gets the mean.
    std::map<unsigned int, std::vector<double>> values;
    for (const auto &entry : faces_on)
      if (const unsigned int e = entry.first;
          problem.condition(e) != EdgeCondition::floating)
        for (unsigned int end = 0; end < 2; ++end)
          for (unsigned int c = 0; c < n_components; ++c)
            if (problem.holds(e, c))
              values[vertices[problem.topology.edges[e].vertices[end]].base + c]
                .push_back(
                  method.data.side(problem.boundary_data(e, c), e, end).start);
    for (const auto &[entry, list] : values)
      hold(entry, (*std::min_element(list.begin(), list.end()) +
                   *std::max_element(list.begin(), list.end())) /
                    2);
    for (const unsigned int v : problem.point_supports)
      if (values.count(vertices[v].base) == 0)
        hold(vertices[v].base, 0);

    for (const auto [v, c] : method.free_body().pins)
      hold(vertices[v].base + c, 0);

    // With fluxes alone, a vertex of the stiffest cell sets the level until the
    // mean does.
    if (!problem.is_floating())
      return;
    std::pair<double, unsigned int> stiffest;
    for (unsigned int cell = 0; cell < mesh.coarse.triangles.size(); ++cell)
      stiffest = std::max(
        stiffest,
        {problem.coefficient(cell, mesh.coarse.triangle(cell).center()), cell});
    hold(vertices[mesh.coarse.triangles[stiffest.second][0]].base, 0);
  }

  void
  Space::hold_face(const unsigned int coarse_edge, const CellPart face)
  {
    const Problem             &problem = method.problem();
    const BisectionMesh::Cell &cell    = mesh.cells[face.cell];
    const unsigned int         number  = cell.edges[face.number];
    const auto [degree, first]         = edges[number];

    // The shares of the way along the coarse edge, from its nearer end.
    const std::array<unsigned int, 2> &ends =
      problem.topology.edges[coarse_edge].vertices;
    const auto weight_of = [&](const unsigned int vertex,
                               const unsigned int coarse_vertex) {
      const auto &corners = mesh.coarse.triangles[cell.coarse_cell];
      return cell
        .weights[std::find(cell.vertices.begin(), cell.vertices.end(), vertex) -
                 cell.vertices.begin()]
                [std::find(corners.begin(), corners.end(), coarse_vertex) -
                 corners.begin()];
    };
    const std::array<unsigned int, 2> &own = mesh.edges[number].vertices;
    const unsigned int                 end =
      weight_of(own[0], ends[1]) + weight_of(own[1], ends[1]) > 1 ? 1 : 0;
    const std::array<double, 2> t = {weight_of(own[0], ends[1 - end]),
                                     weight_of(own[1], ends[1 - end])};

    for (unsigned int c = 0; c < n_components; ++c)
      {
        if (!problem.holds(coarse_edge, c))
          continue;
        const EdgeData::Side g =
          method.data.side(problem.boundary_data(coarse_edge, c), coarse_edge,
                           end);
        std::array<double, 2> rises = {g.rise(t[0]), g.rise(t[1])};
        for (unsigned int i = 0;
             i < 2 && problem.condition(coarse_edge) != EdgeCondition::floating;
             ++i)
          {
            const Vertex &vertex = vertices[own[i]];
            // A gap of round-off between the two sides of a corner would be a
            // jump in its deepest layers.
            const double noise =
              1e-13 * (std::abs(g.start) +
                       (g.germ != nullptr ? g.germ->largest : 0)) +
              (g.germ != nullptr ? 100 * g.germ->dropped : 0);
            const double gap  = g.start - held_values[vertex.base + c];
            const double step = std::abs(gap) <= noise ? 0 : gap;
            if (own[i] < mesh.coarse.vertices.size())
              rises[i] = t[i] == 0 ? -step : -gap;
            else if (vertex.rise != no_index)
              hold(vertex.rise + c,
                   rises[i] + (vertex.anchor == ends[end] ? step : gap));
            else
              hold(vertex.base + c, g.start + rises[i]);
          }
        const std::vector<double> coefficients =
          Hierarchical::face_coefficients(
            degree,
            [&](const double s) {
              return g.rise(t[0] + s * (t[1] - t[0])) - (1 - s) * rises[0] -
                     s * rises[1];
            },
            degree + extra_points);
        for (unsigned int k = 0; k + 1 < degree; ++k)
          hold(first + c * (degree - 1) + k, coefficients[k]);
      }
  }

  void
  Space::hold_slopes(const unsigned int coarse_edge, const CellPart face)
  {
    const Problem     &problem = method.problem();
    const unsigned int number  = mesh.cells[face.cell].edges[face.number];
    const auto [degree, first] = edges[number];
    const bool is_forward      = mesh.edges[number].vertices[0] ==
                            mesh.cells[face.cell].vertices[face.number];
    const HierarchicalCell own = cell(face.cell);
    std::vector<double>    sums(degree);
    for (const LinePoint &q : gauss_rule(degree + extra_points))
      {
        if (problem.boundary_data(coarse_edge).is_zero())
          break;
        const auto [place, axes, bend] = own.frame(
          reference_face_point(face.number, is_forward ? q.t : 1 - q.t));
        const double slope =
          problem.boundary_value(coarse_edge, place,
                                 ((is_forward ? 1 : -1) /
                                  norm(axes.face(face.number))) *
                                   axes.scaled_normal(face.number));
        const std::vector<double> values =
          Hierarchical::legendre(degree - 1, q.t);
        for (unsigned int k = 0; k < degree; ++k)
          sums[k] += (2 * k + 1) * q.weight * slope * values[k];
      }
    for (unsigned int k = 0; k < degree; ++k)
      hold(first + degree - 1 + k, sums[k]);
  }

  void
  Space::find_links(const unsigned int k, std::vector<Link> &links) const
  {
    const BisectionMesh::Cell &own   = mesh.cells[k];
    const Layout              &local = layout(k);
    const unsigned int         base  = vertices[own.vertices[0]].base;
    links.clear();
    for (unsigned int c = 0; c < n_components; ++c)
      {
        links.push_back({local.constant(c), base + c, 1});
        for (unsigned int v = 0; v < 3; ++v)
          {
            const Vertex &vertex = vertices[own.vertices[v]];
            if (vertex.base != base)
              links.insert(links.end(),
                           {{local.function(v, c), vertex.base + c, 1},
                            {local.function(v, c), base + c, -1}});
            if (vertex.rise != no_index)
              links.push_back({local.function(v, c), vertex.rise + c, 1});
          }
      }
    for (unsigned int f = 0; f < 3; ++f)
      {
        const auto [degree, first] = edges[own.edges[f]];
        const double turn =
          mesh.edges[own.edges[f]].vertices[0] == own.vertices[f] ? 1 : -1;
        unsigned int entry = first;
        for (unsigned int c = 0; c < n_components; ++c)
          for (unsigned int j = 2; j <= degree; ++j)
            links.push_back(
              {local.function(Hierarchical::on_face(local.degree, f, j), c),
               entry++, j % 2 == 0 ? 1 : turn});
        for (unsigned int j = 0; j < degree && local.unknowns.back().is_slope;
             ++j)
          links.push_back({local.slope(f, j), entry++, j % 2 == 0 ? turn : 1});
      }
  }

  bool
  Space::has_one_base(const unsigned int k) const
  {
    const auto &[a, b, c] = mesh.cells[k].vertices;
    return vertices[a].base == vertices[b].base &&
           vertices[a].base == vertices[c].base;
  }

  std::map<unsigned int, double>
  Space::spread(const std::map<unsigned int, double> &values,
                const unsigned int                    component) const
  {
    std::map<unsigned int, double> entries;
    for (const auto &[v, value] : values)
      {
        entries[(vertices[v].rise != no_index ? vertices[v].rise :
                                                vertices[v].base) +
                component] += value;
        for (auto [rise, end] =
               held_rises.equal_range(n_components * v + component);
             rise != end; ++rise)
          entries[rise->second] -= value;
      }
    return entries;
  }

  Space::Place
  Space::locate(const Vec2 point, const unsigned int coarse_cell) const
  {
    const CellMap       map = method.problem().cell_map(coarse_cell);
    std::array<Vec2, 3> references;
    for (unsigned int v = 0; v < 3; ++v)
      references[v] = map.from_vertex(v).reference_point(point);
    Place  best{};
    double best_depth = -std::numeric_limits<double>::infinity();
    for (const unsigned int k : cells_in[coarse_cell])
      {
        const unsigned int home = mesh.cells[k].home();
        const Vec2         reference =
          mesh.cells[k].from_vertex(home).reference_point(references[home]);
        if (const double depth = depth_in_reference_cell(reference);
            depth > best_depth)
          {
            best_depth = depth;
            best       = {k, reference};
          }
      }
    return best;
  }

  std::size_t
  Space::n_unknowns() const
  {
    std::size_t count = n_free;
    for (unsigned int k = 0; k < mesh.cells.size(); ++k)
      count += layout(k).inner.size();
    return count;
  }
} // namespace CornerMG::internal::Hp
