#ifndef cornermg_assembled_bent_mapping_h
#define cornermg_assembled_bent_mapping_h

#include <cornermg/fe/mapping_hierarchical.h>
#include <cornermg/models/problem.h>

#include <deal.II/fe/fe.h>

namespace CornerMG::internal
{
  /**
   * Where a point of a straight coarse cell lies once the cell is bent. The
   * triangulation of the assembled back end stays straight and nested, and this
   * map takes it to the domain. So grading cannot fold a cell beside a curve.
   */
  Vec2
  bent_point(const Problem &problem, unsigned int coarse_cell, Vec2 point);

  /** bent_point() as a mapping for elements of higher degree. */
  class BentMapping : public MappingHierarchical
  {
  public:
    /** @p problem must outlive it. */
    BentMapping(const Problem &problem, const unsigned int degree)
      : MappingHierarchical(degree)
      , problem(problem)
    {
    }

    std::unique_ptr<dealii::Mapping<2>>
    clone() const override
    {
      return std::make_unique<BentMapping>(problem, get_degree());
    }

    bool
    preserves_vertex_locations() const override
    {
      return false;
    }

  protected:
    dealii::Point<2>
    point_on_face(const dealii::Triangulation<2>::cell_iterator &cell,
                  unsigned int                                   face,
                  double t) const override;

  private:
    const Problem &problem;
  };
} // namespace CornerMG::internal

#endif
