#ifndef cornermg_multigrid_factorization_h
#define cornermg_multigrid_factorization_h

#include <cornermg/base/sparse_rows.h>

#include <memory>

namespace CornerMG::internal
{
  /**
   * The factors of a symmetric, positive definite matrix on one rank. The build
   * compiles factorization_cholmod.cc or else factorization_umfpack.cc.
   */
  class Factorization
  {
  public:
    /**
     * Factor the matrix of size @p n whose upper triangle is the sum of
     * @p upper. Throws ExcIndefiniteMatrix if it is not positive definite.
     */
    Factorization(unsigned int n, std::vector<MatrixEntry> upper);

    ~Factorization();

    /** Replace right-hand sides, one after the other, by their solutions. */
    void
    solve(std::vector<double> &vector) const;

  private:
    struct Data;

    std::unique_ptr<Data> data;
  };
} // namespace CornerMG::internal

#endif
