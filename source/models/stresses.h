#ifndef cornermg_models_stresses_h
#define cornermg_models_stresses_h

#include <cornermg/models/problem.h>

namespace CornerMG::internal
{
  /**
   * The quantities whose extremes are reported: the solution or the length of a
   * displacement, Model::reported_stress(), and for a body von Mises' stress.
   */
  using FieldValues = std::array<double, 5>;

  /** The names of as many as a model has. */
  std::vector<std::string>
  field_names(const Model &model);

  FieldValues
  field_values(const Problem &problem, const Law &law, const PointValues &u);

  /** Whether a point lies in one of some discs. */
  bool
  lies_in(const std::vector<Annulus> &discs, Vec2 point);

  /** A vertex at which no one stress gives both sides their tractions. */
  struct TractionJump
  {
    unsigned int vertex;

    /**
     * A jump of the shear along a straight side makes the stress grow like log
     * r.
     */
    bool is_infinite;
  };

  std::vector<TractionJump>
  find_traction_jumps(const Problem &problem);

  /**
   * Whether a body resists changes of area so much more than shear that low
   * degrees lock.
   */
  bool
  is_nearly_incompressible(const Problem &problem);
} // namespace CornerMG::internal

#endif
