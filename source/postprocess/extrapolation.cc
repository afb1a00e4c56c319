#include <cornermg/postprocess/extrapolation.h>

#include <algorithm>
#include <cmath>

namespace CornerMG
{
  namespace
  {
    // These constants are about the smallest with which no bound failed on some
    // thousands of sequences from random polygons, for all methods.

    /**
     * The bound over the sum of the changes to come; for values that are not
     * smooth, over that of their envelope, and twice that with only four.
     */
    constexpr double safety       = 2.5;
    constexpr double rough_safety = 5;

    /**
     * Changes that fall by less than this show no order yet, unless a lower one
     * is expected.
     */
    constexpr double least_rate = 1.5;

    /**
     * The first levels can fit a pattern by chance. With four values and with
     * five, the bound is at least these multiples of Richardson's correction.
     */
    constexpr double share_with_four = 1.5;
    constexpr double share_with_five = 0.05;

    /**
     * The same where a slower term is expected, which can hide behind the
     * others.
     */
    constexpr double share_with_slow_term = 0.15;

    constexpr double unknown = std::numeric_limits<double>::infinity();

    /** The changes from each value to the next, the latest first. */
    std::vector<double>
    changes_of(const std::vector<double> &values)
    {
      std::vector<double> changes;
      for (std::size_t k = values.size() - 1; k > 0; --k)
        changes.push_back(values[k] - values[k - 1]);
      return changes;
    }

    std::vector<double>
    remove_term(const std::vector<double> &values, const double order)
    {
      std::vector<double> improved;
      for (std::size_t k = 1; k < values.size(); ++k)
        improved.push_back(values[k] + (values[k] - values[k - 1]) /
                                         (std::exp2(order) - 1));
      return improved;
    }

    /**
     * The largest latest change that the changes from @p first to before @p end
     * predict, if they fall at @p rate.
     */
    double
    envelope(const std::vector<double> &changes,
             const double               rate,
             const std::size_t          first,
             const std::size_t          end)
    {
      double largest = 0;
      for (std::size_t k = first; k < std::min(end, changes.size()); ++k)
        largest = std::max(largest, std::abs(changes[k]) / std::pow(rate, k));
      return largest;
    }

    /**
     * The distance of the last of some extrapolated values from their limit.
     */
    double
    remainder(const std::vector<double> &changes, const Convergence &expected)
    {
      if (const double size = envelope(changes, 1, 0, 2);
          size <= expected.noise)
        return size;
      // Trusting more than half again the leading term's rate gains little.
      const double allowed = std::min(std::exp2(expected.next_order),
                                      1.5 * std::exp2(expected.order));
      const double last    = std::abs(changes[0]);
      double       observed =
        last <= expected.noise ? allowed : std::abs(changes[1]) / last;
      // After a change of sign, the change before the last is too small to tell
      // the rate.
      if (changes.size() > 2 && observed < 2)
        observed =
          std::max(observed,
                   std::min(std::sqrt(std::abs(changes[2]) / last), 2.));
      if (observed < std::min(least_rate, std::sqrt(allowed)))
        return unknown;
      // A change that falls faster than the one before did is not trusted.
      const double leading = std::exp2(expected.order);
      double       fastest = std::exp2(expected.fastest_order);
      if (allowed < leading)
        fastest = std::sqrt(allowed * leading);
      else if (changes.size() > 2 && changes[1] != 0)
        fastest = std::clamp(std::abs(changes[2] / changes[1]), leading,
                             std::max(fastest, leading));
      // Where a slower term takes over with the other sign, the two cancel in
      // the change but not in the error.
      // A rate no better than the leading one has margin enough for that.
      const bool has_turned = changes[0] * changes[1] < 0 && allowed > leading;
      return (has_turned ? 2 : 1) * safety * envelope(changes, fastest, 0, 3) /
             (std::min(observed, allowed) - 1);
    }

    /**
     * A bound that does not rely on the extrapolated values, from the changes
     * of the plain ones.
     */
    double
    least_remainder(const std::vector<double> &changes,
                    const Convergence         &expected)
    {
      const double share =
        std::max(changes.size() == 3 ? share_with_four :
                 changes.size() == 4 ? share_with_five :
                                       0,
                 expected.next_order < expected.order ? share_with_slow_term :
                                                        0);
      const double observed = changes[1] == 0 ?
                                0 :
                                std::min(std::abs(changes[1] / changes[0]),
                                         std::abs(changes[2] / changes[1]));
      const double rate =
        std::min(std::exp2(std::min(expected.order, expected.next_order)),
                 std::max(observed, least_rate));
      return share * envelope(changes, rate, 0, 2) / (rate - 1);
    }

    /**
     * The remainder of values whose error only stays under a falling envelope.
     */
    double
    rough_remainder(const std::vector<double> &changes, const double rate)
    {
      if (std::abs(changes[0]) >
          envelope(changes, std::min(2., std::sqrt(rate)), 1, 3))
        return unknown;
      // Near an edge of the mesh the error can stand still for some levels, so
      // old changes count a little longer.
      return (changes.size() > 3 ? 1 : 2) * rough_safety *
             envelope(changes, std::pow(rate, 0.85), 0, 4) / (rate - 1);
    }

    /**
     * Whether the last changes fall at a rate, to a tenth of its excess over
     * one.
     */
    bool
    confirms(const std::vector<double> &changes, const double rate)
    {
      const auto fits = [&](const std::size_t k) {
        return std::abs(changes[k + 1] / changes[k] - rate) < 0.1 * (rate - 1);
      };
      return changes.size() > 3 && fits(0) && fits(1);
    }
  } // namespace

  Estimate
  estimate_limit(const std::vector<double> &values, const Convergence &expected)
  {
    if (values.size() < 4)
      return {values.empty() ? 0 : values.back()};
    const std::vector<double> changes = changes_of(values);
    const double noise = expected.noise + 4e-15 * std::abs(values.back());
    if (const double size = envelope(changes, 1, 0, 2); size <= noise)
      return {values.back(), size + noise};

    const double rate =
      std::exp2(std::min(expected.order, expected.next_order));
    if (!expected.is_smooth)
      return {values.back(), rough_remainder(changes, rate) + noise};

    const std::vector<double> improved = remove_term(values, expected.order);
    if (rate < 0.9 * std::exp2(expected.order) &&
        confirms(changes_of(improved), rate))
      {
        Convergence rest = expected;
        rest.order       = expected.next_order;
        rest.noise *= rate / (rate - 1);
        return estimate_limit(improved, rest);
      }
    const double least =
      std::abs(changes[0]) > noise ? least_remainder(changes, expected) : 0;
    const double error =
      std::max(remainder(changes_of(improved), expected), least) + noise;
    if (std::isfinite(error))
      return {improved.back(), error};
    // Changes in the last few digits show no order because they are round-off.
    const double size = envelope(changes, 1, 0, 3);
    return {values.back(),
            size < 1e-9 * std::abs(values.back()) ? 10 * size : unknown};
  }

  Estimate
  extrapolate(const std::vector<double> &values, const double order)
  {
    const Estimate limit = estimate_limit(values, {order, order, order + 2});
    if (values.size() < 2)
      return limit;
    const double value = remove_term(values, order).back();
    return {value, limit.error + std::abs(value - limit.value)};
  }
} // namespace CornerMG
