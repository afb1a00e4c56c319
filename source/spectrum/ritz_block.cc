#include <cornermg/base/exceptions.h>

#include <numeric>

#include "spectrum/ritz_block.h"

namespace CornerMG::internal
{
  namespace
  {
    /**
     * A step gains little, so rough solves serve. Where many steps are needed,
     * their roughness may be the cause.
     */
    constexpr double       first_reduction = 0.05, later_reduction = 0.005;
    constexpr unsigned int n_first_steps = 3;

    /** The steps give way to ARPACK if they gain less, or take more. */
    constexpr double       slowest_step = 0.7;
    constexpr unsigned int most_steps   = 12;

    /** Round-off may leave a greater error than the tolerance, up to this. */
    constexpr double most_error = 1e-3;
  } // namespace

  RitzBlock::RitzBlock(const Pencil      &pencil,
                       const unsigned int count,
                       const double       tolerance)
    : tolerance(tolerance)
    , pencil(pencil)
    , count(count)
  {
  }

  Pencil::Vector
  RitzBlock::solve(Vector load, const double reduction)
  {
    ++n_solves;
    return pencil.solve(std::move(load), reduction);
  }

  void
  RitzBlock::adopt(Vector x, const bool may_be_little, const double reduction)
  {
    // Below this share of its energy, the rest of a vector is round-off.
    constexpr double least_share = 1e-16;
    double           whole = 0, rest = 0;
    for (unsigned int left = may_be_little ? 3 : 2; left-- > 0;)
      {
        if (left == 0 && (may_be_little || rest < 1e-6 * whole))
          x = solve(pencil.times_stiffness(x), reduction);
        const Vector        load  = pencil.times_stiffness(x);
        std::vector<double> parts = works(pencil, {&load}, list_of(vectors));
        rest                      = works(pencil, {&load}, {&x})[0];
        whole                     = std::max(whole, rest);
        rest -=
          std::inner_product(parts.begin(), parts.end(), parts.begin(), 0.);
        if (left == 0 && !(rest > least_share * whole))
          return;
        const double scale = left > 0 ? 1 : 1 / std::sqrt(rest);
        for (double &part : parts)
          part *= -scale;
        add_to(x, scale, parts, list_of(vectors));
      }
    vectors.push_back(std::move(x));
  }

  void
  RitzBlock::rotate(const std::size_t n)
  {
    Subspace space(pencil);
    space.add(list_of(vectors));
    reduce(space, n);
  }

  void
  RitzBlock::reduce(Subspace &space, const std::size_t n)
  {
    thetas = space.reduce(list_of(vectors), n, round_off);
    vectors.resize(thetas.size());
  }

  std::size_t
  RitzBlock::n_wanted() const
  {
    if (thetas.empty())
      return 0;
    // Round-off of either sign stands for the kernel of M.
    const double zero = 1e-12 * std::max(thetas[0], -thetas.back());
    return std::min<std::size_t>(
      count, std::count_if(thetas.begin(), thetas.end(),
                           [&](const double theta) { return theta > zero; }));
  }

  double
  RitzBlock::gap(const std::size_t j) const
  {
    return is_whole ? 1 : std::min(1 - thetas.back() / thetas[j], 1.);
  }

  RitzBlock::Measure
  RitzBlock::measure(const std::size_t  j,
                     Subspace          &space,
                     const unsigned int step)
  {
    Vector &x                    = vectors[j];
    Vector  stiffness_load       = pencil.times_stiffness(x);
    Vector  rest                 = pencil.times_mass(x);
    const auto [stiffness, mass] = space.add(x, stiffness_load, rest);
    round_off                    = std::max(round_off, std::abs(stiffness - 1));
    require<ExcIndefiniteMatrix>(stiffness > 0,
                                 "The matrix is not positive definite.");
    const double theta = mass / stiffness;
    add_to(rest, 1, {-theta}, {&stiffness_load});
    Vector correction =
      solve(rest, step < n_first_steps ? first_reduction : later_reduction);
    const double square = std::abs(works(pencil, {&rest}, {&correction})[0]);
    return {theta, std::sqrt(square / stiffness) / std::abs(theta),
            std::move(correction)};
  }

  double
  RitzBlock::error_of(const std::size_t j, const double residual) const
  {
    // A rough solve finds too small a residual.
    constexpr double safety = 2;
    return residual > 0 ?
             safety * residual * residual / std::max(gap(j), residual) :
             0;
  }

  bool
  RitzBlock::refine()
  {
    const std::size_t n = n_wanted();
    if (n == 0)
      return false;
    errors.assign(n, INFINITY);
    std::vector<bool> rests(n);
    double            before = INFINITY;
    for (unsigned int step = 0;; ++step)
      {
        Subspace            space(pencil);
        std::vector<Vector> corrections;
        for (std::size_t j = 0; j < n; ++j)
          if (rests[j])
            space.add_orthogonal(vectors[j], {1, thetas[j]});
        worst = 0;
        for (std::size_t j = 0; j < n; ++j)
          if (!rests[j])
            {
              auto [theta, residual, correction] = measure(j, space, step);
              const double error                 = error_of(j, residual);
              // Two ways to one value show its round-off.
              const double noise =
                std::abs(std::exchange(thetas[j], theta) / theta - 1);
              errors[j] = error + noise;
              worst     = std::max(worst, error);
              rests[j] =
                error <= std::max(tolerance, std::min(noise, most_error));
              if (!rests[j])
                corrections.push_back(std::move(correction));
            }
        history.push_back(worst);
        if (corrections.empty() || step == most_steps ||
            !(worst < slowest_step * std::exchange(before, worst)))
          return corrections.empty();
        for (std::size_t j = n; j < vectors.size(); ++j)
          corrections.push_back(measure(j, space, step).correction);
        space.add(list_of(corrections));
        const std::vector<double> old = thetas;
        reduce(space, vectors.size());
        if (thetas.size() < n)
          return false;
        // Another mode may have taken the place of one that rests.
        for (std::size_t j = 0; j < n; ++j)
          rests[j] = rests[j] &&
                     std::abs(thetas[j] / old[j] - 1) <= 2 * errors[j] + 1e-14;
      }
  }

  bool
  RitzBlock::settle_for_round_off()
  {
    tolerance = std::max(tolerance, 4 * worst);
    return tolerance <= most_error && refine();
  }
} // namespace CornerMG::internal
