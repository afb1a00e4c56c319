#ifndef cornermg_grid_bisection_h
#define cornermg_grid_bisection_h

#include <cornermg/base/strain.h>
#include <cornermg/mesh/topology.h>

namespace CornerMG::internal
{
  /**
   * A conforming mesh that is refined by bisecting longest edges (Rivara,
   * 1984). Its cells keep their angles away from zero, and fall into a few
   * shapes for each coarse cell. Bisecting the cells at a vertex over and over
   * cuts geometric layers, each half as wide as the one before.
   *
   * A cell knows its place only within its coarse cell, by barycentric
   * coordinates. The small ones keep all their digits, so layers can go on far
   * below the last digit of a corner's coordinates.
   */
  class BisectionMesh
  {
  public:
    /** Barycentric coordinates in a coarse cell. */
    using Weights = std::array<double, 3>;

    struct Edge
    {
      std::array<unsigned int, 2> vertices;

      /** The second is no_index at the boundary. */
      std::array<unsigned int, 2> cells;

      /** The edge of the Topology that it lies on, or no_index. */
      unsigned int coarse_edge;

      double length;
    };

    struct Cell
    {
      /** Face f leads from vertex f to the next, as in Triangle. */
      std::array<unsigned int, 3> vertices;
      std::array<unsigned int, 3> edges;
      std::array<Weights, 3>      weights;

      unsigned int coarse_cell;

      /** The number of bisections behind it. Two halve its size. */
      unsigned int generation;

      /**
       * The number of the cell that it was a part of at the last call of
       * mark_ancestors().
       */
      unsigned int ancestor;

      /** The vertex of the coarse cell that it is closest to, from 0 to 2. */
      unsigned int
      home() const;

      /**
       * The cell in the reference triangle that has a vertex of the coarse cell
       * as its first.
       */
      Triangle
      from_vertex(unsigned int vertex) const;

      /** Its size over that of the coarse cell. */
      double
      size() const
      {
        return std::exp2(-0.5 * generation);
      }
    };

    /** How a vertex beyond the coarse ones came about. */
    struct Midpoint
    {
      std::array<unsigned int, 2> ends;
      unsigned int                coarse_edge;
      unsigned int                coarse_cell;
    };

    /**
     * @param mesh The coarse cells, whose vertices keep their numbers. It must
     * outlive this object.
     * @param metrics For each of them, the map behind which lengths are
     * compared; may be empty.
     */
    BisectionMesh(const CoarseMesh   &mesh,
                  const Topology     &topology,
                  std::vector<Metric> metrics = {});

    /** Bisect a cell, and as many others as keep the mesh conforming. */
    void
    bisect(unsigned int cell);

    /**
     * Bisect until `is_too_large(cell)` holds for none. It must not hold for a
     * part of a cell for which it fails.
     */
    template <typename Predicate>
    void
    refine_while(const Predicate &is_too_large)
    {
      for (unsigned int cell = 0; cell < cells.size(); ++cell)
        while (is_too_large(cells[cell]))
          bisect(cell);
    }

    /** Make each cell its own ancestor. */
    void
    mark_ancestors();

    std::size_t
    n_vertices() const
    {
      return coarse.vertices.size() + midpoints.size();
    }

    const CoarseMesh     &coarse;
    std::vector<Cell>     cells;
    std::vector<Edge>     edges;
    std::vector<Midpoint> midpoints;

  private:
    double
    length_of(const Cell &cell, unsigned int face) const;

    unsigned int
    longest_edge(unsigned int cell) const;

    /** Halve an edge, and the cells on it. */
    void
    split(unsigned int edge);

    std::vector<Metric> metrics;
  };
} // namespace CornerMG::internal

#endif
