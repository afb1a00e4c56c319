#ifndef cornermg_multigrid_level_matrix_h
#define cornermg_multigrid_level_matrix_h

#include <cornermg/base/exceptions.h>
#include <cornermg/base/partition.h>
#include <cornermg/base/row_assembler.h>
#include <cornermg/base/vector_entries.h>

namespace CornerMG
{
  /**
   * A sparse matrix whose rows are divided among ranks in consecutive ranges.
   * It is the form in which the transfers and the built-in solvers keep theirs,
   * so that one code serves serial and parallel programs. Copies share their
   * entries.
   *
   * It multiplies the vectors that MGTransferGraded takes, and serves as the
   * matrix of deal.II's solvers.
   *
   * @code
   * const LevelMatrix matrix = LevelMatrix::copy_of(system_matrix);
   * matrix.vmult(product, solution);
   * @endcode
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
     * Copy a `dealii::SparseMatrix` or a `TrilinosWrappers::SparseMatrix` of
     * any shape, without its zeros. The ranks must own ranges of the rows and
     * of the columns, in their order. Collective.
     */
    template <typename MatrixType>
    static LevelMatrix
    copy_of(const MatrixType &matrix);

    /** The number of rows. */
    unsigned int
    m() const
    {
      return data->row_partition.n_global();
    }

    /** The number of columns. */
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

    /** Set @p dst to the product with @p src. Collective. */
    template <typename VectorType, typename Source>
    void
    vmult(VectorType &dst, const Source &src) const
    {
      with_arrays(dst, src, [&](double *const y, const double *const x) {
        multiply(y, x);
      });
    }

    /** Add the product with @p src to @p dst. Collective. */
    template <typename VectorType, typename Source>
    void
    vmult_add(VectorType &dst, const Source &src) const
    {
      with_arrays(dst, src, [&](double *const y, const double *const x) {
        multiply(y, x, true);
      });
    }

    /** Like vmult(), with the transpose. */
    template <typename VectorType, typename Source>
    void
    Tvmult(VectorType &dst, const Source &src) const
    {
      dst = 0.;
      Tvmult_add(dst, src);
    }

    /** Like vmult_add(), with the transpose. */
    template <typename VectorType, typename Source>
    void
    Tvmult_add(VectorType &dst, const Source &src) const
    {
      with_arrays(src, dst, [&](const double *const y, double *const x) {
        add_transposed_product(x, y);
      });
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

    /** The part of another matrix that this rank owns. */
    struct Layout
    {
      std::size_t  first_row;
      std::size_t  n_rows;
      std::size_t  first_column;
      std::size_t  n_columns;
      bool         has_ranges;
      Communicator communicator;
    };

    template <typename MatrixType>
    static auto
    layout_of(const MatrixType &matrix, int /*preferred*/)
      -> decltype(matrix.locally_owned_domain_indices(), Layout())
    {
      const auto rows    = matrix.locally_owned_range_indices();
      const auto columns = matrix.locally_owned_domain_indices();
      const auto first   = [](const auto &set) -> std::size_t {
        return set.is_empty() ? 0 : *set.begin();
      };
      return {first(rows),
              rows.n_elements(),
              first(columns),
              columns.n_elements(),
              rows.is_contiguous() && columns.is_contiguous(),
              matrix.get_mpi_communicator()};
    }

    template <typename MatrixType>
    static Layout
    layout_of(const MatrixType &matrix, long /*fallback*/)
    {
      return {0, matrix.m(), 0, matrix.n(), true, {}};
    }

    /**
     * Refuse a layout that is not one of ranges in the order of the ranks.
     * Collective.
     */
    static void
    require_ranges(const Layout &layout);

    /**
     * Call @p action with the entries of a vector for the rows and one for the
     * columns.
     */
    template <typename RowVector, typename ColumnVector, typename Action>
    void
    with_arrays(RowVector    &for_rows,
                ColumnVector &for_columns,
                const Action &action) const
    {
      require_sizes(for_rows.size(), for_columns.size());
      internal::Doubles y(for_rows, row_partition().n_owned());
      internal::Doubles x(for_columns, column_partition().n_owned());
      action(y.data(), x.data());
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
    if constexpr (std::is_same_v<MatrixType, LevelMatrix>)
      return matrix;
    else
      {
        const Layout layout = layout_of(matrix, 0);
        require_ranges(layout);
        internal::SparseRows<double> rows;
        for (std::size_t i = 0; i < layout.n_rows; ++i)
          {
            const std::size_t row = layout.first_row + i;
            for (auto entry = matrix.begin(row), end = matrix.end(row);
                 entry != end; ++entry)
              if (entry->value() != 0)
                rows.append(entry->column(), entry->value());
            rows.close();
          }
        return LevelMatrix(std::move(rows), layout.n_columns,
                           layout.communicator);
      }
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
