#ifndef cornermg_models_problem_h
#define cornermg_models_problem_h

#include <cornermg/corners/corner.h>
#include <cornermg/mesh/cell_map.h>
#include <cornermg/models/model.h>

#include <optional>

namespace CornerMG
{
  /** The two orders of equation, by their best known models. */
  enum class Equation
  {
    /** Of second order, as -div(a grad u) = f. */
    poisson,
    /** Of fourth order, as Kirchhoff's plate, D Δ²u = f. */
    plate
  };

  /** A force at a point. */
  struct PointLoad
  {
    Vec2   point;
    double force;
  };

  /** A condition with its data. The formulas may use Formula::normal(). */
  struct BoundaryCondition
  {
    EdgeCondition kind;

    /**
     * For each component: the value, the outward flux, or Robin's ambient
     * value. A clamped edge takes its slope from this formula too; on a guided
     * one it is the outward slope.
     */
    std::vector<Formula> data = {0};

    /** Robin's factor h. */
    Formula transfer = 0;

    /** The outward flux through all of a floating part. */
    double total_flux = 0;

    /**
     * On a sliding part, the component whose data is a displacement; that of
     * the other is a traction. With no_index, the normal displacement and the
     * shear are zero.
     */
    unsigned int held_component = no_index;
  };

  /**
   * A boundary value problem: a coarse mesh, a Model, the model's data by
   * region, and conditions by part.
   *
   * Until a condition is set, the whole boundary is zero Dirichlet, or clamped.
   * After that, edges without one have zero flux, or are free.
   *
   * @code
   * Problem problem(read_mesh("wall.msh"), find_model("poisson"));
   * problem.set_data("Coefficient", "wood", {0.3, 0.1});
   * problem.set_data("Coefficient", "steel", {50});
   * problem.set_boundary("inside", EdgeCondition::dirichlet, 20);
   * problem.set_robin("outside", 25, -5);
   * @endcode
   */
  class Problem
  {
  public:
    /** Edges that got their condition together, under a name. */
    struct ConditionedPart
    {
      std::string               name;
      EdgeCondition             kind;
      std::vector<unsigned int> edges;

      /** For a floating part. */
      double total_flux;
    };

    /** A problem of the model `poisson` or `plate`. */
    explicit Problem(CoarseMesh mesh, Equation equation = Equation::poisson);

    /**
     * @param mesh The coarse mesh, with its regions and parts.
     * @param model From find_model(), or your own.
     */
    Problem(CoarseMesh mesh, std::shared_ptr<const Model> model);

    /** @name The shapes of cells and edges */
    /** @{ */

    /** Whether any edge is curved. */
    bool
    has_curves() const
    {
      return !curved_cells.empty();
    }

    /** The map of a cell of the coarse mesh. */
    CellMap
    cell_map(unsigned int cell) const;

    /** That of an edge of the Topology, in its direction; null if straight. */
    const CurvedEdge *
    curve(unsigned int edge) const;

    /** The point of an edge at @p t in [0, 1]. */
    Vec2
    point_on(unsigned int edge, double t) const;

    /** Its derivative by @p t. The edge's first cell lies to the left of it. */
    Vec2
    direction_on(unsigned int edge, double t) const;

    /** The @p t of the point of an edge that is closest to @p point. */
    double
    parameter_on(unsigned int edge, Vec2 point) const;

    /** @} */

    /** @name Data by region */
    /** @{ */

    /**
     * Set one of the model's parameters.
     *
     * @param name One of Model::parameters().
     * @param region A region of the mesh, or `all`. No cell may be named twice.
     * @param value A formula, or the entries of a tuple.
     */
    void
    set_data(const std::string          &name,
             const std::string          &region,
             const std::vector<Formula> &value);

    /** Set the model's first parameter: the coefficient, or the rigidity. */
    void
    set_coefficient(const std::string &region, const Formula &coefficient);

    /** The values of the parameters in a cell. */
    RegionData
    data_of(unsigned int cell) const;

    /**
     * Throws ExcInvalidData if a parameter is set for some regions and not for
     * all.
     */
    void
    require_complete_data() const;

    /** The materials of all regions, each once. */
    const std::vector<Material> &
    materials() const
    {
      return media().materials;
    }

    /** The number among these of a cell's material. */
    unsigned int
    material_number(const unsigned int cell) const
    {
      return media().of_cell[cell];
    }

    /** That of a cell of the coarse mesh. */
    const Material &
    material(const unsigned int cell) const
    {
      return materials()[material_number(cell)];
    }

    /** The Material::stiffness of a cell. */
    const Formula &
    coefficient(const unsigned int cell) const
    {
      return material(cell).stiffness;
    }

    /** That at a point; throws unless it is positive. */
    double
    coefficient(unsigned int cell, Vec2 point) const;

    /**
     * The Material::shape at a point; throws unless it is positive definite.
     */
    Law
    shape(unsigned int cell, Vec2 point) const;

    /** The product of the two. */
    Law
    law(unsigned int cell, Vec2 point) const;

    /** The Material::reaction at a point; throws if it is negative. */
    double
    reaction(unsigned int cell, Vec2 point) const;

    /** The Material::mass at a point; throws unless it is positive. */
    double
    mass(unsigned int cell, Vec2 point) const;

    /** The Metric at the center of a cell. */
    Metric
    metric(unsigned int cell) const;

    /** Whether the law is constant in a cell. */
    bool
    has_constant_law(const unsigned int cell) const
    {
      return media().laws[material_number(cell)].has_value();
    }

    /** Whether two cells have one law. */
    bool
    have_same_coefficient(unsigned int cell, unsigned int other) const;

    /** Whether they have one reaction and one load too. */
    bool
    have_same_material(unsigned int cell, unsigned int other) const;

    /** Whether the law and the reaction are constant in each cell. */
    bool
    has_piecewise_constant_coefficient() const
    {
      return media().are_constant;
    }

    /** Whether any material has one. */
    bool
    has_reaction() const
    {
      return media().have_reaction;
    }

    /** @} */

    /** @name Conditions by part */
    /** @{ */

    /**
     * Set a condition. One that prescribes something may lie inside the domain,
     * as an electrode or as a wall under a slab does.
     *
     * @param part A part of the mesh, or `all` for the whole boundary.
     * @param condition One of Model::conditions().
     * @param data As BoundaryCondition::data.
     */
    void
    set_boundary(const std::string &part,
                 EdgeCondition      condition,
                 const Formula     &data = 0);

    /**
     * The same for any condition.
     *
     * @param parts They count as one part. If they float, they share one value.
     * @param condition The condition with its data.
     */
    void
    set_boundary(const std::vector<std::string> &parts,
                 const BoundaryCondition        &condition);

    /** Set the outward flux on a part to `transfer * (ambient - u)`. */
    void
    set_robin(const std::string &part,
              const Formula     &transfer,
              const Formula     &ambient);

    /** For a body: prescribe the displacement, or one of its components. */
    void
    set_displacement(const std::string            &part,
                     const std::optional<Formula> &x,
                     const std::optional<Formula> &y);

    /**
     * For a body: no normal displacement and no shear, along any line or curve.
     */
    void
    set_symmetry(const std::string &part);

    /**
     * For a body: a force per length. It adds to earlier ones, and may act on
     * the free component of an earlier set_displacement().
     */
    void
    add_traction(const std::string &part, const Formula &x, const Formula &y);

    /** add_traction() against the outward normal. */
    void
    add_pressure(const std::string &part, const Formula &pressure);

    /** Set a condition on edges of the Topology, whether or not users may. */
    void
    set_edges(const std::string               &name,
              const std::vector<unsigned int> &edges,
              const BoundaryCondition         &condition);

    /**
     * For a plate: a force per length along a part, which may lie inside. It
     * acts in the direction of the load.
     */
    void
    set_edge_force(const std::string &part, const Formula &force);

    /**
     * For a plate: the bending moment @f$m_{nn}@f$ along a part of the
     * boundary.
     */
    void
    set_edge_moment(const std::string &part, const Formula &moment);

    /** The edges of the Topology in a part, or on `all` the boundary. */
    std::vector<unsigned int>
    edges_of(const std::string &part) const;

    /** The parts that have been given a condition, in that order. */
    const std::vector<ConditionedPart> &
    conditioned_parts() const
    {
      return parts;
    }

    /** The numbers among these of the floating ones. */
    std::vector<unsigned int>
    floating_parts() const;

    /** The number among these of an edge's part, or no_index. */
    unsigned int
    part_of(const unsigned int edge) const
    {
      return boundaries[boundary_of_edge[edge]].part;
    }

    /** What holds on an edge of the Topology. */
    EdgeCondition
    condition(const unsigned int edge) const
    {
      return boundary_of_edge[edge] != 0 || topology.edges[edge].at_boundary() ?
               boundaries[boundary_of_edge[edge]].kind :
               EdgeCondition::interior;
    }

    /** Whether the condition of an edge prescribes the value of a component. */
    bool
    holds(const unsigned int edge, const unsigned int component) const
    {
      return holds_value(condition(edge)) ||
             boundaries[boundary_of_edge[edge]].held_component == component;
    }

    /** Whether the data of that component is a flux or a traction. */
    bool
    has_given_flux(const unsigned int edge, const unsigned int component) const
    {
      return condition(edge) == EdgeCondition::neumann ||
             (condition(edge) == EdgeCondition::sliding &&
              holds(edge, 1 - component));
    }

    /**
     * Whether an edge slides and is held along no axis. No unknown stands for
     * its normal displacement, so the condition enters the weak form.
     */
    bool
    slides_weakly(const unsigned int edge) const
    {
      return condition(edge) == EdgeCondition::sliding && !holds(edge, 0) &&
             !holds(edge, 1);
    }

    /** The unit vector along which a sliding edge is held at @p t in [0, 1]. */
    Vec2
    held_direction(unsigned int edge, double t) const;

    /** Whether an edge is on the boundary, or has a condition or a force. */
    bool
    has_terms(const unsigned int edge) const
    {
      return condition(edge) != EdgeCondition::interior ||
             forces.count(edge) > 0;
    }

    /** Whether any edge has this condition. */
    bool
    has_condition(EdgeCondition kind) const;

    /** Whether has_terms() holds for an edge inside the domain. */
    bool
    has_inner_terms() const
    {
      return is_marked_inside;
    }

    /** BoundaryCondition::data of an edge, with its normal put in. */
    const Formula &
    boundary_data(const unsigned int edge,
                  const unsigned int component = 0) const
    {
      return boundaries[boundary_of_edge[edge]].data[component];
    }

    /** Robin's factor h on an edge; zero on others. */
    const Formula &
    transfer(const unsigned int edge) const
    {
      return boundaries[boundary_of_edge[edge]].transfer;
    }

    /** As set_edge_force() has given it; else zero. */
    const Formula &
    edge_force(unsigned int edge) const;

    /** As set_edge_moment() has given it; else zero. */
    const Formula &
    edge_moment(unsigned int edge) const;

    /** Whether two edges have one condition with the same data. */
    bool
    have_same_condition(unsigned int edge, unsigned int other) const;

    /**
     * A formula at a point of an edge. It is taken on the edge's curve and a
     * few roundings inside, so one formula can serve both faces of a crack.
     * Throws unless it is finite.
     */
    double
    on_edge(const Formula &formula, unsigned int edge, Vec2 point) const;

    /** on_edge() for the data, or with a @p direction for its derivative. */
    double
    boundary_value(unsigned int        edge,
                   Vec2                point,
                   std::optional<Vec2> direction = {}) const;

    /** The boundary edges that no condition names, once any is set. */
    unsigned int
    n_unnamed_edges() const;

    /** @} */

    /**
     * Refuse data that is not finite, incomplete, or leaves no unique solution.
     */
    void
    validate() const;

    /**
     * If a body is free to move, spread the little that rounded input leaves
     * unbalanced over it, as its inertia would. make_discretization() calls
     * this.
     */
    void
    balance_loads();

    /**
     * Set all loads and all data of the conditions to zero, as for free
     * vibrations. The exact solution goes too.
     */
    void
    remove_loads();

    /**
     * Raise the reaction by @p shift times the mass. That raises each
     * eigenvalue by as much, and so holds what could move as a rigid body.
     */
    void
    set_spectral_shift(double shift);

    /** As set_spectral_shift() has given it; else zero. */
    double
    spectral_shift() const
    {
      return mass_in_reaction;
    }

    /**
     * Whether only fluxes are given, so that the solution is the one of mean
     * zero.
     */
    bool
    is_floating() const;

    /** Its conditions and laws for find_corners(). It refers to this object. */
    CornerSettings
    corner_settings() const;

    const CoarseMesh                   mesh;
    const Topology                     topology;
    const std::shared_ptr<const Model> model;

    /** That of the model, and the order that it gives. */
    const Strain   strain;
    const Equation equation;

    /** The parameter `Right hand side`, where set_data() has given none. */
    Formula right_hand_side = 0;

    /** They act on the first component. */
    std::vector<PointLoad> point_loads;

    /** For plates: the vertices with zero deflection; see insert_vertex(). */
    std::vector<unsigned int> point_supports;

    /** The parameter `Poisson ratio`, unless set_data() has given it. */
    double poisson_ratio = 0.3;

    /** If given, errors are measured against it. */
    std::optional<Formula> exact_solution;

    /** The same for a body: empty, or both components. */
    std::vector<Formula> exact_displacement;

    /** Whether either is given. */
    bool
    has_exact_solution() const
    {
      return exact_solution || !exact_displacement.empty();
    }

  private:
    /**
     * The values of one parameter. Entry zero stands for the cells not named.
     */
    struct Field
    {
      ModelParameter                                            parameter;
      std::vector<std::pair<std::string, std::vector<Formula>>> values  = {{}};
      std::vector<unsigned int>                                 of_cell = {};
    };

    /** What the model makes of the data, with the two members that went in. */
    struct Media
    {
      Formula right_hand_side;
      double  poisson_ratio;

      std::vector<Material>     materials = {};
      std::vector<unsigned int> of_cell   = {};

      /** The shape and the law of each material, if they are constant. */
      std::vector<std::optional<Law>> shapes = {};
      std::vector<std::optional<Law>> laws   = {};

      bool are_constant  = true;
      bool have_reaction = false;

      /** Those before a change, to which users may still hold references. */
      std::shared_ptr<const Media> older = {};
    };

    /**
     * A condition with the normal put in. Entry zero is for edges not named.
     */
    struct Boundary : BoundaryCondition
    {
      unsigned int           part     = no_index;
      std::array<Formula, 2> gradient = {};
    };

    /** Made on first use, and anew after the data has changed. */
    const Media &
    media() const
    {
      if (is_stale || cache->poisson_ratio != poisson_ratio ||
          !cache->right_hand_side.is_shared_with(right_hand_side))
        make_media();
      return *cache;
    }

    void
    make_media() const;


    /** A formula with the outward normal of an edge put in. */
    Formula
    with_normal(const Formula &formula, unsigned int edge) const;

    void
    set_edge_load(std::map<unsigned int, Formula> &loads,
                  const std::string               &part,
                  const Formula                   &load);

    std::map<unsigned int, CellMap> curved_cells;

    /** The body force that balance_loads() has added. */
    std::array<Formula, max_components> inertia = {};

    bool   is_unloaded      = false;
    double mass_in_reaction = 0;

    std::vector<Field>                   fields;
    mutable std::shared_ptr<const Media> cache;
    mutable bool                         is_stale = true;

    std::vector<ConditionedPart>    parts;
    std::vector<Boundary>           boundaries;
    std::vector<unsigned int>       boundary_of_edge;
    std::map<unsigned int, Formula> forces;
    std::map<unsigned int, Formula> moments;
    bool                            is_marked_inside = false;

    /** For each vertex, whether another lies in its place, as on a crack. */
    std::vector<bool> is_doubled;
  };
} // namespace CornerMG

#endif
