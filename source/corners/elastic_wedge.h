#ifndef cornermg_corners_elastic_wedge_h
#define cornermg_corners_elastic_wedge_h

#include "corners/corner_modes.h"

namespace CornerMG::internal
{
  /**
   * The displacements r^λ Φ(θ) around a point of isotropic elastic sectors, in
   * closed form. In each sector they come from Kolosov and Muskhelishvili's
   * potentials φ = A z^λ and ψ = C z^λ. For a complex λ the conjugates of these
   * are two more functions, with the factors B and D, and the real part of the
   * result is taken last.
   *
   * Angles count from the axis: a line of symmetry if a free side faces one,
   * else the bisector, or the x axis around an inner point.
   */
  class ElasticWedge
  {
  public:
    using Complex = std::complex<double>;

    /**
     * What is continuous across a ray, at r = 1 and in the frame of the axis:
     * the displacement times 2μ of the sector at the axis, and the gradient of
     * Airy's function. On the axis that gradient is (σ_yy, -σ_xy) / λ.
     */
    using State = std::array<Complex, 4>;

    /** A solution, by its A, B, C and D in each sector. */
    struct Mode
    {
      Complex                             exponent;
      std::vector<std::array<Complex, 4>> factors;
    };

    /** The shear modulus μ and Kolosov's κ of a law. */
    struct Solid
    {
      explicit Solid(const Law &law);

      /** The stress along a free side over the strain along it. */
      double
      modulus() const
      {
        return 8 * mu / (1 + kappa);
      }

      double mu;
      double kappa;
    };

    /** How a body that is modelled by half goes on beyond the axis. */
    enum class Mirror
    {
      none,
      symmetric,
      antisymmetric
    };

    /** The arguments are those of angular_exponents(). */
    ElasticWedge(const std::vector<MaterialSector> &sectors,
                 EdgeCondition                      last,
                 Vec2                               last_direction);

    static bool
    is_isotropic(const std::vector<MaterialSector> &sectors);

    /** The exponents below @p limit that are not whole. */
    std::vector<Complex>
    exponents(double limit) const;

    /** Bring approximate exponents to the last digits. */
    std::vector<Complex>
    polish(std::vector<Complex> exponents) const;

    /** The solution that has a state on the axis. */
    Mode
    shoot(Complex exponent, const State &on_axis) const;

    /**
     * The states on the axis of @p count solutions that meet the conditions of
     * the sides; none if there are not as many. They are real if λ is.
     */
    std::vector<State>
    solutions(Complex exponent, unsigned int count) const;

    /** For a crack: the one whose state ends in @p x and @p y. */
    State
    with_traction(Complex exponent, Complex x, Complex y) const;

    /** As CornerModes::place(). */
    CornerModes::Place
    place(unsigned int sector, Vec2 way) const;

    /** The real part of a mode, in the frame of the plane. */
    PointValues
    evaluate(const Mode &mode, const CornerModes::Place &place) const;

    /** A vector of the plane in the frame of the axis. */
    Vec2
    on_axes(Vec2 vector) const;

    /** The ε of a crack whose first material lies to the left. */
    double
    oscillation() const;

    const std::vector<MaterialSector> sectors;
    std::vector<Solid>                solids;

    /** The sector to the left of the axis, or else to the right. */
    unsigned int home = 0;

    Mirror mirror = Mirror::none;

    /** Whether all is one material, and the sides are free or the mirror. */
    bool is_notch = false;

    /**
     * Whether they are so and half a turn off the axis, with one material on
     * each side.
     */
    bool is_crack = false;

  private:
    /**
     * Each row is a condition of the sides, applied to the State on the axis.
     */
    using Matrix = std::array<State, 4>;

    Matrix
    mismatch(Complex exponent) const;

    State
    state_of(const Mode &mode, unsigned int sector, double theta) const;

    void
    fit(Mode        &mode,
        unsigned int sector,
        double       theta,
        const State &state) const;

    Complex
    polish(Complex exponent, unsigned int count) const;

    std::array<EdgeCondition, 2> conditions;
    std::array<Vec2, 2>          held_directions;

    Complex axis;

    /** The angles of all sides of the sectors. */
    std::vector<double> angles;
  };

  /** Closer exponents than this count as one double root. */
  constexpr double least_gap_of_exponents = 1e-7;
} // namespace CornerMG::internal

#endif
