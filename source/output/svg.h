#ifndef cornermg_output_svg_h
#define cornermg_output_svg_h


#include "output/report.h"

namespace CornerMG::internal
{
  /**
   * The cells in outline over the regions, with each part in the color of its
   * entry in a legend of the conditions, and a ring at each corner.
   */
  std::string
  draw_mesh(const Problem                   &problem,
            const Picture                   &picture,
            const std::vector<CornerResult> &corners);

  /** The cells colored by value, with a scale. */
  std::string
  draw_solution(const Picture &picture);

  /** The same without a scale, from blue at -1 through white to red at 1. */
  std::string
  draw_mode(const Picture &picture);

  /** A line in a chart. */
  struct Series
  {
    std::string       label;
    std::vector<Vec2> points;
    bool              is_reference = false;
  };

  /**
   * A chart. Points that are not finite on its axes are left out.
   */
  std::string
  draw_chart(std::vector<Series> series,
             const std::string  &x_label,
             bool                logarithmic_x,
             bool                logarithmic_y = true);
} // namespace CornerMG::internal

#endif
