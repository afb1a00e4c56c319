#ifndef cornermg_discretization_backend_solution_h
#define cornermg_discretization_backend_solution_h

#include <cornermg/discretization/backend.h>
#include <cornermg/discretization/solution.h>

namespace CornerMG
{
  /**
   * A vector of a Backend as a function. It is valid until the back end is
   * refined.
   */
  class BackendSolution : public Solution
  {
  public:
    /**
     * The function is that of @p vector plus @p singular_part. Both objects
     * must outlive it.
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

    /**
     * For plates with the moments `m_xx`, `m_yy` and `m_xy`; with a singular
     * part, with the rest `w`.
     */
    PlotMesh
    plot() const override;

  private:
    /** The vector's function on a cell. */
    Quadratic
    polynomial(const Basis       &basis,
               const CellIndices &indices,
               unsigned int       shift = 0) const;

    const Backend         &backend;
    const Backend::Vector &vector;
    Formula                singular_part;
  };
} // namespace CornerMG

#endif
