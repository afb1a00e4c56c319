#ifndef cornermg_output_report_h
#define cornermg_output_report_h

#include <cornermg/output/results.h>

namespace CornerMG::internal
{
  /**
   * The cells of a level with the solution at their centers, small enough to
   * draw.
   */
  struct Picture
  {
    struct Cell
    {
      std::array<Vec2, 4> vertices;
      unsigned int        n_vertices;
      double              value;

      /** For a triangle, how far the middle of each face lies off its chord. */
      std::array<Vec2, 3> bulges = {};

      /** Those of the vertices of a body. Its `value` is von Mises' stress. */
      std::array<Vec2, 4> displacements = {};
    };

    /** Whether the report colors the solution by its stress. */
    static bool
    shows_stress(const Results &results)
    {
      return results.is_body;
    }

    Picture() = default;

    /** Gathers the cells of all ranks. Collective. */
    Picture(const PlotMesh     &mesh,
            unsigned int        level,
            const Communicator &communicator = {});

    unsigned int      level = 0;
    std::vector<Cell> cells;
  };

  /** Modes whose largest values are one, with their captions. */
  using Gallery = std::vector<std::pair<std::string, Picture>>;

  /**
   * The text of `report.html`, which needs no other file. Empty pictures are
   * left out.
   */
  std::string
  to_html(const Results &results,
          const Problem &problem,
          const Picture &mesh,
          const Picture &solution,
          const Gallery &modes = {});
} // namespace CornerMG::internal

#endif
