#ifndef cornermg_multigrid_level_matrix_h
#define cornermg_multigrid_level_matrix_h

#include <cornermg/base/exceptions.h>
#include <cornermg/base/partition.h>
#include <cornermg/base/row_assembler.h>

#include <tuple>

namespace CornerMG
{
  /**
   * A sparse matrix whose rows are divided among ranks in consecutive ranges.
   * The transfers and smoothers work on this one form, so that the same code
   * serves deal.II's serial matrices and those of Trilinos. Copies share their
   * entries.
   *
   * It multiplies `dealii::Vector<double>`,
   * `dealii::LinearAlgebra::distributed::Vector<double>` and Trilinos vectors.
   */
  class LevelMatrix
  {
  public:
    LevelMatrix();

    /**
     * Take this rank's rows, whose columns are global numbers. The rank owns
     * @p n_owned_columns of the columns. Collective.
     */
    LevelMatrix(internal::SparseRows<double> rows,
                unsigned int                 n_owned_columns,
                const Communicator          &communicator);

    /**
     * Copy a square `dealii::SparseMatrix` or `TrilinosWrappers::SparseMatrix`.
     */
    template <typename MatrixType>
    static LevelMatrix
    copy_of(const MatrixType &matrix);

    unsigned int
    m() const
    {
      return data->row_partition.n_global();
    }

    unsigned int
    n() const
    {
      return data->column_partition.n_global();
    }

    /** The product with the owned entries of a vector. Collective. */
    void
    multiply(double *dst, const double *src, bool add = false) const;

    /**
     * Make multiply() accurate for a stiffness matrix whose rows differ widely
     * in size. A row that vanishes on constants is then applied to the
     * differences from its own unknown, so that the round-off of a stiff region
     * does not pass for a load on the soft one around it. For each of this
     * rank's rows, @p removed_sums has the sum of the entries that went with
     * the prescribed unknowns. If the diagonal entries are alike, nothing
     * changes unless @p always, as for stretched cells. Collective.
     */
    void
    multiply_by_differences(const std::vector<double> &removed_sums,
                            bool                       always = false);

    /** Add the product with the transpose. Collective. */
    void
    add_transposed_product(double *dst, const double *src) const;

    template <typename VectorType>
    void
    vmult(VectorType &dst, const VectorType &src) const
    {
      require_sizes(dst.size(), src.size());
      multiply(dst.begin(), src.begin());
    }

    /** Refuse vectors that do not fit the rows and the columns. */
    void
    require_sizes(const std::size_t n_rows, const std::size_t n_columns) const
    {
      internal::require(n_rows == m() && n_columns == n(), "Vectors of ",
                        n_rows, " and ", n_columns, " entries do not fit a ",
                        m(), " by ", n(), " matrix. Resize them.");
    }

    /** The diagonal entries of this rank's rows. */
    std::vector<double>
    diagonal() const;

    /** This rank's entries, by their global numbers. */
    std::vector<internal::MatrixEntry>
    entries() const;

    /**
     * The matrix without the marked rows and columns, each given for the owned
     * range. With @p keep_diagonal, constrained unknowns keep an equation. The
     * other entries of marked columns go to @p removed if given. Collective.
     */
    LevelMatrix
    constrained(const std::vector<bool> &marked_rows,
                const std::vector<bool> &marked_columns,
                bool                     keep_diagonal,
                LevelMatrix             *removed = nullptr) const;

    /** This rank's rows, with columns numbered as in column_partition(). */
    const internal::SparseRows<double> &
    rows() const
    {
      return data->rows;
    }

    const internal::Partition &
    row_partition() const
    {
      return data->row_partition;
    }

    const internal::Partition &
    column_partition() const
    {
      return data->column_partition;
    }

  private:
    struct Data
    {
      internal::SparseRows<double> rows;
      internal::Partition          row_partition;
      internal::Partition          column_partition;
    };

    template <typename MatrixType>
    static auto
    layout_of(const MatrixType &matrix, int /*preferred*/)
      -> decltype(matrix.local_range(),
                  std::tuple<unsigned int, unsigned int, Communicator>())
    {
      return {matrix.local_range().first, matrix.local_size(),
              matrix.get_mpi_communicator()};
    }

    template <typename MatrixType>
    static std::tuple<unsigned int, unsigned int, Communicator>
    layout_of(const MatrixType &matrix, long /*fallback*/)
    {
      return {0, matrix.m(), {}};
    }

    std::shared_ptr<const Data> data;

    /**
     * The exact sum of each row, or NaN for the plain product; null if all rows
     * take that.
     */
    std::shared_ptr<const std::vector<double>> row_sums;
  };

  template <typename MatrixType>
  LevelMatrix
  LevelMatrix::copy_of(const MatrixType &matrix)
  {
    const auto [first, n_owned, communicator] = layout_of(matrix, 0);
    internal::SparseRows<double> rows;
    for (unsigned int row = first; row < first + n_owned; ++row)
      {
        for (auto entry = matrix.begin(row), end = matrix.end(row);
             entry != end; ++entry)
          if (entry->value() != 0)
            rows.append(entry->column(), entry->value());
        rows.close();
      }
    return LevelMatrix(std::move(rows), n_owned, communicator);
  }

  namespace internal
  {
    /** Sums entries into the rows of any rank. */
    class MatrixBuilder
    {
    public:
      MatrixBuilder(const Communicator &communicator,
                    unsigned int        n_owned_rows,
                    unsigned int        usual_row_length);

      void
      add(const unsigned int row, const unsigned int column, const double value)
      {
        if (row - first_row < n_rows)
          assembler.add(row - first_row, column, value);
        else
          foreign[partition.owner(row)].push_back({row, column, value});
      }

      /** This rank's rows, with global columns. Collective. */
      SparseRows<double>
      finish();

    private:
      Partition                             partition;
      unsigned int                          first_row;
      unsigned int                          n_rows;
      RowAssembler                          assembler;
      std::vector<std::vector<MatrixEntry>> foreign;
    };
  } // namespace internal
} // namespace CornerMG

#endif
