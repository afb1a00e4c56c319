#include "base/huge_pages.h"
#include "multigrid/family_levels.h"
#include "multigrid/galerkin.h"

namespace CornerMG::internal
{
  namespace
  {
    /** So few unknowns are solved for at once. */
    constexpr unsigned int exact_size = 100;

    /**
     * So is a level that would keep more than this share of them, as the rings
     * around corners do in the end. Else a W-cycle would not take linear time.
     */
    constexpr double most_kept = 0.45;

    /** One step of coarsening. A parent that is held has no_index. */
    class Generation
    {
    public:
      Generation(const Communicator      &communicator,
                 const std::vector<bool> &fixed,
                 const IndexLists        &parents)
        : fixed(fixed)
        , parents(parents)
      {
        std::vector<unsigned int> ghosts;
        for (unsigned int i = 0; i < fixed.size() && communicator.size() > 1;
             ++i)
          for_each_parent(i, [&](const unsigned int parent) {
            ghosts.push_back(parent);
          });
        fine = Partition(communicator, fixed.size(), std::move(ghosts));

        numbers = Buffer<double>(fine.n_local());
        for (unsigned int i = 0; i < fixed.size(); ++i)
          for_each_parent(i, [&](const unsigned int parent) {
            numbers[fine.to_local(parent)] = 1;
          });
        fine.compress(numbers.begin());
        unsigned int count = 0;
        for (unsigned int i = 0; i < fixed.size(); ++i)
          numbers[i] = !fixed[i] && (numbers[i] > 0 || n_parents(i) == 0) ?
                         count++ :
                         no_index;
        coarse = Partition(communicator, count);
        for (unsigned int i = 0; i < fixed.size(); ++i)
          if (numbers[i] != no_index)
            numbers[i] += coarse.first_owned();
        fine.update_ghosts(numbers.begin());
      }

      unsigned int
      n_kept() const
      {
        return coarse.n_global();
      }

      LevelMatrix
      prolongation() const
      {
        SparseRows<double> rows;
        reserve_in_huge_pages(rows, fixed.size(),
                              parents.indices.size() + coarse.n_owned());
        for (unsigned int i = 0; i < fixed.size(); ++i)
          {
            if (numbers[i] != no_index)
              rows.append(static_cast<unsigned int>(numbers[i]), 1);
            else
              for_each_parent(i, [&](const unsigned int parent) {
                if (const unsigned int column = number_of(parent);
                    column != no_index)
                  rows.append(column, 1. / n_parents(i));
              });
            rows.close();
          }
        return {std::move(rows), coarse.n_owned(), coarse.communicator()};
      }

      /** Those of the unknowns that are kept, by their new numbers. */
      IndexLists
      coarse_parents() const
      {
        IndexLists lists;
        for (unsigned int i = 0; i < fixed.size(); ++i)
          if (numbers[i] != no_index)
            {
              for (unsigned int k = parents.start[i]; k < parents.start[i + 1];
                   ++k)
                lists.indices.push_back(number_of(parents.indices[k]));
              lists.close();
            }
        return lists;
      }

    private:
      unsigned int
      n_parents(const unsigned int i) const
      {
        return parents.start[i + 1] - parents.start[i];
      }

      template <typename Visitor>
      void
      for_each_parent(const unsigned int i, const Visitor &visit) const
      {
        for (unsigned int k = parents.start[i];
             k < parents.start[i + 1] && !fixed[i]; ++k)
          if (parents.indices[k] != no_index)
            visit(parents.indices[k]);
      }

      unsigned int
      number_of(const unsigned int parent) const
      {
        return parent == no_index ?
                 no_index :
                 static_cast<unsigned int>(numbers[fine.to_local(parent)]);
      }

      const std::vector<bool> &fixed;
      const IndexLists        &parents;
      Partition                fine, coarse;

      /** The new global number of each unknown, as ranks exchange reals. */
      Buffer<double> numbers;
    };
  } // namespace

  Hierarchy
  make_family_levels(LevelMatrix       matrix,
                     std::vector<bool> fixed,
                     IndexLists        parents)
  {
    const Communicator communicator = matrix.row_partition().communicator();
    Hierarchy          levels;
    levels.held = fixed;
    for (;;)
      {
        levels.matrices.push_back(matrix);
        const Generation generation(communicator, fixed, parents);
        if (matrix.m() <= exact_size || generation.n_kept() == 0 ||
            generation.n_kept() > most_kept * matrix.m())
          break;
        levels.relaxations.push_back(Relaxation::gauss_seidel(matrix));
        levels.prolongations.push_back(generation.prolongation());
        matrix  = galerkin_product(matrix, levels.prolongations.back());
        parents = generation.coarse_parents();
        fixed.assign(parents.size(), false);
      }
    levels.relaxations.emplace_back();
    levels.prolongations.emplace_back();
    std::reverse(levels.matrices.begin(), levels.matrices.end());
    std::reverse(levels.relaxations.begin(), levels.relaxations.end());
    std::reverse(levels.prolongations.begin(), levels.prolongations.end());
    return levels;
  }
} // namespace CornerMG::internal
