#ifndef cornermg_base_inverted_h
#define cornermg_base_inverted_h

#include <cornermg/base/strain.h>

namespace CornerMG::internal
{
  /** The inverse of a symmetric matrix of three rows. */
  inline Law
  inverted(const Law &matrix)
  {
    Law result;
    for (unsigned int i = 0; i < 3; ++i)
      for (unsigned int j = 0; j < 3; ++j)
        {
          const StrainVector &a = matrix[(i + 1) % 3], &b = matrix[(i + 2) % 3];
          result[i][j] =
            a[(j + 1) % 3] * b[(j + 2) % 3] - a[(j + 2) % 3] * b[(j + 1) % 3];
        }
    const double determinant = contract(matrix[0], result[0]);
    for (StrainVector &row : result)
      for (double &entry : row)
        entry /= determinant;
    return result;
  }
} // namespace CornerMG::internal

#endif
