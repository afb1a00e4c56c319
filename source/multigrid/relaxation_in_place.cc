#include <cornermg/base/compatibility.h>
#include <cornermg/multigrid/graded_smoother.h>

#include "multigrid/banded_factor.h"
#include "multigrid/polynomial_relaxation.h"
#include "multigrid/smoother_blocks.h"

namespace CornerMG::internal
{
  namespace
  {
    template <typename Number>
    using MatrixPointer =
      Compatibility::Observer<const dealii::SparseMatrix<Number>>;

    template <typename Number>
    double
    row_times(const dealii::SparseMatrix<Number> &matrix,
              const unsigned int                  row,
              const double *const                 x)
    {
      double sum = 0;
      for (auto entry = matrix.begin(row), end = matrix.end(row); entry != end;
           ++entry)
        sum += entry->value() * x[entry->column()];
      return sum;
    }

    template <typename Number>
    void
    require_unchanged(const dealii::SparseMatrix<Number> &matrix,
                      const unsigned int                  n)
    {
      require(!matrix.empty() && matrix.m() == n,
              "A level matrix is empty or has another size than the smoother "
              "was made for. Call the smoother's initialize() after the "
              "matrices are assembled.");
    }

    /**
     * Gauss-Seidel for blocks of rows. It stores the factors of the blocks
     * alone.
     */
    template <typename Number>
    class BlocksInPlace : public Relaxation
    {
    public:
      BlocksInPlace(const dealii::SparseMatrix<Number> &matrix,
                    IndexLists                          lists)
        : matrix(&matrix)
        , n_rows(matrix.m())
        , blocks(std::move(lists))
      {
        // One after the other, the blocks form one banded matrix.
        std::vector<unsigned int> places(n_rows, no_index);
        for (unsigned int block = 0; block < blocks.size(); ++block)
          for (unsigned int i = blocks.start[block];
               i < blocks.start[block + 1]; ++i)
            {
              const unsigned int row = blocks.indices[i];
              places[row]            = i;
              for (auto entry = matrix.begin(row); entry != matrix.end(row);
                   ++entry)
                if (const unsigned int j = places[entry->column()];
                    j >= blocks.start[block] && j <= i && entry->value() != 0)
                  factor.add(i - j, entry->value());
              factor.close_row();
              largest_block =
                std::max(largest_block, i + 1 - blocks.start[block]);
            }
      }

      void
      smooth(double *const       x,
             const double *const b,
             const unsigned int  n_steps,
             const bool          backward) const override
      {
        const dealii::SparseMatrix<Number> &entries = *matrix;
        require_unchanged(entries, n_rows);
        std::vector<double> y(largest_block);
        for (unsigned int step = 0; step < n_steps; ++step)
          for (unsigned int k = 0; k < blocks.size(); ++k)
            {
              const unsigned int  block = backward ? blocks.size() - 1 - k : k;
              const unsigned int  first = blocks.start[block];
              const unsigned int  size  = blocks.start[block + 1] - first;
              const unsigned int *rows  = &blocks.indices[first];
              for (unsigned int i = 0; i < size; ++i)
                y[i] = b[rows[i]] - row_times(entries, rows[i], x);
              factor.solve(first, size, y.data());
              for (unsigned int i = 0; i < size; ++i)
                x[rows[i]] += y[i];
            }
      }

      std::optional<std::size_t>
      n_owned() const override
      {
        return n_rows;
      }

    private:
      MatrixPointer<Number> matrix;
      unsigned int          n_rows;
      IndexLists            blocks;
      BandedFactor          factor;
      unsigned int          largest_block = 0;
    };
  } // namespace

  template <typename Number>
  std::shared_ptr<const Relaxation>
  relax_in_place(const dealii::SparseMatrix<Number> &matrix,
                 const LevelCells *const             cells,
                 const MultigridSettings            &settings)
  {
    require(
      !matrix.empty() && matrix.m() == matrix.n(),
      "A level matrix is empty or not square. Assemble all levels before you "
      "make the smoother.");
    const unsigned int n = to_index(matrix.m());
    if (cells != nullptr)
      {
        require_level_matrix(n, n, *cells);
        require(cells->partition.communicator().size() == 1,
                "dealii::SparseMatrix is serial. Use Trilinos matrices on "
                "several ranks.");
        if (has_lines(settings.smoother, *cells))
          return std::make_shared<BlocksInPlace<Number>>(matrix,
                                                         line_blocks(*cells));
        if (settings.smoother == SmootherType::gauss_seidel ||
            settings.smoother == SmootherType::line)
          {
            IndexLists points;
            for (const unsigned int row : order_by_rows(*cells))
              {
                points.indices.push_back(row);
                points.close();
              }
            return std::make_shared<BlocksInPlace<Number>>(matrix,
                                                           std::move(points));
          }
      }

    std::vector<double> weights;
    if (settings.smoother != SmootherType::richardson)
      for (unsigned int row = 0; row < n; ++row)
        weights.push_back(matrix.diag_element(row));
    const auto multiply = [pointer = MatrixPointer<Number>(&matrix),
                           n](double *const dst, const double *const src) {
      const dealii::SparseMatrix<Number> &entries = *pointer;
      require_unchanged(entries, n);
      for (unsigned int row = 0; row < n; ++row)
        dst[row] = row_times(entries, row, src);
    };
    return make_polynomial(settings.smoother, {multiply, Partition({}, n)},
                           settings.damping, std::move(weights));
  }

  template std::shared_ptr<const Relaxation>
  relax_in_place(const dealii::SparseMatrix<double> &,
                 const LevelCells *,
                 const MultigridSettings &);
  template std::shared_ptr<const Relaxation>
  relax_in_place(const dealii::SparseMatrix<float> &,
                 const LevelCells *,
                 const MultigridSettings &);
} // namespace CornerMG::internal
