#include <cornermg/multigrid/transfer.h>

#include <deal.II/dofs/dof_handler.h>

namespace CornerMG
{
  using internal::LevelCells;

  template <typename VectorType>
  MGTransferGraded<VectorType>::MGTransferGraded(
    const dealii::DoFHandler<2> &dof_handler,
    const LevelConstraints      &constraints)
  {
    LevelCells        coarse;
    std::vector<bool> coarse_marks;
    for (unsigned int level = 0;
         level < dof_handler.get_triangulation().n_global_levels(); ++level)
      {
        LevelCells        fine(dof_handler, level);
        std::vector<bool> marks = constraints.mark(dof_handler, fine);
        prolongations.push_back(level == 0 ?
                                  LevelMatrix() :
                                  make_prolongation(coarse, fine)
                                    .constrained(marks, coarse_marks, false));
        partitions.emplace_back(fine.partition.communicator(),
                                fine.partition.n_owned());
        coarse       = std::move(fine);
        coarse_marks = std::move(marks);
      }
    renumbering = make_prolongation(LevelCells(dof_handler, no_index), coarse);
  }

  template <typename VectorType>
  MGTransferGraded<VectorType>::MGTransferGraded(
    std::vector<LevelMatrix> prolongations)
    : prolongations(std::move(prolongations))
  {
  }

  template <typename VectorType>
  void
  MGTransferGraded<VectorType>::prolongate(const unsigned int to_level,
                                           VectorType        &dst,
                                           const VectorType  &src) const
  {
    prolongations.at(to_level).vmult(dst, src);
  }

  template <typename VectorType>
  void
  MGTransferGraded<VectorType>::prolongate_and_add(const unsigned int to_level,
                                                   VectorType        &dst,
                                                   const VectorType  &src) const
  {
    prolongations.at(to_level).require_sizes(dst.size(), src.size());
    prolongations[to_level].multiply(dst.begin(), src.begin(), true);
  }

  template <typename VectorType>
  void
  MGTransferGraded<VectorType>::restrict_and_add(const unsigned int from_level,
                                                 VectorType        &dst,
                                                 const VectorType  &src) const
  {
    prolongations.at(from_level).require_sizes(src.size(), dst.size());
    prolongations[from_level].add_transposed_product(dst.begin(), src.begin());
  }

  template class MGTransferGraded<dealii::Vector<double>>;
  template class MGTransferGraded<DistributedVector>;
} // namespace CornerMG
