#ifndef cornermg_lattice_patch_mesh_h
#define cornermg_lattice_patch_mesh_h

#include <cornermg/base/communicator.h>
#include <cornermg/forms/discretization.h>

#include <cstdint>

namespace CornerMG::internal
{
  /**
   * A triangle that is refined uniformly: the lattice of the points (i, j) with
   * i + j ≤ n, where i counts along face 0. Its upward cell (i, j) starts at
   * the point (i, j); its downward cell (i, j) is that cell's point reflection
   * and starts at (i + 1, j + 1).
   */
  struct Patch
  {
    /**
     * A place on a line, in units of 2⁻³² of it; on no line, a coarse vertex.
     */
    struct Place
    {
      unsigned int  line;
      std::uint64_t position;
    };

    /** A stretch of a line. */
    struct Side
    {
      unsigned int  line;
      std::uint64_t from;
      std::uint64_t to;
    };

    Triangle            triangle;
    std::array<Vec2, 3> vertices;
    /** Those of the vertices from the second refinement on, and in the next. */
    std::array<double, 3> ratios;
    std::array<double, 3> next_ratios;
    std::array<Place, 3>  places;
    std::array<Side, 3>   sides;
    int                   n = 1;
    unsigned int          coarse_cell;

    /**
     * The number of the piece that this patch is in, of those that the ranks
     * share out.
     */
    std::size_t piece;

    /**
     * The patch on the level below, and if n is one, where in it this one lies.
     */
    unsigned int        parent          = no_index;
    std::array<Vec2, 3> place_in_parent = {};

    /** Behind it, the material is isotropic. */
    Metric metric = {};

    /** There, how much longer the other faces are than the first, at least. */
    double elongation = 1;

    /**
     * Whether the next level cuts it for a curve; see patch_curves.h. Then its
     * vertices are the images of `references` under the CellMap, at least on
     * the faces that bend. All inner faces do, for `bent_levels` more levels.
     */
    bool                is_curved   = false;
    unsigned int        bent_levels = 0;
    std::array<Vec2, 3> references  = reference_vertices;

    /** Whether the next level cuts it, because it would not fill a Pack. */
    bool is_left_over = false;

    Triangle
    cell(const bool down, const int i, const int j) const
    {
      const double h      = 1. / n;
      const Vec2   origin = down ? triangle.point({h * (i + 1), h * (j + 1)}) :
                                   triangle.point({h * i, h * j});
      return {origin, (down ? -h : h) * triangle.edge_1,
              (down ? -h : h) * triangle.edge_2};
    }

    /** If n is one: the weights of the parent's vertices at vertex v. */
    std::array<double, 3>
    weights_in_parent(const unsigned int v) const
    {
      const Vec2   place = place_in_parent[v];
      const double rest  = 1 - place.x - place.y;
      return {std::abs(rest) < 1e-14 ? 0 : rest, place.x, place.y};
    }

    /** The upward cell with the t-th edge of face f. */
    std::array<int, 2>
    cell_on_face(const unsigned int f, const int t) const
    {
      return {f == 0 ? t :
              f == 1 ? n - 1 - t :
                       0,
              f == 0 ? 0 :
              f == 1 ? t :
                       n - 1 - t};
    }

    /** For an upward cell, which edge of face f it has; negative for none. */
    int
    edge_on_face(const unsigned int f, const int i, const int j) const
    {
      return f == 0 ? (j == 0 ? i : -1) :
             f == 1 ? (i + j == n - 1 ? j : -1) :
                      (i == 0 ? n - 1 - j : -1);
    }
  };

  /**
   * One level as a list of patches. Refinement doubles n on a patch without a
   * singular vertex or a curved side, and cuts any other into four.
   *
   * The borders of the patches form the skeleton. Patches meet in T-junctions,
   * so they find their common nodes on lines: the coarse edges and every cut
   * since.
   */
  class PatchMesh
  {
  public:
    /**
     * Level zero. Any two ranks will have @p least_patches large ones, or more.
     * Unless that is zero, they are meant for packs, and the few that would
     * leave one mostly empty are cut once more.
     */
    PatchMesh(const Discretization &discretization,
              const Communicator   &communicator,
              unsigned int          least_patches);

    /**
     * The level above @p coarse; or without @p grading, the mesh of its
     * vertices and the midpoints of its edges.
     */
    explicit PatchMesh(const PatchMesh *coarse, bool grading = true);

    /** The number on the skeleton of the t-th vertex of face f of a patch. */
    unsigned int
    skeleton_vertex(const Patch &patch, const unsigned int f, const int t) const
    {
      if (t > 0 && t < patch.n)
        return n_coarse_vertices + step_along(patch.sides[f], t);
      const Patch::Place &place = patch.places[t == 0 ? f : (f + 1) % 3];
      return place.line == no_index ?
               place.position :
               n_coarse_vertices + node_at(place.line, place.position);
    }

    /** Call `visit(t, vertex)` for the vertices of a face but its last. */
    template <typename Visitor>
    void
    for_each_vertex_of_face(const Patch       &patch,
                            const unsigned int f,
                            const Visitor     &visit) const
    {
      visit(0, skeleton_vertex(patch, f, 0));
      const unsigned int first =
        n_coarse_vertices + step_along(patch.sides[f], 0);
      for (int t = 1, step = patch.sides[f].from < patch.sides[f].to ? 1 : -1;
           t < patch.n; ++t)
        visit(t, first + step * t);
    }

    /** That of the point (i, j), or no_index if it is inside. */
    unsigned int
    skeleton_vertex_at(const Patch &patch, const int i, const int j) const
    {
      return j == 0           ? skeleton_vertex(patch, 0, i) :
             i == 0           ? skeleton_vertex(patch, 2, patch.n - j) :
             i + j == patch.n ? skeleton_vertex(patch, 1, j) :
                                no_index;
    }

    unsigned int
    skeleton_edge(const Patch &patch, const unsigned int f, const int t) const
    {
      return step_along(patch.sides[f],
                        patch.sides[f].from < patch.sides[f].to ? t : t + 1);
    }

    unsigned int
    n_skeleton_edges() const
    {
      return line_starts.back();
    }

    unsigned int
    n_skeleton_vertices() const
    {
      return n_coarse_vertices + n_skeleton_edges();
    }

    /**
     * The coarse edge under a face if Problem::has_terms() there, or no_index.
     */
    unsigned int
    boundary_edge(const Patch &patch, const unsigned int f) const
    {
      const unsigned int line = patch.sides[f].line;
      return line < topology->edges.size() &&
                 (topology->edges[line].at_boundary() ||
                  (data->has_inner_terms() && data->has_terms(line))) ?
               line :
               no_index;
    }

    bool
    owns(const unsigned int patch) const
    {
      return patch >= first_owned && patch < end_owned;
    }

    /** Whether the next level cuts a patch into four. */
    bool
    is_cut_next(const Patch &patch) const
    {
      return level < cut_level || patch.is_curved || patch.is_left_over ||
             patch.ratios != std::array{0.5, 0.5, 0.5};
    }

    const Problem &
    problem() const
    {
      return *data;
    }

    unsigned int level = 0;

    /** The patches of this level are the pieces that the ranks share out. */
    unsigned int piece_level = 0;

    /** Up to this level, which is no lower, every patch is cut. */
    unsigned int cut_level = 0;

    Communicator       communicator;
    std::vector<Patch> patches;
    unsigned int       first_owned = 0;
    unsigned int       end_owned   = 0;

  private:
    unsigned int
    node_at(const unsigned int line, const std::uint64_t position) const
    {
      return line_starts[line] +
             (position >> (32 - (level - line_births[line])));
    }

    unsigned int
    step_along(const Patch::Side &side, const int t) const
    {
      return node_at(side.line, side.from) + (side.from < side.to ? t : -t);
    }

    void
    add_children(const Patch &parent, unsigned int parent_index);

    /** Number the skeleton and find this rank's patches. */
    void
    finish();

    /** The first patch of a rank. */
    unsigned int
    first_of(unsigned int rank) const;

    /** Among the patches that the next level would be the first not to cut. */
    void
    mark_left_overs();

    bool                      fills_packs;
    const Problem            *data;
    const Topology           *topology;
    unsigned int              n_coarse_vertices;
    std::size_t               n_pieces;
    std::vector<unsigned int> line_births;
    std::vector<unsigned int> line_starts;
  };
} // namespace CornerMG::internal

#endif
