#ifndef cornermg_backend_backend_solution_h
#define cornermg_backend_backend_solution_h

#include <cornermg/backend/backend.h>
#include <cornermg/backend/solution.h>

namespace CornerMG
{
  /**
   * A vector of a Backend as a function. It is valid until the back end is
   * refined.
   *
   * @code
   * const BackendSolution u(backend, vector);
   * const double integral = u.integrate(1, 2);
   * write_vtu(u.plot(), "output");
   * @endcode
   */
  class BackendSolution : public Solution
  {
  public:
    /**
     * @param backend The level, which must outlive this object.
     * @param vector Its unknowns, with equal copies. It must outlive it too.
     * @param singular_part Is added to the function of the vector.
     */
    BackendSolution(const Backend         &backend,
                    const Backend::Vector &vector,
                    const Formula         &singular_part = 0);

    Communicator
    communicator() const override
    {
      return backend.communicator;
    }

    unsigned int
    n_tasks() const override
    {
      return backend.n_tasks();
    }

    void
    sample(const SampleRequest &request, const Visitor &visit) const override;

    PointValue
    evaluate(Vec2 point) const override;

    std::vector<PointValue>
    evaluate_components(Vec2 point) const override;

    void
    sample_edges(
      EdgeCondition                                  condition,
      unsigned int                                   n_points,
      const std::function<void(const EdgeSample &)> &visit) const override;

    /**
     * With the stress at the center of each cell, under the model's names; with
     * a singular part, with the rest `w` too.
     */
    PlotMesh
    plot() const override;

  private:
    void
    sample_cell_by_cell(const SampleRequest &request,
                        const Visitor       &visit) const;

    const Backend         &backend;
    const Backend::Vector &vector;
    Formula                singular_part;
  };
} // namespace CornerMG

#endif
