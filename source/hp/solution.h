#ifndef cornermg_hp_solution_h
#define cornermg_hp_solution_h

#include <cornermg/postprocess/functionals.h>

#include "hp/system.h"
#include "models/stresses.h"

namespace CornerMG::internal::Hp
{
  /**
   * The solution of a System as a function. Cells that coordinates cannot
   * resolve are left out of integrals and pictures.
   */
  class SystemSolution : public Solution
  {
  public:
    /** Collective. */
    explicit SystemSolution(const System &system);

    /** Any function, by the unknowns of each owned cell, which must outlive it. */
    SystemSolution(const Space                            &space,
                   const std::vector<std::vector<double>> &cells)
      : space(space)
      , cells(cells)
    {
    }

    Communicator
    communicator() const override
    {
      return space.communicator;
    }

    unsigned int
    n_tasks() const override
    {
      return 1;
    }

    /** Each cell takes the rule that its own degree needs. */
    void
    sample(const SampleRequest &request, const Visitor &visit) const override;

    PointValue
    evaluate(Vec2 point) const override;

    void
    sample_edges(
      EdgeCondition                                  condition,
      unsigned int                                   n_points,
      const std::function<void(const EdgeSample &)> &visit) const override;

    PlotMesh
    plot() const override;

    /**
     * Each cell as n² quadratic triangles, with n large enough for its degree
     * and for pieces of at most @p share of the domain's width. A share of one
     * gives the cells themselves. A picture without stresses takes far less
     * time, as its pieces need not follow the degree.
     */
    PlotMesh
    plot(double share, bool has_stresses = true) const;

    /** The number of triangles of that on all ranks. */
    std::size_t
    n_pieces(double share) const;

    /** As find_extremes(), with a search within the cells. Collective. */
    std::vector<Range>
    extremes(const std::vector<Annulus> &excluded) const;

  private:
    /** The solution by component at a point of a table of cell @p k. */
    PointValues
    at(unsigned int k, const Shapes &shapes, unsigned int q) const;

    /** What is reported there. */
    FieldValues
    fields_at(unsigned int k, const Shapes &shapes, unsigned int q) const;

    /** The n of each cell in plot(); zero if it is left out. */
    std::vector<unsigned int>
    divisions(double share, bool follows_degree) const;

    const Space                            &space;
    const std::vector<std::vector<double>> &cells;

    /** What is taken off the solution of a free body. */
    RigidMotion rigid_part = {};
  };
} // namespace CornerMG::internal::Hp

#endif
