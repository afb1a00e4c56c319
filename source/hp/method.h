#ifndef cornermg_hp_method_h
#define cornermg_hp_method_h

#include <cornermg/forms/discretization.h>

#include "models/edge_data.h"

/**
 * High degrees on geometric layers. Each cell has its own degree and its own
 * size, and a direct solver takes the unknowns on the edges.
 * docs/high_degree.md describes the whole.
 */
namespace CornerMG::internal::Hp
{
  /** Beyond this degree, smaller cells are cheaper. */
  constexpr unsigned int highest_degree = 14;

  /**
   * The weak form of a problem for hierarchical elements. They are continuous;
   * for an equation of fourth order, each edge also has the slope across it,
   * which makes the hybrid method of Hellan, Herrmann and Johnson.
   */
  class Method : public Discretization
  {
  public:
    /** @param settings Its degree is the highest, for an accuracy. */
    Method(const std::shared_ptr<const Problem> &problem,
           const DiscretizationSettings         &settings);

    /** Its name in the results. */
    std::string
    name() const;

    /** The least degree at which a cell shows its error. */
    unsigned int
    least_degree() const
    {
      return n_derivatives(problem().strain) + 1;
    }

    /**
     * For each vertex, the λ of its strongest term; infinite where the solution
     * is smooth, and zero where its energy is infinite.
     */
    std::vector<double> exponents;

    EdgeData data;

  protected:
    double
    on_edge(const Formula &formula,
            unsigned int   coarse_edge,
            Vec2           point) const override;
  };
} // namespace CornerMG::internal::Hp

#endif
