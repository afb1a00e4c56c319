#ifndef cornermg_corners_corner_modes_h
#define cornermg_corners_corner_modes_h

#include <cornermg/corners/angular_problem.h>

namespace CornerMG::internal
{
  /**
   * The singular functions r^λ Φ(θ) of a scalar equation of second order at a
   * point, with their duals, in closed form for any materials. In each sector
   * such a function is the real part of c ξ^λ, where ξ is the place behind the
   * sector's Metric.
   *
   * Beside a side that holds the value, Φ is sin λθ in the sector at that side,
   * and between two other sides it is cos λθ in the first. Around an inner
   * point its greatest size is one, and it is positive where the x axis leaves
   * the point, or else rises there. Of a double exponent, the second function
   * vanishes on that axis and the first has no flux through it.
   */
  class CornerModes
  {
  public:
    /** A function, by its exponent and by its c in each sector. */
    struct Mode
    {
      double                            exponent;
      std::vector<std::complex<double>> factors;
    };

    /** A place in a sector, made ready for all modes. */
    struct Place
    {
      unsigned int         sector;
      std::complex<double> logarithm;
      std::complex<double> inverse;
    };

    /**
     * @param sectors As for angular_exponents(), each below half a turn.
     * @param last As there.
     * @param exponents Real ones in rising order, to five digits or more; a
     * double one twice.
     */
    CornerModes(const std::vector<MaterialSector> &sectors,
                EdgeCondition                      last,
                const std::vector<double>         &exponents);

    /** @p way leads from the point into the sector, or close beside it. */
    Place
    place(unsigned int sector, Vec2 way) const;

    /** The value and the gradient. */
    PointValue
    evaluate(const Mode &mode, const Place &place) const;

    std::vector<Mode> modes;

    /**
     * Their exponents are negative, and the flux of v A ∇u - u A ∇v out of a
     * circle is one for a mode u and its own dual v, and else zero.
     */
    std::vector<Mode> duals;

  private:
    struct Wedge
    {
      MaterialSector sector;
      Metric         metric;

      /** The root of the determinant of the law. */
      double size;

      /**
       * Behind the metric: the angle, the middle direction, and the lengths of
       * unit vectors on the two sides.
       */
      double                angle;
      std::complex<double>  middle;
      std::array<double, 2> stretches;
    };

    /** Carry the value and the stream function at r = 1 through all sectors. */
    Vec2
    shoot(double exponent, Vec2 state, Mode *mode = nullptr) const;

    /** Zero at an exponent. */
    double
    mismatch(double exponent) const;

    double
    polish(double exponent) const;

    /** The mode of a single exponent, at any scale. */
    Mode
    single_mode(double exponent) const;

    /** The two of a double one. */
    std::array<Mode, 2>
    double_modes(double exponent) const;

    /** The function where the x axis leaves the point. */
    PointValue
    on_axis(const Mode &mode) const;

    void
    normalize(Mode &mode) const;

    double
    pairing(const Mode &mode, const Mode &dual) const;

    std::vector<Wedge> wedges;
    EdgeCondition      last;
  };
} // namespace CornerMG::internal

#endif
