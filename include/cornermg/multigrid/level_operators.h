#ifndef cornermg_multigrid_level_operators_h
#define cornermg_multigrid_level_operators_h

#include <cornermg/multigrid/direct_solver.h>
#include <cornermg/multigrid/level_matrix.h>

#include <deal.II/base/mg_level_object.h>
#include <deal.II/multigrid/mg_base.h>

namespace CornerMG
{
  /** A matrix for each level, in the form that `dealii::Multigrid` takes. */
  template <typename VectorType>
  class MGLevelMatrices : public dealii::MGMatrixBase<VectorType>
  {
  public:
    /** Entry l is the matrix of level l. */
    explicit MGLevelMatrices(std::vector<LevelMatrix> matrices)
      : matrices(std::move(matrices))
    {
    }

    /** Copy deal.II's serial matrices or those of Trilinos. */
    template <typename MatrixType>
    explicit MGLevelMatrices(const dealii::MGLevelObject<MatrixType> &source)
      : matrices(source.max_level() + 1)
    {
      for (unsigned int level = source.min_level(); level <= source.max_level();
           ++level)
        matrices[level] = LevelMatrix::copy_of(source[level]);
    }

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
      matrices[level].multiply(dst.begin(), src.begin(), true);
    }

    void
    Tvmult(const unsigned int level,
           VectorType        &dst,
           const VectorType  &src) const override
    {
      dst = 0.;
      Tvmult_add(level, dst, src);
    }

    void
    Tvmult_add(const unsigned int level,
               VectorType        &dst,
               const VectorType  &src) const override
    {
      matrices[level].add_transposed_product(dst.begin(), src.begin());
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

  /** An exact coarse solver for a symmetric, positive definite matrix. */
  template <typename VectorType>
  class MGCoarseGridDirect : public dealii::MGCoarseGridBase<VectorType>
  {
  public:
    /** With @p is_floating, the matrix may have the constants as its kernel. */
    explicit MGCoarseGridDirect(const LevelMatrix &matrix,
                                const bool         is_floating = false)
      : solver(matrix.entries(),
               matrix.row_partition().communicator(),
               is_floating)
      , first_row(matrix.row_partition().first_owned())
    {
    }

    void
    operator()(unsigned int /*level*/,
               VectorType       &dst,
               const VectorType &src) const override
    {
      solver.solve(dst.begin(), src.begin(), first_row);
    }

  private:
    internal::DirectSolver solver;
    unsigned int           first_row;
  };
} // namespace CornerMG

#endif
