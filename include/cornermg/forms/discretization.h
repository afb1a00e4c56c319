#ifndef cornermg_forms_discretization_h
#define cornermg_forms_discretization_h

#include <cornermg/forms/cell.h>
#include <cornermg/models/free_body.h>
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

  /** One side of a face between two cells. */
  struct FaceSide
  {
    /** Both sides have the same points, in the same order. */
    const Shapes &shapes;

    const std::vector<Unknown> &unknowns;
    FineFace                    face;
  };

  /**
   * A finite element method for a Problem: its element, its face terms, and its
   * default solver. Both back ends take their local matrices from here.
   *
   * The base class has the weak form of the problem's Model with strong
   * conditions,
   * @f[
   *   \int_\Omega B v \cdot D B u + c u v + \int_{\text{Robin}} h u v
   *   = \int_\Omega f v + \int_{\text{Neumann}} q v + \int_{\text{Robin}} h g v
   *   + \int_{\text{loaded}} F v - m \, \partial_n v,
   * @f]
   * summed cell by cell. A method overrides what differs, and registers itself
   * with a MethodRegistration.
   *
   * @code
   * struct Nitsche : Discretization
   * {
   *   using Discretization::Discretization;
   *
   *   bool has_weak_conditions() const override { return true; }
   *
   *   WeakCondition weak_dirichlet(const FineFace &face, Vec2 p) const override
   *   {
   *     const double a = coefficient_on_face(face, p);
   *     return {20 * a / norm(face.cell.triangle.face(face.number)), -a};
   *   }
   * };
   * @endcode
   */
  class Discretization
  {
  public:
    /**
     * Finds the corners for the order of the method.
     *
     * @param problem The problem, which must not change afterward.
     * @param element The scalar element on triangles. Each component gets a
     * copy. A continuous one stands for Q_p on quadrilaterals.
     * @param settings With a degree above two, continuous P2 is raised to that.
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

    /** The singular points, with the ratios that this method grades them by. */
    const std::vector<Corner> &
    corners() const
    {
      return singular_points;
    }

    /** The rigid motions that are to be taken out of the solution. */
    const FreeBody &
    free_body() const
    {
      return body;
    }

    /** The degree of the shape functions. */
    unsigned int
    degree() const
    {
      return &fe == &Element::continuous(2) ? std::max(choices.degree, 2U) :
                                              fe.degree;
    }

    /** The order of the error in the energy norm on a well graded mesh. */
    unsigned int
    order() const
    {
      return degree() + 1 - n_derivatives(data->strain);
    }

    /**
     * Whether element() is all of the element, with one component and its own
     * degree, so that a triangle is an ElementCell. Beside a curve, straight
     * triangles serve only methods of first order.
     */
    bool
    is_simple() const
    {
      return degree() == fe.degree && n_components(data->strain) == 1 &&
             !(data->has_curves() && order() > 1);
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

    /** Whether the matrix has the constants as its kernel. */
    bool
    is_singular() const
    {
      return is_floating() && !problem().has_condition(EdgeCondition::floating);
    }

    /** @name The weak form, on any cell */
    /** @{ */

    /**
     * Add the integrals over a cell to a symmetric matrix. On an ElementCell
     * this is cell_matrix().
     */
    void
    add_cell_terms(const Cell &cell, CellMatrix matrix) const;

    /** Add the mass matrix @f$\int \rho \, u \cdot v@f$ of a cell. */
    void
    add_mass_terms(const Cell &cell, CellMatrix matrix) const;

    /**
     * For the buckling of a plate: add @f$\int \nabla v \cdot N \nabla u@f$.
     *
     * @param cell The cell.
     * @param load The forces per length @f$N@f$ in the plane, positive where
     * they compress.
     * @param matrix A symmetric matrix.
     */
    void
    add_in_plane_terms(const Cell    &cell,
                       const Hessian &load,
                       CellMatrix     matrix) const;

    /**
     * For discontinuous elements: add the terms of an inner face in the rows of
     * its own cell, against that cell's unknowns and against the neighbor's.
     * With an interior_penalty() they are by default the symmetric ones,
     * @f[
     *   \int_e \bar a \left( \frac{\eta}{|e|} [u] \cdot [v]
     *   - \{ \partial u \} \cdot [v] - \{ \partial v \} \cdot [u] \right),
     * @f]
     * with the harmonic mean @f$\bar a@f$ of the stiffness, and @f$\partial@f$
     * as in WeakCondition.
     */
    virtual void
    add_face_terms(const FaceSide &side,
                   const FaceSide &neighbor,
                   CellMatrix      own,
                   CellMatrix      coupling) const;

    /** Whether add_edge_terms() adds anything on a coarse edge. */
    bool
    has_edge_terms(unsigned int coarse_edge) const;

    /**
     * Add the terms of a face on a coarse edge: Robin's, or weak conditions.
     * Where Problem::slides_weakly(), they are Nitsche's for the normal
     * component.
     */
    void
    add_edge_terms(const Cell  &cell,
                   unsigned int face,
                   unsigned int coarse_edge,
                   CellMatrix   matrix) const;

    /**
     * Add the load of such a face.
     *
     * @param cell The cell.
     * @param face The number of the face.
     * @param coarse_edge The edge under it.
     * @param load Has an entry for each unknown of the cell.
     * @param floating_value The value on the edge, if it floats.
     */
    void
    add_edge_load(const Cell  &cell,
                  unsigned int face,
                  unsigned int coarse_edge,
                  double      *load,
                  double       floating_value = 0) const;

    /** @} */

    /** @name The same on straight triangles, for a method that is_simple() */
    /** @{ */

    /**
     * The matrix of a cell. An override may add terms. The lattice declines one
     * that is not FormProperties::is_uniform, and Green's formula gives no
     * intensity factors for one that changes the equation; a Model is the
     * better place for those.
     */
    virtual LocalMatrix
    cell_matrix(const FineCell &cell) const;

    /** By default add_face_terms(). */
    virtual void
    add_interior_face(const FineFace &face,
                      const FineFace &neighbor,
                      LocalMatrix    &own,
                      LocalMatrix    &coupling) const;

    /** add_edge_terms(). */
    void
    add_boundary_face(const FineFace &face,
                      unsigned int    coarse_edge,
                      LocalMatrix    &matrix) const;

    /** add_edge_load(). */
    LocalVector
    boundary_load(const FineFace &face, unsigned int coarse_edge) const;

    /** @} */

    /**
     * The terms of a face with a prescribed value, as multiples of
     * @f$\int u v@f$ and of @f$\int u \, \partial v + v \, \partial u@f$. Here
     * @f$\partial v@f$ is the flux of @f$\hat D B v@f$ through the face, which
     * for an isotropic material is the normal derivative.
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
    holds(const unsigned int   coarse_edge,
          const Element::Node &node,
          const unsigned int   component = 0) const
    {
      return !has_weak_conditions() &&
             (node.is_slope ?
                node.is_held_by(problem().condition(coarse_edge)) :
                problem().holds(coarse_edge, component));
    }

    /** The same for an unknown of a Cell. */
    bool
    holds(const unsigned int coarse_edge, const Unknown &unknown) const
    {
      return !has_weak_conditions() &&
             (unknown.is_slope ?
                holds_slope(problem().condition(coarse_edge)) :
                problem().holds(coarse_edge, unknown.component));
    }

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

    /** The data of an edge at a point; by default Problem::on_edge(). */
    virtual double
    on_edge(const Formula &formula, unsigned int coarse_edge, Vec2 point) const;

    /** The coefficient at a point of a face, from the side of its cell. */
    double
    coefficient_on_face(const FineFace &face, Vec2 point) const;

    /** Problem::shape() there. */
    Law
    shape_on_face(const FineFace &face, Vec2 point) const;

    std::vector<Corner>      singular_points;
    std::vector<std::string> remarks;

  private:
    Discretization(const Discretization &other, const Element &element);

    unsigned int
    degree_on(const Cell &cell) const
    {
      return cell.own_degree > 0 ? cell.own_degree : degree();
    }

    /**
     * The terms of a cell; with @p rounded, the matrix's own place, for
     * annihilate_constants().
     */
    void
    integrate_cell(const Cell  &cell,
                   CellMatrix   matrix,
                   LocalMatrix *rounded) const;

    void
    add_sliding_terms(const Cell  &cell,
                      unsigned int face,
                      CellMatrix   matrix) const;

    std::shared_ptr<const Problem> data;
    const Element                 &fe;
    DiscretizationSettings         choices;
    FreeBody                       body;

    mutable std::shared_ptr<const FormProperties> properties;
  };

  /** A method that parameter files can name. Define one as a static object. */
  struct MethodRegistration
  {
    using Factory = std::function<std::shared_ptr<Discretization>(
      const std::shared_ptr<const Problem> &, const DiscretizationSettings &)>;

    /**
     * @param name Its value of `Discretization/Method`.
     * @param description A sentence for the list of parameters.
     * @param equation The method serves every Model of this order.
     * @param max_degree The highest DiscretizationSettings::degree that it
     * takes.
     * @param factory Makes the method, as factory_for() does.
     */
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
   * Validate a problem and discretize it.
   *
   * @param problem The problem, which the result keeps.
   * @param method The name of a registered method, or `auto`.
   * @param settings The degree, the grading and the penalty.
   */
  std::shared_ptr<const Discretization>
  make_discretization(Problem                       problem,
                      const std::string            &method   = "auto",
                      const DiscretizationSettings &settings = {});
} // namespace CornerMG

#endif
