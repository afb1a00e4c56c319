#ifndef cornermg_lattice_plates_holes_h
#define cornermg_lattice_plates_holes_h

#include "lattice/plates/rim_points.h"

namespace CornerMG::internal
{
  /**
   * The rims of a split plate that are free all around, on one level. Call
   * each a hole, though one may be the outer boundary.
   *
   * The moments sym curl φ carry no net force or moment away from a hole. So p
   * is not zero there, but the linear function that balances the hole. In turn,
   * the reactions of φ give the deflection around a hole but for a linear
   * function, which the equations of the membrane fix. Both are *motions*:
   * three numbers for each hole, the factors of 1, x and y. Both come from the
   * same *imbalance*, which for values v on the rims, a load r on the vertices
   * and outward slopes s is Σ v r + ∫ v s, with each motion in turn for v.
   *
   * Loads and solutions are those of the Packing. All calls are collective.
   */
  class Holes
  {
  public:
    Holes(const std::vector<CoarseRim> &rims,
          const Space                  &space,
          const Packing                &packing);

    /** The length of a motion. */
    std::size_t
    size() const
    {
      return 3 * holes.size();
    }

    /** Add the first term of the imbalance to @p sums. */
    void
    add_load(const Backend::Vector &load, std::vector<double> &sums) const;

    /** Add the second, for the slopes of a motion. */
    void
    add_slopes(const std::vector<double> &motion,
               std::vector<double>       &sums) const;

    /** Give a solution the values of a motion. */
    void
    move(const std::vector<double> &motion, Backend::Vector &solution) const;

    /** Set φ to balance what a p with this motion leaves, which is @p rest. */
    void
    balance(const std::vector<double> &motion,
            const Backend::Vector     &rest,
            Backend::Vector           &phi) const;

    /**
     * Give @p w values whose work on φ cancels the @p reactions, and return the
     * second term of the imbalance for their slopes.
     */
    std::vector<double>
    deflect(const Backend::Vector &reactions, Backend::Vector &w) const;

  private:
    /** Arrays have an entry for each edge, or for its first vertex. */
    struct Hole
    {
      /** The three motions at a vertex, and their means along an edge. */
      StrainVector
      at_vertex(std::size_t k) const;

      StrainVector
      along_edge(std::size_t k) const;

      RimPoints         points;
      std::vector<Vec2> ways;

      /** From the first vertex, in units of the `length` around the hole. */
      std::vector<Vec2> places;
      double            length = 0;
    };

    std::vector<Hole> holes;
  };
} // namespace CornerMG::internal

#endif
