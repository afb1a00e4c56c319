#ifndef cornermg_multigrid_woodbury_h
#define cornermg_multigrid_woodbury_h

#include <functional>
#include <vector>

namespace CornerMG::internal
{
  /**
   * The small system in the formula of Sherman, Morrison and Woodbury,
   *
   *     (A - U Vᵀ)⁻¹ b = X + Y (I - Vᵀ Y)⁻¹ Vᵀ X,  with X = A⁻¹ b and Y = A⁻¹
   * U.
   */
  class Woodbury
  {
  public:
    /** `product(i, j)` is column i of V times column j of Y. */
    Woodbury(unsigned int                                             rank,
             const std::function<double(unsigned int, unsigned int)> &product);

    /** Multiply by (I - Vᵀ Y)⁻¹. */
    void
    solve(std::vector<double> &vector) const;

  private:
    std::vector<double> factors;
    std::vector<int>    pivots;
  };
} // namespace CornerMG::internal

#endif
