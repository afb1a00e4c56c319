#ifndef cornermg_lattice_layout_h
#define cornermg_lattice_layout_h

#include <cornermg/fe/element.h>

#include <tuple>

namespace CornerMG::internal
{
  /** An unknown of a patch, relative to some lattice point. */
  struct Offset
  {
    int kind;
    int di;
    int dj;

    bool
    operator==(const Offset &other) const
    {
      return kind == other.kind && di == other.di && dj == other.dj;
    }

    bool
    operator<(const Offset &other) const
    {
      return std::tie(dj, kind, di) < std::tie(other.dj, other.kind, other.di);
    }
  };

  /** The vertices of an upward and of a downward cell. */
  constexpr std::array<std::array<std::array<int, 2>, 3>, 2> cell_vertices = {
    {{{{0, 0}, {1, 0}, {0, 1}}}, {{{1, 1}, {0, 1}, {1, 0}}}}};

  /**
   * The cell of the other direction beyond each face, where it has the same
   * face number.
   */
  constexpr std::array<std::array<std::array<int, 2>, 3>, 2> cell_neighbors = {
    {{{{0, -1}, {0, 0}, {-1, 0}}}, {{{0, 1}, {0, 0}, {1, 0}}}}};

  /**
   * The matrices of a cell's rows: against itself, and against the neighbor at
   * each face. With two components, entry 2 c + d couples component c to d.
   */
  using CellBlocks = std::array<LocalMatrix, 4>;

  /**
   * How an element lies on a patch, and the shape of its stencils and line
   * blocks.
   *
   * Each lattice point has one unknown of each kind. A patch stores one
   * triangular array for each kind, row after row, borders included. An unknown
   * is regular if its whole row of the matrix comes from the patch's stencil.
   */
  struct Layout
  {
    struct Kind
    {
      /** It exists where i + j ≤ n - extent. */
      int extent;

      /** It is regular where i ≥ left, j ≥ bottom and i + j ≤ n - right. */
      int left;
      int bottom;
      int right;

      /**
       * The face of the upward cell that it lies on, 3 for a vertex, 4 for a
       * cell.
       */
      unsigned int place;

      bool
      is_regular(const int n, const int i, const int j) const
      {
        return i >= left && j >= bottom && i + j <= n - right;
      }
    };

    /** An entry of a cell's blocks that goes into a term of the stencil. */
    struct Contribution
    {
      unsigned int term, down, block, row, column;
    };

    /**
     * A term of the stencil that couples a member to one `distance` before it
     * in its line.
     */
    struct BandEntry
    {
      unsigned int member, distance, term;
    };

    /**
     * A wide border has all unknowns of the cells along the sides of a patch,
     * as Nitsche's terms need.
     */
    Layout(const Element &element,
           unsigned int   n_components,
           bool           has_wide_border = false);

    /** The first kind of a component. All have the same kinds, in one order. */
    int
    first_kind(const unsigned int component) const
    {
      return static_cast<int>(component * kinds.size() / n_components);
    }

    /** The slots of one kind in a patch. */
    std::size_t
    plane_size(const int kind, const int n) const
    {
      const std::size_t m = n - kinds[kind].extent + 1;
      return m * (m + 1) / 2;
    }

    /** Where row j of a kind starts in its plane. */
    std::ptrdiff_t
    row_start(const int kind, const int n, const std::ptrdiff_t j) const
    {
      return j * (n - kinds[kind].extent + 1) - j * (j - 1) / 2;
    }

    const Element    &element;
    unsigned int      n_components;
    std::vector<Kind> kinds;

    /**
     * The unknowns of the first component in an upward and in a downward cell.
     */
    std::array<std::array<Offset, max_dofs_per_cell>, 2> cell_dofs{};

    /** The stencils of all kinds, and where each begins. */
    std::vector<Offset>       terms;
    std::vector<unsigned int> term_start = {0};
    std::vector<Contribution> contributions;

    /** The unknowns around a vertex that its line solves for. */
    std::vector<Offset> members;

    /** Lines hold the vertices that are at least this far from the border. */
    int                    margin;
    int                    bandwidth = 1;
    std::vector<BandEntry> band;
  };
} // namespace CornerMG::internal

#endif
