#ifndef cornermg_hp_details_h
#define cornermg_hp_details_h

#include <cornermg/models/problem.h>

#include "grid/bisection.h"

namespace CornerMG::internal::Hp
{
  /**
   * The features of the data that are so narrow that the rules of large cells
   * could miss them, and no estimate would show it. They are found by the sixth
   * differences along rows of samples: about 256 across the domain, and 4096
   * along its edges.
   */
  class Details
  {
  public:
    explicit Details(const Problem &problem);

    /** Whether a cell is too large to see one of them. */
    bool
    is_too_large(const BisectionMesh::Cell &cell) const;

    /** Whether a coarse cell has any. */
    bool
    has_any(const unsigned int coarse_cell) const
    {
      return needs.count(coarse_cell) > 0;
    }

  private:
    /**
     * A point of a coarse cell, with the sixth difference of a formula there
     * and the share of the cell between its samples.
     */
    struct Sample
    {
      unsigned int cell;
      Vec2         reference;
      double       difference;
      double       step;
    };

    /**
     * Sample a row, and keep the largest difference of each few. Widen @p size
     * to the values.
     */
    static void
    add_row(const Formula           &formula,
            const std::vector<Vec2> &places,
            Sample                   first,
            Vec2                     step,
            std::vector<Sample>     &samples,
            double                  &size);

    void
    add_needs(const std::vector<Sample> &samples, double size);

    /**
     * By coarse cell, reference points with the size that the cells there may
     * have.
     */
    std::map<unsigned int, std::vector<std::pair<Vec2, double>>> needs;
  };
} // namespace CornerMG::internal::Hp

#endif
