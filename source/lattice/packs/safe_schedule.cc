#include <random>

#include "lattice/packs/pack_level.h"

namespace CornerMG::internal
{
  template <typename T, int C>
  double
  PackLevel<T, C>::overshoot(const double weight) const
  {
    // An error that triples in each step surfaces from 1e-8 of the others in
    // the steps that are not counted.
    constexpr unsigned int n_steps = 24, n_counted = 6;

    Buffer<V>         x(packing.size), b(packing.size);
    const std::size_t n_numbers = packing.size * C * n_lanes;
    T *const          errors    = reinterpret_cast<T *>(x.begin());
    T *const          loads     = reinterpret_cast<T *>(b.begin());
    std::minstd_rand  random(1 + packing.mesh->communicator.rank());
    std::generate_n(loads, n_numbers, [&]() {
      return std::uniform_real_distribution<T>(-1, 1)(random);
    });

    // A step of double weight multiplies the worst error by 1 - 2 overshoot.
    Pass begin, end;
    begin.begins_band_step = true;
    end.band_weight        = 2 * weight;
    double growth          = 1;
    for (unsigned int step = 0; step < n_steps; ++step)
      {
        run(begin, x.begin(), b.begin(), {});
        run(end, x.begin(), b.begin(), {});
        if (step == 0)
          std::fill_n(loads, n_numbers, 0);
        double size = 0;
        for (std::size_t k = 0; k < n_numbers; ++k)
          size = std::max<double>(size, std::abs(errors[k]));
        size = packing.mesh->communicator.max(size);
        if (!(size > 0))
          return 0;
        for (std::size_t k = 0; k < n_numbers; ++k)
          errors[k] = static_cast<T>(errors[k] / size);
        if (step + n_counted >= n_steps)
          growth *= size;
      }
    return (1 + std::pow(growth, 1. / n_counted)) / 2;
  }

  template <typename T, int C>
  Schedule
  PackLevel<T, C>::make_schedule(const Smoothing &smoothing) const
  {
    // From an overshoot of 2 on, a step amplifies an error.
    constexpr double most_overshoot = 1.7;
    Schedule         schedule(smoothing, C, is_fine_grained());
    if (smoothing.type == CycleType::variable_v)
      {
        if (!safe_damping)
          safe_damping =
            most_overshoot /
            std::max(overshoot(schedule.band_weight(0)), most_overshoot);
        schedule.damping = *safe_damping;
      }
    return schedule;
  }

  template Schedule
  PackLevel<float, 1>::make_schedule(const Smoothing &) const;
  template Schedule
  PackLevel<float, 2>::make_schedule(const Smoothing &) const;
  template Schedule
  PackLevel<double, 1>::make_schedule(const Smoothing &) const;
  template Schedule
  PackLevel<double, 2>::make_schedule(const Smoothing &) const;
} // namespace CornerMG::internal
