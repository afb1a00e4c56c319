#ifndef cornermg_backend_solution_h
#define cornermg_backend_solution_h

#include <cornermg/base/communicator.h>
#include <cornermg/forms/discretization.h>

namespace CornerMG
{
  /** Which samples are wanted. */
  struct SampleRequest
  {
    /** The degree of the quadrature rule. */
    unsigned int degree = 2;

    /** The lowest and the highest derivative that are needed. */
    unsigned int first_derivative = 0;
    unsigned int last_derivative  = 0;

    /** Cells that do not meet it may be left out. */
    Annulus window = {};

    /**
     * Whether the vertices of triangles are visited too, with the weight zero.
     */
    bool with_vertices = false;
  };

  /**
   * A solution at evenly spaced points of one coarse cell, all with one weight.
   */
  struct Samples
  {
    /** The distance in memory between the components. */
    static constexpr std::size_t stride = FormulaEvaluator::max_points;

    Vec2         first;
    Vec2         step;
    unsigned int count;
    double       weight;
    unsigned int coarse_cell;

    /**
     * Six rows for each component of the solution: the value, the derivatives
     * in x and y, and those in xx, yy and xy.
     */
    double *data;

    const double *
    component(const unsigned int k) const
    {
      return data + k * stride;
    }

    /** Where the components of a derivative begin. */
    static unsigned int
    first_component(const unsigned int derivative)
    {
      return derivative * (derivative + 1) / 2;
    }

    /** The strain at point @p i. Its derivatives must have been asked for. */
    StrainVector
    strain(Strain kind, unsigned int i) const;

    /** The components of a formula that a request asks for. */
    static std::vector<Formula>
    components_of(const Formula &formula, const SampleRequest &request);
  };

  /** Values on the cells of one rank, for pictures. */
  struct PlotMesh
  {
    struct Field
    {
      std::string         name;
      std::vector<double> values;

      /** Three for a vector, whose entries follow each other. */
      unsigned int n_components = 1;
    };

    std::vector<Vec2> points;

    /** 3 for triangles, 4 for quadrilaterals, 6 for quadratic triangles. */
    unsigned int              points_per_cell = 3;
    std::vector<unsigned int> cells;

    /** The solution `u` comes first. */
    std::vector<Field> point_fields;
    std::vector<Field> cell_fields;
  };

  /**
   * A computed solution, whatever mesh and back end it lives on. All calls are
   * collective.
   *
   * @code
   * const LevelSolution result = solver.solve(8);
   * const Solution &u = *result.solution;
   * const Vec2 gradient = u.evaluate({0.5, 0.5}).gradient;
   * const double first_moment = u.integrate(Formula::x(), 2);
   * @endcode
   */
  class Solution
  {
  public:
    /**
     * Receives samples and the number of their task; tasks may run at the same
     * time.
     */
    using Visitor = std::function<void(const Samples &, unsigned int)>;

    virtual ~Solution() = default;

    /** The ranks that share it. */
    virtual Communicator
    communicator() const = 0;

    /** A Visitor gets task numbers below this. */
    virtual unsigned int
    n_tasks() const = 0;

    /** Visit the quadrature points of this rank's cells. */
    virtual void
    sample(const SampleRequest &request, const Visitor &visit) const = 0;

    /**
     * The mean over the cells that contain @p point; throws if there is none.
     */
    virtual PointValue
    evaluate(Vec2 point) const = 0;

    /** evaluate() for each component. */
    virtual std::vector<PointValue>
    evaluate_components(const Vec2 point) const
    {
      return {evaluate(point)};
    }

    /** A quadrature point on an edge, with the solution there by component. */
    struct EdgeSample
    {
      unsigned int                       coarse_edge;
      Vec2                               point;
      double                             weight;
      std::array<double, max_components> value;
    };

    /**
     * Visit @p n_points Gauss points on each of this rank's faces with a
     * @p condition.
     */
    virtual void
    sample_edges(EdgeCondition                                  condition,
                 unsigned int                                   n_points,
                 const std::function<void(const EdgeSample &)> &visit) const;

    /** This rank's cells with the solution and its stress, for write_vtu(). */
    virtual PlotMesh
    plot() const = 0;

    /**
     * Sum what @p integrand adds to its @p n_results numbers over all samples.
     */
    std::vector<double>
    integrate(
      const SampleRequest                                  &request,
      unsigned int                                          n_results,
      const std::function<void(const Samples &, double *)> &integrand) const;

    /**
     * The integral @f$\int u \rho@f$.
     *
     * @param density The function @f$\rho@f$.
     * @param degree The rule is exact for polynomials up to this degree.
     * @param window Outside it, the density must vanish.
     */
    double
    integrate(const Formula &density,
              unsigned int   degree,
              const Annulus &window = {}) const;

    /**
     * The value on each floating part, by its number in
     * Problem::conditioned_parts(). Empty if none floats.
     */
    std::vector<double> floating_values = {};

  protected:
    /**
     * Combine each rank's weighted sum of values at a point into their mean.
     */
    PointValue
    mean_over_ranks(const PointValue &sum, double weight, Vec2 point) const;
  };

  /**
   * The energy @f$\int B e \cdot D B e + c e^2 + \int_{\text{Robin}} h e^2@f$
   * of @f$e = u - @f$ @p reference, summed cell by cell. A method's own face
   * terms are left out. Collective.
   *
   * @param solution The function @f$u@f$.
   * @param discretization Gives the problem.
   * @param reference A scalar function, as the exact solution.
   * @param degree That of the rule; with no_index, it is exact for @f$u@f$.
   */
  double
  energy(const Solution       &solution,
         const Discretization &discretization,
         const Formula        &reference = 0,
         unsigned int          degree    = no_index);
} // namespace CornerMG

#endif
