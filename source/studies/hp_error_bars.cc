#include <cornermg/base/threads.h>

#include "hp/term_functionals.h"
#include "studies/body_results.h"
#include "studies/hp_quantities.h"
#include "studies/result_entries.h"

/* The part of HpQuantities that evaluates them and finds their errors. */
namespace CornerMG::internal
{
  void
  HpQuantities::find_scales(const Hp::System &system)
  {
    const Problem &problem = method.problem();
    // The first energy still tells the size of a solution whose own is
    // infinite.
    if (!scales || job.infinite_energy_at.empty())
      scales.emplace(problem, system.energy);
    const double length = problem.mesh.length_scale();
    const double stiffness =
      scales->value.of_zero > 0 ?
        scales->energy.of_zero / std::pow(scales->value.of_zero, 2) *
          std::pow(length / 10, 2 * n_derivatives(problem.strain) - 2) :
        0;
    double largest_flux = 0;
    for (const Quantity &quantity : quantities)
      if (quantity.unit == Unit::flux)
        largest_flux =
          std::fmax(largest_flux, std::abs(quantity.estimate.value));
    for (Quantity &quantity : quantities)
      {
        quantity.scale =
          quantity.unit == Unit::energy ?
            scales->energy :
            scales->value.times((quantity.unit == Unit::value ? 1 : stiffness) *
                                std::pow(length, -quantity.per_length));
        if (quantity.unit == Unit::flux)
          quantity.scale.usual = largest_flux;
      }
    // A further term counts as at least a hundredth of the first, on the cells
    // at its corner.
    for (std::size_t c = 0; c < corners.size(); ++c)
      for (std::size_t k = 0; corners[c] && k < corners[c]->terms.size(); ++k)
        if (Quantity &term = quantities[of_corners[c] + k];
            corners[c]->are_of_equal_rank())
          term.scale =
            scale_of_term(problem, *corners[c], coefficients(c), k, *scales);
        else if (term.rank == Rank::wanted)
          {
            const Quantity &first = quantities[of_corners[c]];
            const auto &[corner, next, last] =
              corners[c]->sectors[0].map.vertices;
            const double size =
              std::max(term.scale.usual,
                       std::abs(first.estimate.value) *
                         std::pow(norm(next - corner),
                                  first.per_length - term.per_length));
            term.scale = {size, std::max(size, term.scale.of_zero), 0.01};
          }
  }

  void
  HpQuantities::measure(const Hp::System    &system,
                        const Hp::Estimator &estimator)
  {
    parallel_for(corners.size(), [&](const std::size_t c) {
      std::vector<Hp::Functional> terms =
        corners[c] ? Hp::term_functionals(system, *corners[c]) :
                     std::vector<Hp::Functional>();
      for (std::size_t k = 0; k < terms.size(); ++k)
        quantities[of_corners[c] + k].functional = std::move(terms[k]);
    });
    std::vector<const Hp::Functional *> functionals;
    for (Quantity &quantity : quantities)
      {
        if (quantity.make && quantity.is_computed)
          quantity.functional = quantity.make(system);
        functionals.push_back(&quantity.functional);
      }
    const std::vector<Integral> values = system.evaluate(functionals);
    for (std::size_t i = 0; i < values.size(); ++i)
      {
        Quantity &quantity = quantities[i];
        quantity.before    = {quantity.estimate.value,
                              std::exchange(quantity.figure, INFINITY)};
        quantity.noise     = quantity.known.error + values[i].error;
        quantity.estimate  = {i == 0 ? system.energy :
                                       quantity.known.value + values[i].value,
                             quantity.is_computed ? INFINITY :
                                                     quantity.known.error};
      }
    find_scales(system);
    for (Quantity &quantity : quantities)
      if (!quantity.is_computed && quantity.known.error > 0)
        quantity.estimate.error += rounding * quantity.scale.usual;
    groups.clear();
    estimate(system, estimator, {Rank::needed, Rank::wanted});
  }

  void
  HpQuantities::measure_listed(const Hp::System    &system,
                               const Hp::Estimator &estimator)
  {
    estimate(system, estimator, {Rank::listed});
  }

  void
  HpQuantities::estimate(const Hp::System        &system,
                         const Hp::Estimator     &estimator,
                         const std::vector<Rank> &ranks)
  {
    // Each rank has at most so many dual solutions. Beyond that, quantities
    // share one, and each is charged with the error of all.
    constexpr std::size_t                         most_duals = 8;
    std::vector<std::vector<Hp::System::Summand>> sums;
    std::vector<std::vector<Quantity *>>          members;
    for (const Rank rank : ranks)
      {
        const std::size_t first = sums.size();
        std::size_t       count = 0;
        for (Quantity &quantity : quantities)
          {
            if (quantity.rank != rank || !quantity.is_computed)
              continue;
            const bool        is_energy = quantity.unit == Unit::energy;
            const std::size_t kept =
              rank == Rank::needed && quantities[0].is_computed ? 1 : 0;
            const std::size_t j =
              first + (count < most_duals ?
                         count :
                         kept + (count - most_duals) % (most_duals - kept));
            sums.resize(std::max(sums.size(), j + 1));
            members.resize(sums.size());
            // A value that falls with the error may be zero. Uneven weights
            // keep the members from cancelling.
            const double value = std::abs(quantity.estimate.value);
            const bool   is_zero =
              !is_energy &&
              !(value > std::max(std::abs(quantity.estimate.value -
                                          quantity.before.value),
                                 1e-13 * quantity.scale.of_zero));
            const double size =
              std::max(value, is_zero ? quantity.scale.of_zero :
                                        quantity.scale.least_share *
                                          quantity.scale.usual);
            const double factor =
              count < most_duals ?
                1 :
                1 + std::fmod(0.618034 * static_cast<double>(count), 1) / 2;
            sums[j].push_back({is_energy ? &system.load : &quantity.functional,
                               size > 0 ? factor / size : 1});
            members[j].push_back(&quantity);
            ++count;
          }
      }
    if (sums.empty())
      return;

    // Values that lie close to one large constant have only its digits.
    const double offset =
      scales->value.of_zero > scales->value.usual ? 1e-11 : 0;
    std::vector<Hp::Indicators> indicators = estimator(sums);
    for (std::size_t j = 0; j < sums.size(); ++j)
      {
        Group &group = groups.emplace_back(Group{members[j][0]->rank,
                                                 std::move(indicators[j]),
                                                 members[j][0]->name});
        for (std::size_t i = 0; i < members[j].size(); ++i)
          {
            Quantity &quantity = *members[j][i];
            quantity.figure    = group.indicators.error / sums[j][i].weight;
            const double noise =
              quantity.noise +
              (group.indicators.noise +
               (reads_coordinates ? group.indicators.of_coordinates : 0)) /
                sums[j][i].weight +
              // Each derivative of a rounded curve loses more.
              rounding *
                (quantity.per_length >= 1 && quantity.unit != Unit::flux ? 20 :
                                                                           1) *
                std::max(std::abs(quantity.estimate.value),
                         quantity.scale.usual) +
              (quantity.unit == Unit::energy ? 1e-20 : offset) *
                quantity.scale.of_zero;
            // The change since the mesh before shows the error there, and with
            // it how far the estimator can be trusted.
            constexpr double safety = 3;
            const double     change =
              std::abs(quantity.estimate.value - quantity.before.value);
            const double gain =
              quantity.figure / (quantity.before.error + noise);
            quantity.estimate.error =
              noise + std::fmax(quantity.figure,
                                change > noise ?
                                  safety * change * std::min(gain, 1.) :
                                  0);
            if (const double error =
                  quantity.scale.relative_error(quantity.estimate);
                error > group.error)
              {
                group.name  = quantity.name;
                group.error = error;
                group.floor = error * noise / quantity.estimate.error;
              }
          }
      }
  }
} // namespace CornerMG::internal
