#include <cornermg/postprocess/extrapolation.h>

#include <algorithm>
#include <cmath>

namespace CornerMG
{
  Estimate
  extrapolate(const std::vector<double> &values, const double order)
  {
    const std::size_t n = values.size();
    if (n < 2)
      return {n == 0 ? 0 : values[0]};
    const auto improved = [&](const std::size_t k) {
      return values[k] + (values[k] - values[k - 1]) / (std::exp2(order) - 1);
    };
    Estimate estimate{improved(n - 1)};
    if (n < 4)
      return estimate;

    const double change = std::abs(improved(n - 1) - improved(n - 2));
    const double before = std::abs(improved(n - 2) - improved(n - 3));
    const double rate   = change > 0 ? std::clamp(before / change, 1.5, 4.) : 4;
    estimate.error =
      1.5 * std::max(change, before / std::exp2(order + 2)) / (rate - 1) +
      4e-15 * std::abs(estimate.value);
    return estimate;
  }
} // namespace CornerMG
