#include <random>

#include "spectrum/arpack.h"
#include "spectrum/eigensolver.h"
#include "spectrum/ritz_block.h"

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

    /** The vectors of a Krylov space beyond twice those that are wanted. */
    constexpr unsigned int extra_vectors = 10;

    /**
     * A glance is a search that ends with its first, small Krylov space. It is
     * enough where the wanted values lie at least this share below the clearance.
     */
    constexpr unsigned int glance_vectors  = 4;
    constexpr double       glance_residual = 0.3, least_margin = 0.05;

    std::size_t
    usual_size(const unsigned int count)
    {
      return count + std::max(3U, count / 5);
    }

    /** It fills a RitzBlock, and makes sure that nothing is missing in it. */
    class Eigensolver
    {
    public:
      Eigensolver(const Pencil &pencil, const Search &search)
        : pencil(pencil)
        , count(search.count)
        , size(std::max(usual_size(count), search.n_vectors))
        , largest_size(std::max(size, std::size_t(2) * count + 8))
        , block(pencil, count, search.tolerance)
        , random(1 + pencil.communicator.rank())
      {
      }

      Spectrum
      run(Guesses guesses)
      {
        // A Krylov space would fill so small a Pencil.
        if (pencil.n_unknowns <= largest_size + size)
          {
            span_all();
            return finish(block.n_wanted() == 0 || block.refine() ||
                          block.settle_for_round_off());
          }
        if (guesses.vectors.size() == size)
          {
            start_from(std::move(guesses.vectors));
            if (block.n_wanted() == count && block.refine() &&
                (stays_clear(guesses) || complete(usual_residual())))
              return finish(true);
          }
        for (const double residual :
             {usual_residual(), std::max(block.tolerance / 10, 1e-14)})
          {
            block.vectors.clear();
            block.thetas.clear();
            take(search(size, residual));
            if (block.refine() && complete(residual))
              return finish(true);
          }
        return finish(block.settle_for_round_off() &&
                      complete(usual_residual()));
      }

    private:
      /** An error is the square of a residual, except in a cluster. */
      double
      usual_residual() const
      {
        return 0.03 * std::sqrt(block.tolerance);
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
        const VectorList    found = list_of(block.vectors);
        Vector              load  = pencil.times_mass(x);
        std::vector<double> parts = works(pencil, {&load}, found);
        Vector              y     = block.solve(std::move(load), reduction);
        std::transform(parts.begin(), parts.end(), parts.begin(),
                       std::negate<>());
        if (!parts.empty())
          add_to(y, 1, parts, found);
        return y;
      }

      /** The greatest eigenvalues of apply(), from a random start. */
      ArnoldiResult
      search(const std::size_t  n,
             const double       residual,
             const unsigned int n_extra = extra_vectors)
      {
        // What a solve leaves of the first mode must stay below the last.
        const std::vector<double> &thetas = block.thetas;
        const double               range =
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
          start, n, 2 * n + n_extra, residual, pencil.communicator);
        for (double &value : found.values)
          value *= scale;
        return found;
      }

      /** Replace the vectors by the Ritz vectors of them and of new ones. */
      void
      take(const ArnoldiResult &found)
      {
        // ARPACK blows up round-off, after which the copies of an unknown
        // differ. Only the result of a solve is a true solution.
        for (const Vector &x : found.basis)
          block.adopt(apply(x), false, reduction);
        block.rotate(size);
      }

      /** Take the Ritz vectors of the whole range of K⁻¹ M. */
      void
      span_all()
      {
        for (std::size_t k = 0; k < pencil.n_unknowns; ++k)
          block.adopt(block.solve(pencil.times_mass(random_vector()),
                                  reduction),
                      true, reduction);
        block.is_whole = block.vectors.size() <= size;
        block.rotate(size);
      }

      /**
       * A step of inverse iteration removes the rough error of the guesses, and
       * makes solutions of them.
       */
      void
      start_from(std::vector<Vector> guesses)
      {
        block.vectors = std::move(guesses);
        for (Vector &x : block.vectors)
          x = block.solve(pencil.times_mass(x), std::sqrt(block.tolerance));
        block.history.push_back(1);
        block.rotate(size);
      }

      /**
       * Whether all other values still lie above the coarser level's clearance.
       * One may have fallen from anywhere, if that level could not see its mode.
       */
      bool
      stays_clear(const Guesses &guesses)
      {
        if (block.thetas.size() != guesses.values.size())
          return false;
        double change = 0;
        for (std::size_t j = 0; j < block.thetas.size(); ++j)
          change =
            std::max(change, std::abs(guesses.values[j] * block.thetas[j] - 1));
        clearance = guesses.clearance / (1 + 2 * change);
        if (!(clearance * block.thetas[count - 1] > 1 + least_margin))
          return false;
        const std::vector<double> next =
          search(1, glance_residual, glance_vectors).values;
        return !next.empty() &&
               clearance * *std::max_element(next.begin(), next.end()) < 1;
      }

      /**
       * Take in what was skipped, and guards as long as the gap is small.
       * Return whether the result still has the tolerance.
       */
      bool
      complete(const double residual)
      {
        for (std::size_t round = 0; round < 2 * largest_size; ++round)
          {
            if (block.n_wanted() < count)
              return false;
            const double gap = block.gap(count - 1);
            if (gap < usual_gap && size < largest_size)
              {
                const std::size_t n_more =
                  std::min(largest_size - size, 2 + size / 4);
                size += n_more;
                take(search(n_more, residual));
              }
            else
              {
                // A residual far below the gap leaves no room for a value
                // beyond it.
                const double rough =
                  std::clamp(gap / 20, std::min(residual, 1e-2), 1e-2);
                const ArnoldiResult next = search(1, rough);
                if (next.values.empty())
                  return false;
                const double outside =
                  *std::max_element(next.values.begin(), next.values.end());
                clearance = outside > 0 ? (1 - rough) / outside : 0;
                if (outside <= block.thetas[count - 1] *
                                 (1 + (gap > rough ? 0 : 3 * residual)))
                  return true;
                take(rough > residual ? search(2, residual) : next);
              }
            if (!block.refine())
              return false;
          }
        return false;
      }

      Spectrum
      finish(const bool is_converged)
      {
        Spectrum result;
        result.report.converged = is_converged;
        result.report.residuals = block.history;
        result.clearance        = is_converged ? clearance : 0;
        result.n_solves         = block.n_solves;
        const std::size_t n     = block.n_wanted();
        result.errors           = block.errors;
        result.errors.resize(n, INFINITY);
        // A neighbor with a larger error may belong in the place of a value.
        for (std::size_t j = n; j-- > 1;)
          result.errors[j - 1] =
            std::max(result.errors[j - 1],
                     result.errors[j] -
                       std::abs(block.thetas[j - 1] / block.thetas[j] - 1));
        // Round-off may have swapped the copies of a multiple value.
        std::vector<double> &thetas = block.thetas;
        std::sort(thetas.begin(), thetas.end(), std::greater<>());
        for (std::size_t j = 0; j < thetas.size(); ++j)
          if (j < n || (n == count && thetas[j] > 0))
            {
              result.values.push_back(1 / thetas[j]);
              result.vectors.push_back(std::move(block.vectors[j]));
            }
        return result;
      }

      const Pencil      &pencil;
      const unsigned int count;

      /** The number of vectors, guards included, and its limit. */
      std::size_t       size;
      const std::size_t largest_size;

      RitzBlock block;

      /** That of the residual in the solves of apply(). */
      double reduction = 1e-10;

      double       clearance = 0;
      std::mt19937 random;
    };
  } // namespace

  Spectrum
  find_lowest(const Pencil &pencil, Search search)
  {
    require_arpack();
    return Eigensolver(pencil, search).run(std::move(search.guesses));
  }

  unsigned int
  n_vectors_needed(const unsigned int count, const bool has_guesses)
  {
    // With their corrections, or with ARPACK's basis; and those of a search.
    return (has_guesses ? 2 : 3) * usual_size(count) + 20;
  }
} // namespace CornerMG::internal
