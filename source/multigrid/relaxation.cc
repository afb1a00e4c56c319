#include <cornermg/multigrid/relaxation.h>

#include "multigrid/block_relaxation.h"
#include "multigrid/polynomial_relaxation.h"
#include "multigrid/smoother_blocks.h"

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    void
    require_square(const LevelMatrix &matrix)
    {
      require(matrix.m() == matrix.n(),
              "A smoother needs a square matrix, not one of ", matrix.m(),
              " by ", matrix.n(), ".");
    }


    MatrixProduct
    product_of(const LevelMatrix &matrix)
    {
      require_square(matrix);
      return {[matrix](double *const dst, const double *const src) {
                matrix.multiply(dst, src);
              },
              matrix.row_partition()};
    }
  } // namespace

  std::shared_ptr<const Relaxation>
  Relaxation::richardson(const LevelMatrix  &matrix,
                         const double        damping,
                         std::vector<double> weights)
  {
    return make_polynomial(SmootherType::richardson, product_of(matrix),
                           damping, std::move(weights));
  }

  std::shared_ptr<const Relaxation>
  Relaxation::jacobi(const LevelMatrix &matrix, const double damping)
  {
    return make_polynomial(SmootherType::jacobi, product_of(matrix), damping,
                           matrix.diagonal());
  }

  std::shared_ptr<const Relaxation>
  Relaxation::chebyshev(const LevelMatrix &matrix)
  {
    return make_polynomial(SmootherType::chebyshev, product_of(matrix), 0,
                           matrix.diagonal());
  }

  std::shared_ptr<const Relaxation>
  Relaxation::gauss_seidel(
    const LevelMatrix                              &matrix,
    const std::optional<std::vector<unsigned int>> &order)
  {
    require_square(matrix);
    const Partition &partition = matrix.row_partition();
    IndexLists       blocks;
    blocks.start.reserve(partition.n_owned() + 1);
    blocks.indices.reserve(partition.n_owned());
    for (unsigned int i = 0; i < (order ? order->size() : partition.n_owned());
         ++i)
      {
        const unsigned int row = order ? (*order)[i] : i;
        require(row < partition.n_owned(),
                "The order of a smoother must list rows of this rank, counted "
                "from zero.");
        blocks.indices.push_back(partition.first_owned() + row);
        blocks.close();
      }
    return std::make_shared<BlockRelaxation>(matrix, std::move(blocks), true);
  }

  std::shared_ptr<const Relaxation>
  internal::make_relaxation(const LevelMatrix       &matrix,
                            const LevelCells        &cells,
                            const MultigridSettings &settings,
                            std::vector<double>      weights)
  {
    require_level_matrix(matrix.m(), matrix.n(), cells);
    require(
      cells.partition.communicator().max(
        matrix.rows().n_rows() == cells.partition.n_owned() ? 0 : 1) == 0,
      "The rows of the matrix of level ", cells.level,
      " are divided among the ranks unlike its unknowns. Give each rank the "
      "rows of locally_owned_mg_dofs().");
    if (has_lines(settings.smoother, cells))
      return std::make_shared<BlockRelaxation>(
        matrix, line_blocks(cells, matrix.rows()), false);
    switch (settings.smoother)
      {
        case SmootherType::richardson:
          return Relaxation::richardson(matrix, settings.damping,
                                        std::move(weights));
        case SmootherType::jacobi:
          return Relaxation::jacobi(matrix, settings.damping);
        case SmootherType::chebyshev:
          return Relaxation::chebyshev(matrix);
        default:
          return Relaxation::gauss_seidel(matrix, order_by_rows(cells));
      }
  }
} // namespace CornerMG
