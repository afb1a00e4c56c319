#ifndef cornermg_discretization_discretization_h
#define cornermg_discretization_discretization_h

#include <cornermg/discretization/problem.h>
#include <cornermg/fe/element.h>
#include <cornermg/multigrid/solver_settings.h>

namespace CornerMG
{
  class Backend;
  class LevelSolver;

  /** The choices that define a discrete problem. */
  struct DiscretizationSettings
  {
    unsigned int degree = 1;

    /** The penalty η of SIP or of the penalty method; zero takes a safe one. */
    double penalty = 0;

    /**
     * One grading ratio for all corners: 0.5 for none, zero for each corner's
     * own.
     */
    double grading = 0;

    /**
     * Whether to grade for twice the order, so that errors can be extrapolated.
     */
    bool for_extrapolation = false;

    /** Whether SIP uses FE_MidpointDG rather than the basis at the vertices. */
    bool midpoint_basis = false;

    /**
     * The finest level to come; it bounds the grading of plates, for round-off.
     */
    unsigned int refinements = 0;
  };

  /** A cell of some level. */
  struct FineCell
  {
    Triangle     triangle;
    unsigned int coarse_cell;
    unsigned int level;
  };

  /** A face of a FineCell. */
  struct FineFace
  {
    FineCell     cell;
    unsigned int number;
  };

  /** What a Richardson smoother may know about an unknown. */
  struct NodeSurroundings
  {
    unsigned int level                 = 0;
    bool         on_edge               = false;
    bool         at_dirichlet_boundary = false;
    unsigned int n_cells               = 0;
    double       mean_area             = 0;
  };

  /** What trials on sample cells show about the local matrices of a method. */
  struct FormProperties
  {
    /** Whether the cell matrices are those of the problem's own equation. */
    bool is_standard = true;

    /** Whether they vanish on constants, which they do not with a mass term. */
    bool annihilates_constants = true;

    /**
     * Whether they are symmetric, and equal for all cells of one shape in a
     * coarse cell.
     */
    bool is_uniform = true;
  };

  /**
   * A finite element method for a Problem: its element, its weak form, how it
   * imposes boundary conditions, and its default solver. Both back ends take
   * their element matrices from here. The base class has the form of Poisson's
   * equation with strong Dirichlet conditions; a method overrides what differs,
   * and registers itself with a MethodRegistration.
   */
  class Discretization
  {
  public:
    /**
     * Finds the corners for the order of @p element, which is its degree, or 1
     * for plates.
     */
    Discretization(std::shared_ptr<const Problem> problem,
                   const Element                 &element,
                   const DiscretizationSettings  &settings);

    virtual ~Discretization() = default;

    const Problem &
    problem() const
    {
      return *data;
    }

    const Element &
    element() const
    {
      return fe;
    }

    const DiscretizationSettings &
    settings() const
    {
      return choices;
    }

    const std::vector<Corner> &
    corners() const
    {
      return singular_points;
    }

    /** The order of the error in the energy norm on a well graded mesh. */
    unsigned int
    order() const
    {
      return fe.has_slopes() ? 1 : fe.degree;
    }

    /** What the user should know about the choices made here. */
    const std::vector<std::string> &
    notices() const
    {
      return remarks;
    }

    /** Found on the first call, which must follow the construction. */
    const FormProperties &
    form() const;

    /**
     * Whether constants solve the homogeneous problem, so that the solution is
     * the one of mean zero.
     */
    bool
    is_floating() const
    {
      return problem().is_floating() && form().annihilates_constants;
    }

    /**
     * The matrix of a cell. An override may add terms, such as a reaction. The
     * lattice declines one that is not FormProperties::is_uniform, and Green's
     * formula gives no intensity factors for one that changes the equation.
     */
    virtual LocalMatrix
    cell_matrix(const FineCell &cell) const;

    /**
     * For discontinuous elements: add the terms of a face in the rows of its
     * own cell, against that cell's unknowns and against the neighbor's.
     */
    virtual void
    add_interior_face(const FineFace &face,
                      const FineFace &neighbor,
                      LocalMatrix    &own,
                      LocalMatrix    &coupling) const;

    /**
     * The terms of a boundary face, as multiples of ∫ u v and of ∫ (u ∂v/∂n + v
     * ∂u/∂n).
     */
    struct WeakCondition
    {
      double penalty = 0;
      double flux    = 0;
    };

    /**
     * How a Dirichlet condition enters the form at a point; not at all if it is
     * strong.
     */
    virtual WeakCondition
    weak_dirichlet(const FineFace &face, Vec2 point) const;

    /**
     * Whether Dirichlet conditions enter the form, rather than hold unknowns.
     */
    virtual bool
    has_weak_conditions() const
    {
      return false;
    }

    /** Whether the condition of a coarse edge prescribes an unknown on it. */
    bool
    holds(const unsigned int coarse_edge, const Element::Node &node) const
    {
      return !has_weak_conditions() &&
             node.is_held_by(problem().condition(coarse_edge));
    }

    void
    add_boundary_face(const FineFace &face,
                      unsigned int    coarse_edge,
                      LocalMatrix    &matrix) const;

    LocalVector
    boundary_load(const FineFace &face, unsigned int coarse_edge) const;

    /**
     * The fastest solver known; for Richardson's smoother, the one of the
     * paper.
     */
    virtual SolverSettings
    default_solver(SmootherType smoother = SmootherType::line) const;

    /** The diagonal entry by which Richardson's smoother divides. */
    virtual double
    richardson_weight(const NodeSurroundings &node) const;

    /**
     * How far the sizes of matrix entries differ on a good mesh; decides on
     * single precision.
     */
    virtual double
    stiffness_ratio() const;

    /** What to change if the matrix turns out indefinite. */
    virtual std::string
    advice_on_indefinite_matrix() const;

    /** The η of an interior penalty method, or zero. */
    virtual double
    interior_penalty() const
    {
      return 0;
    }

    /** Whether there is a form of this method for quadrilaterals. */
    virtual bool
    supports_quadrilaterals() const
    {
      return false;
    }

    /** The vectors that the method keeps beyond those of one solve. */
    virtual unsigned int
    n_extra_vectors() const
    {
      return 0;
    }

    /** The algorithm that leads from a level to its solution. */
    virtual std::unique_ptr<LevelSolver>
    make_solver(std::shared_ptr<Backend> backend) const;

    /** Continuous P1 on the same graded meshes, for the coarse levels. */
    std::shared_ptr<const Discretization>
    continuous_linear() const;

  protected:
    /** The defaults for a method whose coarse levels are continuous P1. */
    SolverSettings
    solver_over_continuous_levels(SmootherType smoother,
                                  unsigned int fmg_steps) const;

    /**
     * Round the columns of the unknowns that are values to one binary grid on
     * which they sum to exactly zero. Otherwise every cell of a patch turns a
     * constant into the same false load, and their sum spoils the solution like
     * h⁻², or h⁻⁴ for plates.
     */
    void
    annihilate_constants(LocalMatrix &matrix) const;

    /** The coefficient at a point of a face, from the side of its cell. */
    double
    coefficient_on_face(const FineFace &face, Vec2 point) const;

    std::vector<Corner>      singular_points;
    std::vector<std::string> remarks;

  private:
    Discretization(const Discretization &other, const Element &element);

    std::shared_ptr<const Problem> data;
    const Element                 &fe;
    DiscretizationSettings         choices;

    mutable std::shared_ptr<const FormProperties> properties;
  };

  /** A method that parameter files can name. Define one as a static object. */
  struct MethodRegistration
  {
    using Factory = std::function<std::shared_ptr<Discretization>(
      const std::shared_ptr<const Problem> &, const DiscretizationSettings &)>;

    MethodRegistration(std::string  name,
                       std::string  description,
                       Equation     equation,
                       unsigned int max_degree,
                       Factory      factory);

    /**
     * The factory for a class that is constructed from the factory's arguments.
     */
    template <typename Method>
    static Factory
    factory_for()
    {
      return [](const std::shared_ptr<const Problem> &problem,
                const DiscretizationSettings         &settings) {
        return std::make_shared<Method>(problem, settings);
      };
    }

    /** All methods, by name. */
    static const std::vector<MethodRegistration> &
    all();

    std::string  name;
    std::string  description;
    Equation     equation;
    unsigned int max_degree;
    Factory      factory;
  };

  /**
   * Validate a problem and discretize it by a registered method; `auto` takes
   * `continuous` or `morley`.
   */
  std::shared_ptr<const Discretization>
  make_discretization(Problem                       problem,
                      const std::string            &method   = "auto",
                      const DiscretizationSettings &settings = {});
} // namespace CornerMG

#endif
