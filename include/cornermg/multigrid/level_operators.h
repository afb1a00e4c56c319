#ifndef cornermg_multigrid_level_operators_h
#define cornermg_multigrid_level_operators_h

#include <cornermg/multigrid/direct_solver.h>
#include <cornermg/multigrid/level_matrix.h>

#include <deal.II/base/mg_level_object.h>
#include <deal.II/multigrid/mg_base.h>

namespace CornerMG
{
  /**
   * A LevelMatrix for each level, in the form that `dealii::Multigrid` takes.
   * For matrices of your own, deal.II's `mg::Matrix` does the same without a
   * copy.
   *
   * @code
   * std::vector<LevelMatrix> list;
   * for (unsigned int level = 0; level < triangulation.n_levels(); ++level)
   *   list.push_back(assemble_matrix(dof_handler, form, level));
   * const MGLevelMatrices<Vector<double>> matrices(list);
   * @endcode
   *
   * @tparam VectorType As for MGTransferGraded.
   */
  template <typename VectorType>
  class MGLevelMatrices : public dealii::MGMatrixBase<VectorType>
  {
    static_assert(internal::RequireArrayVector<VectorType>::value);

  public:
    /**
     * @param matrices Entry l is the matrix of level l. Those below the
     * coarsest level of the cycle are empty.
     */
    explicit MGLevelMatrices(std::vector<LevelMatrix> matrices)
      : matrices(std::move(matrices))
    {
    }

    /** @param source Matrices for LevelMatrix::copy_of(). Collective. */
    template <typename MatrixType>
    explicit MGLevelMatrices(const dealii::MGLevelObject<MatrixType> &source)
      : matrices(source.max_level() + 1)
    {
      for (unsigned int level = source.min_level(); level <= source.max_level();
           ++level)
        matrices[level] = LevelMatrix::copy_of(source[level]);
    }

    /** The matrix of a level. */
    const LevelMatrix &
    operator[](const unsigned int level) const
    {
      return matrices.at(level);
    }

    void
    vmult(const unsigned int level,
          VectorType        &dst,
          const VectorType  &src) const override
    {
      matrices[level].vmult(dst, src);
    }

    void
    vmult_add(const unsigned int level,
              VectorType        &dst,
              const VectorType  &src) const override
    {
      matrices[level].vmult_add(dst, src);
    }

    void
    Tvmult(const unsigned int level,
           VectorType        &dst,
           const VectorType  &src) const override
    {
      matrices[level].Tvmult(dst, src);
    }

    void
    Tvmult_add(const unsigned int level,
               VectorType        &dst,
               const VectorType  &src) const override
    {
      matrices[level].Tvmult_add(dst, src);
    }

    unsigned int
    get_minlevel() const override
    {
      return std::find_if(matrices.begin(), matrices.end(),
                          [](const LevelMatrix &matrix) {
                            return matrix.m() > 0;
                          }) -
             matrices.begin();
    }

    unsigned int
    get_maxlevel() const override
    {
      return matrices.size() - 1;
    }

  private:
    std::vector<LevelMatrix> matrices;
  };

  /**
   * An exact solver for the coarsest level, whose matrix is symmetric and
   * positive definite. Each rank factors the whole of it, with CHOLMOD or else
   * with deal.II's UMFPACK, so a coarse mesh may have many thousand cells.
   *
   * @code
   * const MGCoarseGridDirect<Vector<double>> coarse(level_matrices[0]);
   * @endcode
   *
   * @tparam VectorType As for MGTransferGraded.
   */
  template <typename VectorType>
  class MGCoarseGridDirect : public dealii::MGCoarseGridBase<VectorType>
  {
    static_assert(internal::RequireArrayVector<VectorType>::value);

  public:
    /**
     * Factor a matrix. Collective.
     *
     * @param matrix It is not needed afterward. If it is found not to be
     * positive definite, ExcIndefiniteMatrix is thrown.
     * @param is_floating Whether it has the constants as its kernel, as under
     * Neumann conditions alone.
     */
    explicit MGCoarseGridDirect(const LevelMatrix &matrix,
                                const bool         is_floating = false)
      : solver(entries_of(matrix),
               matrix.row_partition().communicator(),
               is_floating)
      , rows(matrix.row_partition())
    {
    }

    /** The same for a matrix that LevelMatrix::copy_of() takes. */
    template <typename MatrixType>
    explicit MGCoarseGridDirect(const MatrixType &matrix,
                                const bool        is_floating = false)
      : MGCoarseGridDirect(LevelMatrix::copy_of(matrix), is_floating)
    {
    }

    /** Set @p dst to the solution for @p src. Collective. */
    void
    operator()(unsigned int /*level*/,
               VectorType       &dst,
               const VectorType &src) const override
    {
      internal::Doubles x(dst, rows.n_owned());
      internal::Doubles b(src, rows.n_owned());
      solver.solve<double>(x.data(), b.data(), rows.first_owned());
    }

  private:
    static std::vector<internal::MatrixEntry>
    entries_of(const LevelMatrix &matrix)
    {
      internal::require(matrix.m() == matrix.n(),
                        "A direct solver needs a square matrix, not one of ",
                        matrix.m(), " by ", matrix.n(), ".");
      return matrix.entries();
    }

    internal::DirectSolver solver;
    internal::Partition    rows;
  };
} // namespace CornerMG

#endif
