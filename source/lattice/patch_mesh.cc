#include <cornermg/base/exceptions.h>

#include "lattice/packs/lanes.h"
#include "lattice/patch_curves.h"
#include "mesh/compact_order.h"

namespace CornerMG::internal
{
  namespace
  {
    constexpr std::uint64_t whole_line = std::uint64_t(1) << 32U;


    /**
     * Make the shortest face the first, so that rows follow the strongest
     * coupling.
     */
    void
    align(Patch &patch)
    {
      const Triangle              old     = patch.triangle;
      const std::array<double, 3> lengths = {norm(patch.metric(old.face(0))),
                                             norm(patch.metric(old.face(1))),
                                             norm(patch.metric(old.face(2)))};
      unsigned int                first   = 0;
      for (unsigned int f = 1; f < 3; ++f)
        if (lengths[f] < (1 - 1e-9) * lengths[first])
          first = f;
      patch.elongation =
        std::min(lengths[(first + 1) % 3], lengths[(first + 2) % 3]) /
        lengths[first];
      const auto rotate = [&](auto &array) {
        std::rotate(array.begin(), array.begin() + first, array.end());
      };
      rotate(patch.vertices);
      rotate(patch.ratios);
      rotate(patch.next_ratios);
      rotate(patch.places);
      rotate(patch.sides);
      rotate(patch.place_in_parent);
      rotate(patch.references);
      patch.triangle = {patch.vertices[0], old.face(first),
                        -1. * old.face((first + 2) % 3)};
    }
  } // namespace

  PatchMesh::PatchMesh(const Discretization &discretization,
                       const Communicator   &communicator,
                       const unsigned int    least_patches)
    : communicator(communicator)
    , fills_packs(least_patches > 0)
    , data(&discretization.problem())
    , topology(&discretization.problem().topology)
    , n_coarse_vertices(discretization.problem().mesh.vertices.size())
    , n_pieces(discretization.problem().mesh.triangles.size())
    , line_births(topology->edges.size())
  {
    const CoarseMesh &mesh = discretization.problem().mesh;
    // All pieces have equally many cells, so ten for each rank balance within
    // 10%.
    for (; n_pieces < 6 || (n_pieces % communicator.size() != 0 &&
                            n_pieces < 10UL * communicator.size());
         n_pieces *= 4)
      ++piece_level;
    cut_level = piece_level;
    while (mesh.triangles.size() << (2 * cut_level) <
           std::size_t(least_patches) * ((communicator.size() + 1) / 2))
      ++cut_level;

    const std::vector<unsigned int> order = compact_order(mesh);
    const std::vector<double>       ratios =
      vertex_ratios(mesh, discretization.corners());
    const std::vector<double> first_ratios =
      first_vertex_ratios(mesh, discretization.corners());
    patches.reserve(order.size());
    for (const unsigned int cell : order)
      {
        Patch patch{};
        patch.triangle    = mesh.triangle(cell);
        patch.coarse_cell = cell;
        patch.metric      = data->metric(cell);
        if (data->has_curves())
          {
            const CellMap map = data->cell_map(cell);
            patch.is_curved   = map.is_curved();
            patch.bent_levels = n_bent_levels(map);
          }
        patch.piece = patches.size() << (2 * piece_level);
        for (unsigned int v = 0; v < 3; ++v)
          {
            const unsigned int vertex = mesh.triangles[cell][v];
            const unsigned int edge   = topology->cell_edges[cell][v];
            const bool forward   = topology->edges[edge].vertices[0] == vertex;
            patch.vertices[v]    = mesh.vertices[vertex];
            patch.ratios[v]      = ratios[vertex];
            patch.next_ratios[v] = first_ratios[vertex];
            patch.places[v]      = {no_index, vertex};
            patch.sides[v]       = {edge, forward ? 0 : whole_line,
                              forward ? whole_line : 0};
          }
        align(patch);
        patches.push_back(patch);
      }
    finish();
  }

  void
  PatchMesh::add_children(const Patch &parent, const unsigned int parent_index)
  {
    // Points 0 to 2 are the vertices, and 3 + f is the new point on face f.
    std::array<Vec2, 6>         points, references, bulges;
    std::array<Patch::Place, 6> places{};
    for (unsigned int f = 0; f < 3; ++f)
      {
        const unsigned int next = (f + 1) % 3;
        const double       t =
          split_fraction(parent.next_ratios[f], parent.next_ratios[next]);
        points[f]     = parent.vertices[f];
        points[3 + f] = t <= 0.5 ?
                          parent.vertices[f] + t * parent.triangle.face(f) :
                          parent.vertices[next] -
                            parent.next_ratios[next] * parent.triangle.face(f);
        references[f] = parent.references[f];
        references[3 + f] =
          references[f] + t * (parent.references[next] - references[f]);
        if (parent.is_curved && bends(*data, parent, f))
          bulges[3 + f] = bulge(*data, parent, f, t);
        places[f]     = parent.places[f];
        places[3 + f] = {parent.sides[f].line,
                         (parent.sides[f].from + parent.sides[f].to) / 2};
      }
    const unsigned int first_cut = line_births.size();
    line_births.resize(first_cut + 3, level);
    const auto side_between = [&](const unsigned int a,
                                  const unsigned int b) -> Patch::Side {
      if (a < 3)
        return {parent.sides[a].line, parent.sides[a].from, places[b].position};
      if (b < 3)
        return {parent.sides[a - 3].line, places[a].position,
                parent.sides[a - 3].to};
      return (a + 1) % 3 == b % 3 ?
               Patch::Side{first_cut + a - 3, 0, whole_line} :
               Patch::Side{first_cut + b - 3, whole_line, 0};
    };

    for (unsigned int child = 0; child < 4; ++child)
      {
        Patch patch           = parent;
        patch.parent          = parent_index;
        patch.is_left_over    = false;
        patch.place_in_parent = child_vertices(parent.next_ratios, child);
        patch.triangle        = parent.triangle.part(patch.place_in_parent);
        patch.ratios = patch.next_ratios = child_ratios(parent.ratios, child);
        if (level <= piece_level)
          patch.piece += std::size_t(child) << (2 * (piece_level - level));
        const auto &numbers = children_of_triangle[child];
        for (unsigned int v = 0; v < 3; ++v)
          {
            patch.vertices[v]   = points[numbers[v]] + bulges[numbers[v]];
            patch.references[v] = references[numbers[v]];
            patch.places[v]     = places[numbers[v]];
            patch.sides[v] = side_between(numbers[v], numbers[(v + 1) % 3]);
          }
        if (parent.is_curved)
          {
            Triangle &triangle = patch.triangle;
            triangle.origin    = patch.vertices[0];
            triangle.edge_1 =
              triangle.edge_1 + (bulges[numbers[1]] - bulges[numbers[0]]);
            triangle.edge_2 =
              triangle.edge_2 + (bulges[numbers[2]] - bulges[numbers[0]]);
            require(
              cross(triangle.edge_1, triangle.edge_2) > 0,
              "A curve turns the cell at ", triangle.center(),
              " over on level ", level,
              ". Use a finer coarse mesh there, or the assembled back end.");
            patch.bent_levels -= std::min(patch.bent_levels, 1U);
            patch.is_curved = bends(*data, patch, 0) ||
                              bends(*data, patch, 1) || bends(*data, patch, 2);
          }
        align(patch);
        patches.push_back(patch);
      }
  }

  PatchMesh::PatchMesh(const PatchMesh *const coarse, const bool grading)
    : level(coarse->level + 1)
    , piece_level(coarse->piece_level)
    , cut_level(coarse->cut_level + (grading ? 0 : 1))
    , communicator(coarse->communicator)
    , fills_packs(coarse->fills_packs && grading)
    , data(coarse->data)
    , topology(coarse->topology)
    , n_coarse_vertices(coarse->n_coarse_vertices)
    , n_pieces(coarse->n_pieces)
    , line_births(coarse->line_births)
  {
    const auto is_cut = [&](const Patch &patch) {
      return grading && coarse->is_cut_next(patch);
    };
    patches.reserve(coarse->patches.size() +
                    3 * std::count_if(coarse->patches.begin(),
                                      coarse->patches.end(), is_cut));
    for (unsigned int p = 0; p < coarse->patches.size(); ++p)
      if (is_cut(coarse->patches[p]))
        add_children(coarse->patches[p], p);
      else
        {
          Patch &patch = patches.emplace_back(coarse->patches[p]);
          patch.n *= 2;
          patch.parent = p;
        }
    finish();
  }

  void
  PatchMesh::finish()
  {
    line_starts = {0};
    for (const unsigned int birth : line_births)
      {
        const std::uint64_t end =
          line_starts.back() + (std::uint64_t(1) << (level - birth));
        // Half of the range marks the vertices outside a band; see
        // BandAssembly.
        require(end + n_coarse_vertices < no_index / 2, "Level ", level,
                " has more than 2.1 billion edges along its patches, the most "
                "that the lattice can count. Refine less.");
        line_starts.push_back(end);
      }
    first_owned = first_of(communicator.rank());
    end_owned   = first_of(communicator.rank() + 1);
    if (fills_packs)
      mark_left_overs();
  }

  unsigned int
  PatchMesh::first_of(const unsigned int rank) const
  {
    return std::partition_point(patches.begin(), patches.end(),
                                [&](const Patch &patch) {
                                  return patch.piece * communicator.size() /
                                           n_pieces <
                                         rank;
                                }) -
           patches.begin();
  }

  void
  PatchMesh::mark_left_overs()
  {
    // A pack costs the same however many of its lanes are empty, and one of
    // quarters a quarter as much. The new borders pay only for the two largest
    // sizes, and if so many lanes, and such a share of all, would be empty.
    constexpr std::size_t least_empty = 3;
    constexpr double      least_share = 0.03;
    if (level < cut_level || level > cut_level + 1)
      return;
    for (unsigned int rank = 0; rank < communicator.size(); ++rank)
      {
        std::vector<Patch *> lasting;
        for (unsigned int p = first_of(rank), end = first_of(rank + 1); p < end;
             ++p)
          if (patches[p].n == 1 && !is_cut_next(patches[p]))
            lasting.push_back(&patches[p]);
        const std::size_t n_left  = lasting.size() % n_lanes,
                          n_empty = n_lanes - n_left;
        if (n_empty >= least_empty && n_empty >= least_share * lasting.size())
          for (std::size_t k = lasting.size() - n_left; k < lasting.size(); ++k)
            lasting[k]->is_left_over = true;
      }
  }
} // namespace CornerMG::internal
