#ifndef cornermg_corners_corner_h
#define cornermg_corners_corner_h

#include <cornermg/base/strain.h>
#include <cornermg/corners/exponents.h>
#include <cornermg/mesh/topology.h>

#include <functional>

namespace CornerMG
{
  /**
   * A vertex of the coarse mesh where the solution is singular. In polar
   * coordinates about it, the leading singular term is
   * @f$r^\lambda \Phi(\theta)@f$, and for a plate
   * @f$r^{1 + \lambda} \Phi(\theta)@f$. find_corners() fills all members. For
   * grading alone, @ref point and @ref ratio are enough.
   */
  struct Corner
  {
    /**
     * Its number in the coarse mesh, which tells the two lips of a crack apart.
     */
    unsigned int vertex = no_index;
    /** Its place. */
    Vec2 point;

    /**
     * The angle of the domain in radians: 2π at a crack tip or an inner point.
     */
    double angle = 0;

    /** The real part of the leading exponent λ, and its imaginary part. */
    double exponent           = 1;
    double imaginary_exponent = 0;

    /** The fraction κ at which refinement splits the edges that end here. */
    double ratio = 0.5;

    /**
     * The conditions on the two sides, counter-clockwise through the domain.
     */
    std::array<EdgeCondition, 2> conditions = {EdgeCondition::interior,
                                               EdgeCondition::interior};

    /** Whether regions with different coefficients meet here. */
    bool joins_regions = false;

    /**
     * If a coarse edge leads from here to another corner: the far ends of all
     * coarse edges here. These edges are bisected, and grading begins one level
     * later, when no cell has two corners. Grading such a cell at once would
     * leave a nearly flat child on all levels.
     */
    std::vector<Vec2> bisected_toward = {};

    /**
     * All exponents below the order that was asked for, the leading one first.
     */
    std::vector<std::complex<double>> exponents = {};

    /**
     * The cell at its first side, with the vertex's number there. Held curves
     * inside the domain can divide the cells at a vertex into several wedges,
     * and the corner is the most singular of them.
     */
    CellPart first_cell = {};
  };

  /** What decides where a solution is singular, and how strongly. */
  struct CornerSettings
  {
    /** The condition of each edge of the Topology; if empty, all Dirichlet. */
    std::vector<EdgeCondition> conditions;

    /** The coefficient at a point of a coarse cell; if empty, one. */
    std::function<double(unsigned int cell, Vec2 point)> coefficient;

    /** Poisson's ratio, on which a plate's exponents depend. */
    double poisson_ratio = 0.3;

    /** The order p of the energy error that grading is to restore. */
    double order = 1;

    /** The grading parameter μ as a fraction of λ. */
    double safety = 0.9;

    /** Stronger grading than this gives cells too thin to be of use. */
    double smallest_ratio = 0.01;

    /**
     * The law at a point of a coarse cell, and the strain that it acts on. If
     * given, they take the place of the coefficient and of Poisson's ratio.
     */
    std::function<Law(unsigned int cell, Vec2 point)> law    = {};
    Strain                                            strain = Strain::gradient;

    /** Whether the conditions of the edges inside the domain count too. */
    bool has_inner_conditions = false;

    /**
     * Whether corners with whole exponents count too, as high degrees need. A
     * load brings @f$r^2 \log r@f$ about at a right angle, so each kink or
     * change of condition that has no other exponent gets the exponent 2.
     */
    bool with_whole_exponents = false;

    /**
     * For a sliding edge and one of its vertices, the unit vector along which
     * it is held there.
     */
    std::function<Vec2(unsigned int edge, unsigned int vertex)> held_direction =
      {};
  };

  /**
   * The ratio @f$\kappa = 2^{-p/\mu}@f$ that restores the order @f$p@f$, with
   * @f$\mu@f$ a little under @f$\lambda@f$; see GradedManifold.
   *
   * @param exponent The leading exponent @f$\lambda@f$.
   * @param settings Give @f$p@f$, the ratio @f$\mu / \lambda@f$ and the least
   * result. The greatest is 0.5, which is no grading.
   */
  double
  grading_ratio(double exponent, const CornerSettings &settings = {});

  /**
   * The vertices whose leading exponent is below the order: re-entrant corners,
   * crack tips, changes of condition and points where regions meet. For
   * Poisson's equation in an angle @f$\omega@f$, the exponent is
   * @f$\pi / \omega@f$ between equal conditions and @f$\pi / (2 \omega)@f$
   * between different ones. poisson_exponents(), plate_exponents() and
   * angular_exponents() have the other cases.
   *
   * @code
   * const std::vector<Corner> corners = find_corners(Domains::l_shape());
   * @endcode
   *
   * @param mesh The coarse mesh. At its curved edges the angle is that between
   * the tangents.
   * @param settings The conditions, the coefficient and the order; by default
   * linear elements for Poisson's equation with Dirichlet conditions.
   */
  std::vector<Corner>
  find_corners(const CoarseMesh &mesh, const CornerSettings &settings = {});

  /**
   * Where an edge is split, as a fraction of the way from its first end, given
   * the ratios of its ends. An edge with two graded ends is bisected.
   */
  inline double
  split_fraction(const double first_ratio, const double second_ratio)
  {
    return second_ratio == 0.5 ? first_ratio :
           first_ratio == 0.5  ? 1 - second_ratio :
                                 0.5;
  }

  /** The ratio at each vertex of the mesh: 0.5 but at the corners. */
  std::vector<double>
  vertex_ratios(const CoarseMesh &mesh, const std::vector<Corner> &corners);

  /**
   * The same for the first refinement, which some corners wait out; see
   * Corner::bisected_toward.
   */
  std::vector<double>
  first_vertex_ratios(const CoarseMesh          &mesh,
                      const std::vector<Corner> &corners);

  /**
   * The vertices of the four children of a triangle, as in deal.II: 0 to 2 are
   * the parent's vertices and 3 + f is the new point on face f.
   */
  constexpr std::array<std::array<unsigned int, 3>, 4> children_of_triangle = {
    {{0, 3, 5}, {3, 1, 4}, {5, 4, 2}, {3, 4, 5}}};

  /**
   * The reference coordinates of a child of a cell with the given vertex
   * ratios.
   */
  std::array<Vec2, 3>
  child_vertices(const std::array<double, 3> &ratios, unsigned int child);

  /** The vertex ratios of that child. */
  std::array<double, 3>
  child_ratios(const std::array<double, 3> &ratios, unsigned int child);
} // namespace CornerMG

#endif
