#ifndef cornermg_base_length_h
#define cornermg_base_length_h

#include <cmath>

namespace CornerMG::internal
{
  /** The length of a vector, as safe from overflow as the far slower `std::hypot`. */
  template <typename... Numbers>
  double
  length_of(const Numbers... entries)
  {
    if (const double square = (... + (entries * entries));
        std::isnormal(square))
      return std::sqrt(square);
    double length = 0;
    ((length = std::hypot(length, entries)), ...);
    return length;
  }
} // namespace CornerMG::internal

#endif
