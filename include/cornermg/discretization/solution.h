#ifndef cornermg_discretization_solution_h
#define cornermg_discretization_solution_h

#include <cornermg/base/communicator.h>
#include <cornermg/discretization/discretization.h>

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

    /** The value, the derivatives in x and y, and those in xx, yy and xy. */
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

    virtual Communicator
    communicator() const = 0;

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
     * The integral of the solution times @p density, which vanishes outside the
     * window.
     */
    double
    integrate(const Formula &density,
              unsigned int   degree,
              const Annulus &window = {}) const;

  protected:
    /**
     * Combine each rank's weighted sum of values at a point into their mean.
     */
    PointValue
    mean_over_ranks(const PointValue &sum, double weight, Vec2 point) const;
  };

  /**
   * The integral of the problem's energy density a |∇e|², or that of a plate,
   * over the cells, for e = solution - @p reference. Face terms are left out.
   * With no_index for @p degree, the rule is exact for the solution itself.
   */
  double
  energy(const Solution       &solution,
         const Discretization &discretization,
         const Formula        &reference = 0,
         unsigned int          degree    = no_index);
} // namespace CornerMG

#endif
