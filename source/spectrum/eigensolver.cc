#include <cornermg/base/exceptions.h>

#include <cmath>
#include <numeric>
#include <random>

#include "spectrum/arpack.h"
#include "spectrum/eigensolver.h"
#include "spectrum/subspace.h"

namespace CornerMG::internal
{
  namespace
  {
    using Vector = Pencil::Vector;

    /**
     * Guards are added until the last lies this share above the wanted values,
     * since the errors grow like the inverse of that gap.
     */
    constexpr double usual_gap = 0.08;

    /** The first correction of a guess must be good, and later ones gain less. */
    constexpr double first_solve = 3e-3, later_solve = 0.05;

    /** Rayleigh-Ritz steps give way to ARPACK if they gain less, or take more. */
    constexpr double       slowest_step = 0.7;
    constexpr unsigned int most_steps   = 12;

    /**
     * If no value has moved by this share of the gap since a level that was
     * searched, no other can have crossed it.
     */
    constexpr double settled_share = 1. / 200;

    /** Round-off may leave a greater error than the tolerance, up to this. */
    constexpr double most_error = 1e-3;

    std::size_t
    usual_block(const unsigned int count)
    {
      return count + std::max(3U, count / 5);
    }

    /** It works with θ = 1/λ, the eigenvalues of K⁻¹ M, the greatest first. */
    class Eigensolver
    {
    public:
      Eigensolver(const Pencil &pencil, Search &search)
        : pencil(pencil)
        , count(search.count)
        , tolerance(search.tolerance)
        , block(std::max(
            {usual_block(count), search.guesses.size(), search.n_vectors}))
        , largest_block(std::max(block, std::size_t(2) * count + 8))
        , vectors(std::move(search.guesses))
        , random(1 + pencil.communicator.rank())
      {
      }

      Spectrum
      run()
      {
        if (is_small())
          {
            span_all();
            return finish(refine() || settle_for_round_off());
          }
        // An error is the square of a residual, except in a cluster.
        const double usual = 0.03 * std::sqrt(tolerance);
        if (vectors.size() == block)
          {
            correct_guesses();
            if (n_wanted() == count && refine() &&
                (first_error < settled_share * gap() || complete(usual)))
              return finish(true);
          }
        for (const double residual : {usual, std::max(tolerance / 10, 1e-14)})
          {
            vectors.clear();
            thetas.clear();
            take(search(block, residual));
            if (refine() && complete(residual))
              return finish(true);
          }
        return finish(settle_for_round_off() &&
                      complete(0.03 * std::sqrt(tolerance)));
      }

    private:
      /** Raise the tolerance to what the steps have reached, and repeat them. */
      bool
      settle_for_round_off()
      {
        tolerance = std::max(tolerance, 4 * worst);
        return tolerance <= most_error && refine();
      }

      /** Whether a Krylov space would fill the Pencil. */
      bool
      is_small() const
      {
        return pencil.n_unknowns <= largest_block + block;
      }

      Vector
      solve(Vector load, const double share)
      {
        ++result.n_solves;
        return pencil.solve(std::move(load), share);
      }

      Vector
      random_vector()
      {
        Vector x(pencil.size);
        for (double &entry : x)
          entry = std::ldexp(static_cast<double>(random()), -31) - 1;
        return x;
      }

      /** K⁻¹ M x, less its parts along the vectors found. */
      Vector
      apply(const Vector &x)
      {
        Vector              load  = pencil.times_mass(x);
        std::vector<double> parts = works(pencil, {&load}, list_of(vectors));
        Vector              y     = solve(std::move(load), reduction);
        std::transform(parts.begin(), parts.end(), parts.begin(),
                       std::negate<>());
        if (!parts.empty())
          add_to(y, 1, parts, list_of(vectors));
        return y;
      }

      /** The greatest eigenvalues of apply(), from a random start. */
      ArnoldiResult
      search(const std::size_t n, const double residual)
      {
        // What a solve leaves of the first mode must stay below the last.
        const double range =
          thetas.empty() ? 1 : std::clamp(thetas.back() / thetas[0], 1e-6, 1.);
        reduction            = std::max(range * residual / 10, 1e-12);
        const auto normalize = [&](Vector &x) {
          const double norm = std::sqrt(works(pencil, {&x}, {&x})[0]);
          add_to(x, norm > 0 ? 1 / norm : 0, {}, {});
          return norm;
        };
        Vector start = random_vector();
        double scale = 0;
        for (unsigned int step = 0; step < 2; ++step)
          scale = normalize(start = apply(start));
        if (!(scale > 0))
          return {};
        ArnoldiResult found = run_arpack(
          [&](const Vector &x) {
            Vector y = apply(x);
            add_to(y, 1 / scale, {}, {});
            return y;
          },
          start, n, residual, pencil.communicator);
        for (double &value : found.values)
          value *= scale;
        return found;
      }

      /**
       * Append @p x, made orthonormal in K, unless nothing is left of it. If that
       * @p may_be_little, its copies may differ, and a solve mends them.
       */
      void
      adopt(Vector x, const bool may_be_little)
      {
        // Below this share of its energy, the rest of a vector is round-off.
        constexpr double least_share = 1e-16;
        double           whole = 0, rest = 0;
        for (unsigned int left = may_be_little ? 3 : 2; left-- > 0;)
          {
            if (left == 0 && (may_be_little || rest < 1e-6 * whole))
              x = solve(pencil.times_stiffness(x), reduction);
            const Vector        load = pencil.times_stiffness(x);
            std::vector<double> parts =
              works(pencil, {&load}, list_of(vectors));
            rest  = works(pencil, {&load}, {&x})[0];
            whole = std::max(whole, rest);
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

      /** Replace the vectors by the Ritz vectors of them and of new ones. */
      void
      take(ArnoldiResult found)
      {
        // ARPACK blows up round-off, after which the copies of an unknown
        // differ. Only the result of a solve is a true solution.
        for (const Vector &x : found.basis)
          adopt(apply(x), false);
        Subspace space(pencil);
        space.add(list_of(vectors));
        reduce(space, block);
      }

      void
      reduce(Subspace &space, const std::size_t n)
      {
        thetas = space.reduce(list_of(vectors), n, round_off);
        vectors.resize(thetas.size());
      }

      /** Take the Ritz vectors of the whole range of K⁻¹ M. */
      void
      span_all()
      {
        vectors.clear();
        for (std::size_t k = 0; k < pencil.n_unknowns; ++k)
          adopt(solve(pencil.times_mass(random_vector()), reduction), true);
        is_whole = vectors.size() <= block;
        take({});
      }

      /** Those of the wanted values that there are. */
      std::size_t
      n_wanted() const
      {
        if (thetas.empty())
          return 0;
        // Round-off of either sign stands for the kernel of M.
        const double zero = 1e-12 * std::max(thetas[0], -thetas.back());
        return std::min<std::size_t>(count,
                                     std::count_if(thetas.begin(), thetas.end(),
                                                   [&](const double theta) {
                                                     return theta > zero;
                                                   }));
      }

      /** The relative distance of value @p j from those that were not found. */
      double
      gap(const std::size_t j) const
      {
        return is_whole ? 1 : std::min(1 - thetas.back() / thetas[j], 1.);
      }

      double
      gap() const
      {
        return gap(count - 1);
      }

      /** A vector's Rayleigh quotient, and its relative residual in K⁻¹. */
      struct Measure
      {
        double theta, residual;
        Vector correction;
      };

      /** It also puts vector @p j into the @p space. */
      Measure
      measure(const std::size_t j, Subspace &space)
      {
        const bool is_guess          = thetas.empty();
        Vector    &x                 = vectors[j];
        Vector     stiffness_load    = pencil.times_stiffness(x);
        Vector     rest              = pencil.times_mass(x);
        const auto [stiffness, mass] = space.add(x, stiffness_load, rest);
        if (!is_guess)
          round_off = std::max(round_off, std::abs(stiffness - 1));
        require<ExcIndefiniteMatrix>(stiffness > 0,
                                     "The matrix is not positive definite.");
        const double theta = mass / stiffness;
        add_to(rest, 1, {-theta}, {&stiffness_load});
        Vector       step   = solve(rest, is_guess ? first_solve : later_solve);
        const double square = std::abs(works(pencil, {&rest}, {&step})[0]);
        return {theta, std::sqrt(square / stiffness) / std::abs(theta),
                std::move(step)};
      }

      /** A first step from the guesses, which makes Ritz vectors of them. */
      void
      correct_guesses()
      {
        Subspace            space(pencil);
        std::vector<Vector> corrections;
        first_error = 0;
        for (std::size_t j = 0; j < vectors.size(); ++j)
          {
            auto [theta, residual, correction] = measure(j, space);
            if (j < count)
              first_error = std::max(first_error, residual * residual);
            corrections.push_back(std::move(correction));
          }
        result.report.residuals.push_back(first_error);
        space.add(list_of(corrections));
        reduce(space, block);
      }

      /** Temple's bound on the relative error of Ritz value @p j. */
      double
      error_of(const std::size_t j, const double residual) const
      {
        // A rough solve finds too small a residual.
        constexpr double safety = 2;
        return residual > 0 ?
                 safety * residual * residual / std::max(gap(j), residual) :
                 0;
      }

      /**
       * Take Rayleigh-Ritz steps; return whether they reach the tolerance. No
       * step makes a value worse, so those that have reached it rest.
       */
      bool
      refine()
      {
        const std::size_t n = n_wanted();
        if (n == 0)
          return is_small();
        result.errors.assign(n, INFINITY);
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
                  auto [theta, residual, correction] = measure(j, space);
                  const double error                 = error_of(j, residual);
                  // Two ways to one value show its round-off.
                  const double noise =
                    std::abs(std::exchange(thetas[j], theta) / theta - 1);
                  result.errors[j] = error + noise;
                  worst            = std::max(worst, error);
                  rests[j] =
                    error <= std::max(tolerance, std::min(noise, most_error));
                  if (!rests[j])
                    corrections.push_back(std::move(correction));
                }
            result.report.residuals.push_back(worst);
            if (corrections.empty() || step == most_steps ||
                !(worst < slowest_step * std::exchange(before, worst)))
              return corrections.empty();
            for (std::size_t j = n; j < vectors.size(); ++j)
              corrections.push_back(measure(j, space).correction);
            space.add(list_of(corrections));
            const std::vector<double> old = thetas;
            reduce(space, vectors.size());
            if (thetas.size() < n)
              return false;
            // Another mode may have taken the place of one that rests.
            for (std::size_t j = 0; j < n; ++j)
              rests[j] = rests[j] && std::abs(thetas[j] / old[j] - 1) <=
                                       2 * result.errors[j] + 1e-14;
          }
      }

      /**
       * Take in what was skipped, and guards as long as the gap is small.
       * Return whether the result still has the tolerance.
       */
      bool
      complete(const double residual)
      {
        for (std::size_t round = 0; round < 2 * largest_block; ++round)
          {
            if (thetas.size() < count || n_wanted() < count)
              return false;
            if (gap() < usual_gap && block < largest_block)
              {
                const std::size_t n_more =
                  std::min(largest_block - block, 2 + block / 4);
                block += n_more;
                take(search(n_more, residual));
              }
            else
              {
                // A residual far below the gap leaves no room for a value
                // beyond it.
                const double  rough = std::clamp(gap() / 20, residual, 1e-2);
                ArnoldiResult next  = search(1, rough);
                if (next.values.empty())
                  return false;
                if (*std::max_element(next.values.begin(), next.values.end()) <=
                    thetas[count - 1] *
                      (1 + (gap() > rough ? 0 : 3 * residual)))
                  return true;
                take(rough > residual ? search(2, residual) : std::move(next));
              }
            if (!refine())
              return false;
          }
        return false;
      }

      Spectrum
      finish(const bool is_converged)
      {
        result.report.converged = is_converged;
        const std::size_t n     = n_wanted();
        result.errors.resize(n, INFINITY);
        // Round-off may have swapped the copies of a multiple value.
        std::sort(thetas.begin(), thetas.end(), std::greater<>());
        for (std::size_t j = 0; j < thetas.size(); ++j)
          if (j < n || (n == count && thetas[j] > 0))
            {
              result.values.push_back(1 / thetas[j]);
              result.vectors.push_back(std::move(vectors[j]));
            }
        return std::move(result);
      }

      const Pencil      &pencil;
      const unsigned int count;

      /** It is raised if round-off leaves no other way. */
      double tolerance;

      /** The largest error that the latest step has met. */
      double worst = INFINITY;

      /** The number of vectors, guards included, and its limit. */
      std::size_t       block;
      const std::size_t largest_block;

      /** Without `thetas`, these are mere guesses. */
      std::vector<Vector> vectors;
      std::vector<double> thetas;

      /** Whether they span all that there is. */
      bool is_whole = false;

      /** That of the residual in the solves of apply(). */
      double reduction = 1e-10;

      /** The largest error in the norm of a vector, and so in its products. */
      double round_off = 0;

      /** The largest relative error of the guesses. */
      double first_error = INFINITY;

      std::mt19937 random;
      Spectrum     result;
    };
  } // namespace

  Spectrum
  find_lowest(const Pencil &pencil, Search search)
  {
    require_arpack();
    return Eigensolver(pencil, search).run();
  }

  unsigned int
  n_vectors_needed(const unsigned int count, const bool has_guesses)
  {
    // With their corrections, or with ARPACK's basis; and those of a search.
    return (has_guesses ? 2 : 3) * usual_block(count) + 20;
  }
} // namespace CornerMG::internal
