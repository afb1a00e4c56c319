#include "studies/mode_limits.h"

namespace CornerMG::internal
{
  namespace
  {
    double
    last_change(const History &history)
    {
      const std::vector<double> &values = history.values;
      return values.size() > 1 ? std::abs(values.back() - values.rbegin()[1]) :
                                 0;
    }

    /** How far a value may move on, whatever its estimate. */
    double
    rough_reach(const History &history, const Convergence &expected)
    {
      constexpr double safety = 2, least_rate = 2, most_rate = 4;
      const double     change = last_change(history);
      const auto       last   = history.values.rbegin();
      double rate = std::exp2(std::min(expected.order, expected.next_order));
      if (history.values.size() > 2 && change > 0)
        rate = std::min(rate, std::abs(last[1] - last[2]) / change);
      return safety * change / (std::clamp(rate, least_rate, most_rate) - 1);
    }

    /** Each from its own history. */
    std::vector<Estimate>
    separate_limits(const std::vector<History> &histories,
                    const Job                  &job,
                    const Convergence          &expected)
    {
      // A value that still moves so much may be that of another mode, or pass
      // any above it.
      constexpr double      most_change = 0.2;
      bool                  has_settled = true;
      std::vector<Estimate> limits;
      for (const History &history : histories)
        {
          has_settled &=
            last_change(history) < most_change * history.values.back();
          limits.push_back(has_settled ? history.estimate(job, expected) :
                                         Estimate{history.values.back()});
        }
      return limits;
    }

    /**
     * How far a coupling of two modes may part their limits, which are
     * @p gap apart. While their values are @p present_gap apart, it moves them
     * by its square over that, and may hide in the @p error.
     */
    double
    repulsion(const double error, const double present_gap, const double gap)
    {
      const double square = error * present_gap;
      return square > 0 ? square / std::max(gap, std::sqrt(square)) : 0;
    }
  } // namespace

  std::vector<Estimate>
  estimate_mode_limits(const std::vector<History> &histories,
                       const Job                  &job,
                       const Convergence          &expected)
  {
    const std::vector<Estimate> own = separate_limits(histories, job, expected);
    std::vector<Estimate>       limits = own;
    for (std::size_t k = 0; k < own.size(); ++k)
      for (std::size_t j = 0; j < own.size() && std::isfinite(own[k].error);
           ++j)
        {
          const double gap = std::abs(own[j].value - own[k].value);
          const double reach =
            std::min(own[j].error, rough_reach(histories[j], expected));
          const double present_gap =
            std::abs(histories[j].values.back() - histories[k].values.back());
          limits[k].error = std::max(
            {limits[k].error, reach - gap,
             gap < present_gap / 2 ? repulsion(own[k].error, present_gap, gap) :
                                     0});
        }

    // Only limits are in the same order on all levels.
    for (std::size_t k = 0; k + 1 < limits.size(); ++k)
      for (std::size_t j = k + 1;
           j-- > 0 && limits[j + 1].value < limits[j].value;)
        {
          std::swap(limits[j].value, limits[j + 1].value);
          limits[j].error = limits[j + 1].error =
            std::max(limits[j].error, limits[j + 1].error);
        }
    return limits;
  }
} // namespace CornerMG::internal
