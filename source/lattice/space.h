#ifndef cornermg_lattice_space_h
#define cornermg_lattice_space_h

#include <cornermg/backend/backend.h>
#include <cornermg/base/partition.h>

#include "lattice/layout.h"
#include "lattice/patch_cell.h"
#include "lattice/patch_mesh.h"

namespace CornerMG::internal
{
  /** A cell of a patch. */
  struct LatticeCell
  {
    unsigned int patch;
    bool         down;
    int          i;
    int          j;
  };

  /**
   * The unknowns of a method on a PatchMesh, and their slots in a vector.
   *
   * Every patch has slots for all its unknowns, so one on the skeleton has
   * several. The slot in the first patch is its master; the others are copies.
   * An unknown that is not regular, is not held and has its master on this rank
   * is a border unknown.
   */
  class Space
  {
  public:
    /** Consecutive patches of this rank, and their slots. */
    struct Task
    {
      unsigned int first_patch, end_patch;
      std::size_t  first_slot, end_slot;
    };

    /** Less work than this is not worth a task. */
    static constexpr std::size_t slots_per_task = 16384;

    Space(std::shared_ptr<const Discretization> method,
          std::shared_ptr<const Layout>         layout,
          std::shared_ptr<const PatchMesh>      mesh);

    const Patch &
    patch(const unsigned int p) const
    {
      return mesh->patches[p];
    }

    /**
     * A patch's n and its parent, from a compact list for the loops of a cycle.
     */
    int
    size_of(const unsigned int p) const
    {
      return outlines[p].first;
    }

    unsigned int
    parent_of(const unsigned int p) const
    {
      return outlines[p].second;
    }

    /** Whether any component is. */
    bool
    is_held(const unsigned int skeleton_vertex) const
    {
      const std::size_t first =
        std::size_t(layout->n_components) * skeleton_vertex;
      return skeleton_held[first] ||
             skeleton_held[first + layout->n_components - 1];
    }

    FineCell
    fine_cell(const LatticeCell &cell) const
    {
      return {patch(cell.patch).cell(cell.down, cell.i, cell.j),
              patch(cell.patch).coarse_cell, mesh->level};
    }

    /** The first slot of one of this rank's patches. */
    std::size_t
    first_slot(const unsigned int p) const
    {
      return patch_starts[p] - first_owned;
    }

    /**
     * The slots of a cell's first component in its own patch, which this rank
     * must own.
     */
    CellIndices
    slots(const LatticeCell &cell) const;

    /**
     * Their masters. Bit i of @p held tells whether unknown i is prescribed.
     */
    CellIndices
    masters(const LatticeCell &cell,
            unsigned int      *held      = nullptr,
            unsigned int       component = 0) const;

    /** Those of all components, one after the other. */
    std::array<unsigned int, max_components * max_dofs_per_cell>
    all_masters(const LatticeCell &cell, unsigned int *held = nullptr) const;

    /**
     * Whether a patch, which then is a single cell, follows a curve with its
     * faces. For a method of first order, chords are as good.
     */
    bool
    is_bent(const unsigned int p) const
    {
      return patch(p).is_curved && method->order() > 1;
    }

    /** The cell with all its components. */
    PatchCell
    element_cell(const LatticeCell &cell) const;

    /**
     * For discontinuous elements: the cell beyond a face and its number for it.
     */
    std::pair<LatticeCell, unsigned int>
    neighbor(const LatticeCell &cell, unsigned int face) const;

    /** The coarse edge under a face on the boundary, or no_index. */
    unsigned int
    boundary_edge(const LatticeCell &cell, const unsigned int face) const
    {
      return cell.down ||
                 patch(cell.patch).edge_on_face(face, cell.i, cell.j) < 0 ?
               no_index :
               mesh->boundary_edge(patch(cell.patch), face);
    }

    /**
     * Visit the cells of a patch in the lowest @p bottom rows and within
     * @p width of a row's end.
     */
    template <typename Visitor>
    void
    for_each_cell_near_border(const unsigned int p,
                              const int          bottom,
                              const int          width,
                              const Visitor     &visit) const
    {
      for (int j = 0, n = patch(p).n; j < n; ++j)
        for (const bool down : {false, true})
          for (int i = 0, length = n - j - (down ? 1 : 0); i < length; ++i)
            {
              if (i == width && j >= bottom)
                i = std::max(i, length - width);
              visit(LatticeCell{p, down, i, j});
            }
    }

    /** Whether a vertex of the skeleton lies on one of this rank's patches. */
    bool
    touches_own_patch(const unsigned int skeleton_vertex) const
    {
      return own_vertices.empty() || own_vertices[skeleton_vertex];
    }

    /** Set the ghosts and copies to their masters. Collective. */
    template <typename Number>
    void
    distribute(Number *const vector) const
    {
      partition.update_ghosts(vector);
      for (const auto &[copy, master] : copies)
        vector[copy] = vector[master];
    }

    /** Move the copies and ghosts into their masters. Collective. */
    template <typename Number>
    void
    compress(Number *const vector) const
    {
      for (const auto &[copy, master] : copies)
        vector[master] += std::exchange(vector[copy], 0);
      partition.compress(vector);
    }

    template <typename Number>
    void
    zero_held(Number *const vector) const
    {
      for (const unsigned int slot : held_slots)
        vector[slot] = 0;
    }

    /**
     * Give a solution these prescribed values and zero for the others, and
     * distribute() it. An empty one becomes zero first. Collective.
     */
    void
    prescribe(const Backend::BoundaryValues &values,
              Backend::Vector               &vector) const;

    /** The Euclidean norm of the owned slots. Collective. */
    double
    norm(const Backend::Vector &vector) const;

    template <typename Number>
    void
    zero_copies(Number *const vector) const
    {
      for (const auto &copy : copies)
        vector[copy[0]] = 0;
    }

    const std::shared_ptr<const Discretization> method;
    const std::shared_ptr<const Layout>         layout;
    const std::shared_ptr<const PatchMesh>      mesh;
    Partition                                   partition;
    std::size_t                                 n_unknowns = 0;

    /** The slots of the border unknowns. */
    std::vector<unsigned int> border;

    /** The cells of other ranks that touch this rank's patches. */
    std::vector<LatticeCell> ghost_cells;

    /** Largest first. */
    std::vector<Task> tasks;

  private:
    unsigned int
    global_slot(unsigned int p, int kind, int i, int j) const;

    /**
     * The entry in the skeleton's tables: vertices first, then edges, and
     * within each its components. Or no_index.
     */
    unsigned int
    skeleton_entry(const Patch &patch, int kind, int i, int j) const;

    CellIndices
    global_masters(const LatticeCell &cell,
                   unsigned int      *held,
                   unsigned int       component) const;

    /**
     * Call `visit(entry, slot, node, component)` for each unknown on the border
     * of a patch.
     */
    template <typename Visitor>
    void
    for_each_skeleton_slot(unsigned int p, const Visitor &visit) const;

    void
    number_slots();

    void
    find_ghosts();

    void
    list_border();

    /** Add the slots of a patch that are neither regular nor on its sides. */
    void
    list_wide_border(unsigned int p);

    void
    make_tasks();

    std::vector<unsigned int>                 patch_starts;
    std::vector<std::pair<int, unsigned int>> outlines;
    unsigned int                              first_owned = 0;
    std::vector<unsigned int>                 skeleton_masters;
    std::vector<bool>                         skeleton_held;
    std::vector<bool>                         own_vertices;

    /** For each skeleton edge, 3 p + f of the two faces of patches along it. */
    std::vector<std::array<unsigned int, 2>> edge_faces;

    std::vector<std::array<unsigned int, 2>> copies;
    std::vector<unsigned int>                held_slots;
  };
} // namespace CornerMG::internal

#endif
