#ifndef cornermg_assembled_mapped_cell_h
#define cornermg_assembled_mapped_cell_h

#include <cornermg/forms/cell.h>

#include <deal.II/fe/fe_values.h>

#include <map>
#include <optional>

namespace CornerMG::internal
{
  /** A Cell of any shape and element, from `FEValues` under a `Mapping`. */
  class MappedCell : public Cell
  {
  public:
    using Iterator = dealii::Triangulation<2>::cell_iterator;

    /** Both must outlive it. */
    MappedCell(const dealii::Mapping<2>       &mapping,
               const dealii::FiniteElement<2> &fe);

    /** @p its_triangle has the mapped vertices of a cell that is one. */
    void
    reinit(const Iterator &cell,
           unsigned int    its_coarse_cell,
           const Triangle &its_triangle);

    const std::vector<Unknown> &
    unknowns() const override
    {
      return list;
    }

    void
    tabulate(unsigned int degree, Shapes &shapes) const override;

    void
    tabulate_face(unsigned int face,
                  unsigned int n_points,
                  Shapes      &shapes) const override;

    /** The same on the half of a face that a finer neighbor has. */
    void
    tabulate_subface(unsigned int face,
                     unsigned int subface,
                     unsigned int n_points,
                     Shapes      &shapes) const;

    void
    tabulate_at(const std::vector<Vec2> &references,
                Shapes                  &shapes) const override;

    Vec2
    node(unsigned int i) const override;

    FineFace
    face(unsigned int number) const override;

    const FineCell *
    simple() const override
    {
      return nullptr;
    }

  private:
    void
    copy(const dealii::FEValuesBase<2> &values, Shapes &shapes) const;

    const dealii::Mapping<2>       &mapping;
    const dealii::FiniteElement<2> &fe;
    dealii::UpdateFlags             flags;
    std::vector<Unknown>            list;
    std::vector<Vec2>               nodes;
    Iterator                        current;
    Triangle                        triangle;

    /** One object for each rule that has been asked for. */
    mutable std::map<unsigned int, dealii::FEValues<2>>        inside;
    mutable std::map<unsigned int, dealii::FEFaceValues<2>>    on_faces;
    mutable std::map<unsigned int, dealii::FESubfaceValues<2>> on_subfaces;
    mutable std::unique_ptr<dealii::FEValues<2>>               at_points;
  };

  /** The reference coordinates of a point, if a straight cell contains it. */
  std::optional<Vec2>
  locate(const MappedCell::Iterator &cell, Vec2 point);
} // namespace CornerMG::internal

#endif
