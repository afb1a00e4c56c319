#ifndef cornermg_output_numbers_h
#define cornermg_output_numbers_h

#include <cornermg/base/geometry.h>
#include <cornermg/postprocess/extrapolation.h>

#include <optional>
#include <string>

/** Numbers as the tables show them: with no more digits than they have. */
namespace CornerMG::internal
{
  std::string
  place(Vec2 point);

  /** A value down to the decimal place of @p unit, with 1 to 15 digits. */
  std::string
  down_to(double value, double unit);

  /**
   * A value of one level, to two places beyond its change from the level
   * before, and with at least three digits.
   */
  std::string
  beside(double value, std::optional<double> before, unsigned int most_digits);

  /** The error is rounded up to two digits, and the value ends with them. */
  std::string
  with_error(const Estimate &estimate, std::optional<double> before = {});
} // namespace CornerMG::internal

#endif
