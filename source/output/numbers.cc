#include <cornermg/base/exceptions.h>
#include <cornermg/base/text.h>

#include "output/numbers.h"

namespace CornerMG::internal
{
  std::string
  place(const Vec2 point)
  {
    return "(" + format_number("%.8g", point.x) + ", " +
           format_number("%.8g", point.y) + ")";
  }

  std::string
  down_to(const double value, const double unit)
  {
    if (!std::isfinite(value) || value == 0)
      return format_number("%g", value == 0 ? 0 : value);
    const double place  = std::floor(std::log10(unit));
    const double digits = std::floor(std::log10(std::abs(value))) - place + 1;
    if (digits < 1)
      return "0";
    const int   count = static_cast<int>(std::min(digits, 15.));
    std::string text =
      format_number(concatenate("%#.", count, "g").c_str(), value);
    // The flag that keeps trailing zeros also keeps a bare point.
    const std::size_t point = text.find('.');
    return point + 1 == text.size() || text[point + 1] == 'e' ?
             text.erase(point, 1) :
             text;
  }

  std::string
  beside(const double                value,
         const std::optional<double> before,
         const unsigned int          most_digits)
  {
    const double size   = std::abs(value);
    const double change = before ? std::abs(value - *before) : size;
    return down_to(value, std::clamp(change / 100,
                                     size * std::pow(0.1, most_digits - 1),
                                     size / 100));
  }

  std::string
  with_error(const Estimate &estimate, const std::optional<double> before)
  {
    if (std::isnan(estimate.value))
      return "none: the solution is singular there";
    if (!std::isfinite(estimate.error))
      return beside(estimate.value, before, 4) + " (no error estimate)";
    if (estimate.error == 0)
      return format_number("%.15g", estimate.value == 0 ? 0 : estimate.value);
    const double unit =
      std::pow(10., std::floor(std::log10(estimate.error)) - 1);
    return down_to(estimate.value, 1.5 * unit) + " +- " +
           format_number("%.1e", unit * std::ceil(estimate.error / unit + 0.5));
  }
} // namespace CornerMG::internal
