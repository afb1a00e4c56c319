#ifndef cornermg_mesh_formats_abaqus_sets_h
#define cornermg_mesh_formats_abaqus_sets_h

#include "abaqus_model.h"
#include "groups.h"

namespace CornerMG::internal::Abaqus
{
  /** The cells and edges that a set or a surface stands for. */
  struct Selection
  {
    /** By their indices in FlatMesh::mesh. */
    std::set<std::size_t> cells;

    std::set<NodePair> edges;

    /** Why it cannot be a part, if it was meant as one. */
    std::string problem;
  };

  /**
   * The cells of all bodies of a model as one mesh, in which to look up sets.
   */
  class FlatMesh
  {
  public:
    explicit FlatMesh(Model &model);

    /** The number of a node in #mesh. */
    long long
    number(Item node) const;

    /** The cells, and the edges of the lines, among some elements. */
    Selection
    select_elements(const std::vector<Item> &elements) const;

    /**
     * The edges whose nodes are all in a set: those on the boundary, and inner
     * ones for the nodes that these leave. The set must be just those nodes.
     */
    Selection
    select_nodes(const std::vector<Item> &nodes) const;

    /** The *Surface that @p name stands for in a body, or nothing. */
    std::optional<Selection>
    select_surface(std::size_t scope, const std::string &name) const;

    MeshDescription mesh;

  private:
    struct Edge
    {
      /** The cells that have it. */
      std::vector<std::size_t> cells;

      /** The node in its middle, if it has one. */
      std::optional<long long> middle;
    };

    void
    add_element(Item item, const Element &element);

    /** Add the faces that a data line of *Surface gives. */
    void
    add_faces(std::size_t scope, const Line &line, Selection &selection) const;

    /** Add what one *Surface block gives. */
    void
    add_surface(std::size_t  scope,
                const Block &block,
                Selection   &selection) const;

    Model                      &model;
    std::map<Item, std::size_t> cell_index;
    std::map<Item, NodePair>    line_ends;
    std::map<NodePair, Edge>    edges;

    /**
     * For each corner of a cell, the corners at the other ends of its edges.
     */
    std::map<long long, std::vector<long long>> neighbors;

    /** The surfaces that are being combined, to notice a circle. */
    mutable std::set<const Block *> open_surfaces;
  };
} // namespace CornerMG::internal::Abaqus

#endif
