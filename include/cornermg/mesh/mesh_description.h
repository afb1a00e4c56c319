#ifndef cornermg_mesh_mesh_description_h
#define cornermg_mesh_mesh_description_h

#include <cornermg/mesh/coarse_mesh.h>

#include <map>

namespace CornerMG
{
  /**
   * A mesh as a file gives it: numbered at will, in any orientation, unchecked.
   */
  struct MeshDescription
  {
    struct Node
    {
      long long number;
      Vec2      point;
      double    z = 0;
    };

    /**
     * A line, triangle or quadrilateral, by the numbers of its corner nodes.
     */
    struct Element
    {
      long long              number;
      std::vector<long long> nodes;

      /** The parts of a line, or the regions of a cell. */
      std::vector<long long> groups = {};
    };

    std::vector<Node>    nodes;
    std::vector<Element> elements;

    /** Names for group numbers. A negative number is not shown to users. */
    std::map<long long, std::string> part_names;
    std::map<long long, std::string> region_names;

    /** Whether elements had further nodes than their corners. */
    bool had_curved_elements = false;

    /** The first entries of CoarseMesh::notices. */
    std::vector<std::string> notices = {};

    /**
     * The edges of such elements, each by all its nodes, with its ends first
     * and last. Without this list, edges are straight.
     */
    std::vector<std::vector<long long>> curved_edges = {};
  };

  /**
   * Drop unused nodes and repeated elements, orient the cells, and check the
   * mesh. Flat, overlapping and non-conforming cells are refused by their
   * number.
   *
   * A quadrilateral that repeats a node is a triangle. In a plane of constant x
   * or y, z takes the place of that coordinate. A line may span several edges;
   * one that follows no edges is left out, with a notice.
   *
   * A curved edge passes through its nodes, and is an arc of a circle wherever
   * they allow it. Where two edges of the boundary or of an interface meet at
   * an angle that is far below their own turn, they are joined smoothly.
   */
  CoarseMesh
  make_coarse_mesh(const MeshDescription &description);
} // namespace CornerMG

#endif
