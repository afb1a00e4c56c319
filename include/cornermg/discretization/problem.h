#ifndef cornermg_discretization_problem_h
#define cornermg_discretization_problem_h

#include <cornermg/base/formula.h>
#include <cornermg/corners/corner.h>

#include <optional>

namespace CornerMG
{
  enum class Equation
  {
    /** -div(a grad u) = f. */
    poisson,
    /** Kirchhoff's plate, D Δ²u = f, with the rigidity D as the coefficient. */
    plate
  };

  /** A force at a point. */
  struct PointLoad
  {
    Vec2   point;
    double force;
  };

  /**
   * A boundary value problem on a coarse mesh.
   *
   * Until a condition is set, the whole boundary is zero Dirichlet, or clamped.
   * After that, edges without one have zero flux, or are free.
   *
   * @code
   * Problem problem(Domains::l_shape());
   * problem.right_hand_side = 1;
   * problem.set_boundary("notch", EdgeCondition::dirichlet, Formula::x());
   * @endcode
   */
  class Problem
  {
  public:
    explicit Problem(CoarseMesh mesh, Equation equation = Equation::poisson);

    /** Set the coefficient of a region, or of `all`. */
    void
    set_coefficient(const std::string &region, const Formula &coefficient);

    /**
     * Set the condition on a part, or on `all`. The data is the value, the
     * outward flux a ∂u/∂n, or the deflection, whose gradient also gives a
     * clamped edge its slope.
     */
    void
    set_boundary(const std::string &part,
                 EdgeCondition      condition,
                 const Formula     &data = 0);

    /**
     * Refuse data that is not finite, incomplete, or leaves no unique solution.
     */
    void
    validate() const;

    const Formula &
    coefficient(const unsigned int cell) const
    {
      return coefficients[coefficient_of_cell[cell]].second;
    }

    /** The coefficient at a point; throws unless it is positive. */
    double
    coefficient(unsigned int cell, Vec2 point) const;

    /**
     * Whether two cells got their coefficient from one formula, or have equal
     * constants.
     */
    bool
    have_same_coefficient(unsigned int cell, unsigned int other) const;

    /**
     * Whether the coefficient is constant in each cell, as the lattice needs.
     */
    bool
    has_piecewise_constant_coefficient() const;

    EdgeCondition
    condition(const unsigned int edge) const
    {
      return topology.edges[edge].at_boundary() ?
               boundaries[boundary_of_edge[edge]].condition :
               EdgeCondition::interior;
    }

    const Formula &
    boundary_data(const unsigned int edge) const
    {
      return boundaries[boundary_of_edge[edge]].data;
    }

    /** Whether two boundary edges have one condition with the same data. */
    bool
    have_same_condition(unsigned int edge, unsigned int other) const;

    /**
     * The data of an edge at a point on it, or with a @p direction its
     * derivative. It is taken a few roundings inside, so one formula can serve
     * both faces of a crack.
     */
    double
    boundary_value(unsigned int        edge,
                   Vec2                point,
                   std::optional<Vec2> direction = {}) const;

    /** The boundary edges that no condition names, once any is set. */
    unsigned int
    n_unnamed_edges() const;

    /**
     * Whether only fluxes are given, so that the solution is the one of mean
     * zero.
     */
    bool
    is_floating() const;

    /**
     * This problem's conditions and coefficient for find_corners(). It refers
     * to this object.
     */
    CornerSettings
    corner_settings() const;

    const CoarseMesh mesh;
    const Topology   topology;
    const Equation   equation;

    Formula                right_hand_side = 0;
    std::vector<PointLoad> point_loads;

    /** For plates: the vertices with zero deflection; see insert_vertex(). */
    std::vector<unsigned int> point_supports;

    double                 poisson_ratio = 0.3;
    std::optional<Formula> exact_solution;

  private:
    struct Boundary
    {
      std::string            part;
      EdgeCondition          condition;
      Formula                data;
      std::array<Formula, 2> gradient = {};
    };

    /** Entry zero of each list stands for whatever is not named. */
    std::vector<std::pair<std::string, Formula>> coefficients = {{"", 1}};
    std::vector<Boundary>                        boundaries;
    std::vector<unsigned int>                    coefficient_of_cell;
    std::vector<unsigned int>                    boundary_of_edge;
    std::vector<bool>                            is_doubled;
  };
} // namespace CornerMG

#endif
