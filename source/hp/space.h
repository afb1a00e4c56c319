#ifndef cornermg_hp_space_h
#define cornermg_hp_space_h

#include <cornermg/base/communicator.h>

#include "hp/cell.h"
#include "hp/method.h"

namespace CornerMG::internal::Hp
{
  /** Cells with their degrees. */
  struct Mesh : BisectionMesh
  {
    using BisectionMesh::BisectionMesh;

    std::vector<unsigned int> degrees;
  };

  /**
   * The unknowns on the vertices and edges of a mesh, as the entries of a
   * vector. An edge has the lower degree of its two cells. All ranks have the
   * whole, and each owns a range of the cells.
   *
   * The value at a vertex is the sum of two entries, its base and its rise.
   * Close to a coarse vertex the base is the value there, so the rises keep
   * their digits in the deepest layers. On a floating part the base is its value, and
   * the rise is held at zero. Elsewhere there is no rise.
   */
  class Space
  {
  public:
    /** A term of the sum that gives an unknown of a cell. */
    struct Link
    {
      unsigned int local;
      unsigned int entry;
      double       factor;
    };

    /** The first entries of a vertex; its components follow them. */
    struct Vertex
    {
      unsigned int base = no_index;
      unsigned int rise = no_index;

      /** The coarse vertex whose base it has, if any. */
      unsigned int anchor = no_index;
    };

    /** A place in a cell. */
    struct Place
    {
      unsigned int cell;
      Vec2         reference;
    };

    /** The method and the mesh must outlive it. */
    Space(const Method       &method,
          const Mesh         &mesh,
          const Communicator &communicator);

    HierarchicalCell
    cell(const unsigned int k) const
    {
      return {method.problem(), mesh.cells[k], mesh.degrees[k]};
    }

    const Layout &
    layout(const unsigned int k) const
    {
      return *layouts[mesh.degrees[k]];
    }

    bool
    owns(const unsigned int k) const
    {
      return k >= first_owned && k < end_owned;
    }

    /** Those of a cell. Unknowns without any are zero, or lie inside. */
    void
    find_links(unsigned int k, std::vector<Link> &links) const;

    /** Whether all vertices of a cell have the same base. */
    bool
    has_one_base(unsigned int k) const;

    /**
     * The held entries of the function that has some values at held vertices,
     * in one component, and is zero at the other held ones.
     */
    std::map<unsigned int, double>
    spread(const std::map<unsigned int, double> &values,
           unsigned int                          component) const;

    /** Where a point lies within a coarse cell that has it. */
    Place
    locate(Vec2 point, unsigned int coarse_cell) const;

    /** The unknowns that nothing prescribes, with those inside the cells. */
    std::size_t
    n_unknowns() const;

    const Method      &method;
    const Mesh        &mesh;
    const Communicator communicator;
    const unsigned int first_owned;
    const unsigned int end_owned;

    std::vector<Vertex> vertices;

    /** For each entry, its number among the free ones, or no_index. */
    std::vector<unsigned int> free_numbers;
    unsigned int              n_free = 0;

    /** For each entry, what is prescribed. */
    std::vector<double> held_values;

    /** By the number of a floating part, its entry. */
    std::map<unsigned int, unsigned int> floating_entries;

    /** For each coarse cell, the cells in it. */
    std::vector<std::vector<unsigned int>> cells_in;

    /** For each coarse edge that has terms, the faces on it. */
    std::map<unsigned int, std::vector<CellPart>> faces_on;

  private:
    struct Edge
    {
      unsigned int degree;

      /** Each component has degree - 1 entries; a plate's slopes follow. */
      unsigned int first;
    };

    /** Append entries that are free. */
    unsigned int
    add_entries(unsigned int count);

    void
    hold(unsigned int entry, double value);

    void
    number_vertices();

    void
    hold_coarse_vertices();

    /** Hold what the condition of a coarse edge prescribes on one face. */
    void
    hold_face(unsigned int coarse_edge, CellPart face);

    void
    hold_slopes(unsigned int coarse_edge, CellPart face);

    unsigned int                n_components;
    std::vector<Edge>           edges;
    std::vector<const Layout *> layouts;

    /** For each component of a coarse vertex, the held rises from it. */
    std::multimap<unsigned int, unsigned int> held_rises;
  };
} // namespace CornerMG::internal::Hp

#endif
