#ifndef cornermg_models_support_h
#define cornermg_models_support_h

#include <cornermg/models/problem.h>

namespace CornerMG::internal
{
  /** A point at which a motion is stopped. */
  struct Hold
  {
    Vec2 point;

    /** The weights of the components in what is held. */
    Vec2 along = {1, 0};

    /** If given, it is not the value but the slope in this direction. */
    std::optional<Vec2> direction = {};
  };

  /** What holds each connected piece; @p with_springs, those as if rigid. */
  std::vector<std::vector<Hold>>
  find_holds(const Problem                   &problem,
             const std::vector<unsigned int> &piece_of,
             bool                             with_springs = true);

  /**
   * Call `visit(cell, point, weight)` for a rule of a degree on n² pieces of
   * each cell.
   */
  void
  sample_cells(const Problem                                         &problem,
               unsigned int                                           n,
               unsigned int                                           degree,
               const std::function<void(unsigned int, Vec2, double)> &visit);

  /** How many independent motions have no energy and pass all supports. */
  unsigned int
  n_rigid_modes(const Problem &problem, bool with_springs);

  /** Refuse loads that would set a FreeBody moving. */
  void
  require_balance(const Problem &problem);

  /**
   * Refuse a problem in which a piece of the domain can move without strain. A
   * single piece with only fluxes may: its solution is the one of mean zero. So
   * may a single body whose loads balance.
   */
  void
  require_support(const Problem &problem);

  /**
   * How many times stiffer the material is than the reaction and Robin's
   * conditions that alone hold it; one if values are prescribed. The matrix is
   * that close to singular.
   */
  double
  looseness(const Problem &problem);

  /**
   * How many times stiffer Robin's conditions are than the material across the
   * domain; at least one. Their loads fill the first residual by about as much.
   */
  double
  robin_stiffness(const Problem &problem);
} // namespace CornerMG::internal

#endif
