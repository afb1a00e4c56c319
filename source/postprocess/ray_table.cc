#include <cornermg/base/threads.h>

#include "base/chebyshev.h"
#include "postprocess/ray_table.h"

namespace CornerMG::internal
{
  namespace
  {
    /** The power of ρ in a weight's value. Its gradient has one more. */
    double
    power_of(const CornerTerms::Term &term)
    {
      return CornerTerms::cut_off_order - 2 - term.exponent;
    }

    std::array<double, 3>
    entries_of(const PointValue &weight)
    {
      return {weight.value, weight.gradient.x, weight.gradient.y};
    }
  } // namespace

  RayTable::RayTable(const CornerTerms &formula, const unsigned int sector)
    : formula(formula)
    , sector(sector)
  {
    // Only a needle of a cell needs more, and it has few samples to pay for them.
    constexpr unsigned int least_pieces = 16, most_pieces = 256;
    if (!formula.has_plain_sectors() || formula.terms.empty())
      return;
    for (n_pieces = least_pieces; n_pieces <= most_pieces; n_pieces *= 2)
      {
        series.clear();
        for (unsigned int piece = 0; piece < n_pieces; ++piece)
          add_piece(piece);
        if (is_accurate())
          return;
      }
    n_pieces = 0;
    series   = {};
  }

  std::vector<PointValue>
  RayTable::exact_weights(const double rho, const double ray) const
  {
    std::vector<PointValue> weights;
    formula.add_weights(sector, rho * Vec2{1 - ray, ray}, weights);
    return weights;
  }

  void
  RayTable::add_piece(const unsigned int piece)
  {
    // The sine vanishes at the distance one, so a second one shows its factor.
    constexpr double  inner = 0.5;
    const std::size_t first = series.size();
    for (unsigned int node = 0; node < n_nodes; ++node)
      {
        const double t                     = chebyshev_node(node, n_nodes);
        const double ray                   = (piece + t) / n_pieces;
        const auto   polynomials           = chebyshev_values<n_nodes>(t);
        const std::vector<PointValue> far  = exact_weights(1, ray),
                                      near = formula.is_self_similar() ?
                                               far :
                                               exact_weights(inner, ray);
        series.resize(first + far.size());
        for (std::size_t j = 0; j < far.size(); ++j)
          {
            const CornerTerms::Term &term =
              formula.terms[j * formula.terms.size() / far.size()];
            const double phase = term.imaginary_exponent * std::log(inner);
            for (unsigned int e = 0; e < 3; ++e)
              {
                const double of_cosine = entries_of(far[j])[e];
                const double of_sine =
                  phase == 0 ?
                    0 :
                    (entries_of(near[j])[e] /
                       std::pow(inner, power_of(term) + (e == 0 ? 0 : 1)) -
                     std::cos(phase) * of_cosine) /
                      std::sin(phase);
                for (unsigned int k = 0; k < n_nodes; ++k)
                  {
                    const double share =
                      (k == 0 ? 1. : 2.) / n_nodes * polynomials[k];
                    series[first + j][0][k][e] += share * of_cosine;
                    series[first + j][1][k][e] += share * of_sine;
                  }
              }
          }
      }
  }

  bool
  RayTable::is_accurate() const
  {
    // Errors are largest at the ends of the pieces. Any new distance tests the powers.
    constexpr double tolerance = 1e-12, rho = 0.3;
    // For the values and for the gradients of each term.
    std::vector<double> errors(2 * formula.terms.size()), sizes = errors;
    for (unsigned int end = 0; end <= n_pieces; ++end)
      {
        const double                  ray = static_cast<double>(end) / n_pieces;
        const std::vector<PointValue> exact = exact_weights(rho, ray);
        std::vector<PointValue>       weights;
        add_weights(rho * Vec2{1 - ray, ray}, weights);
        for (std::size_t j = 0; j < exact.size(); ++j)
          {
            const std::size_t k = 2 * (j * formula.terms.size() / exact.size());
            errors[k] += std::abs(weights[j].value - exact[j].value);
            sizes[k] += std::abs(exact[j].value);
            errors[k + 1] += norm(weights[j].gradient - exact[j].gradient);
            sizes[k + 1] += norm(exact[j].gradient);
          }
      }
    return std::equal(errors.begin(), errors.end(), sizes.begin(),
                      [](const double error, const double size) {
                        return error <= tolerance * size;
                      });
  }

  CORNERMG_VECTORIZED void
  RayTable::add_weights(const Vec2               reference,
                        std::vector<PointValue> &weights) const
  {
    const double rho = reference.x + reference.y;
    if (!interpolates() || !(reference.x >= 0 && reference.y >= 0 && rho > 0))
      {
        formula.add_weights(sector, reference, weights);
        return;
      }
    const double       place = n_pieces * reference.y / rho;
    const unsigned int piece =
      std::min(static_cast<unsigned int>(place), n_pieces - 1);
    const auto polynomials = chebyshev_values<n_nodes>(place - piece);
    const auto value_of    = [&](const Series &of) {
      std::array<double, 3> sums{};
      for (unsigned int k = 0; k < n_nodes; ++k)
        for (unsigned int e = 0; e < 3; ++e)
          sums[e] += of[k][e] * polynomials[k];
      return sums;
    };
    const double      logarithm       = std::log(rho);
    const std::size_t n_weights       = series.size() / n_pieces,
                      n_components    = n_weights / formula.terms.size();
    const std::array<Series, 2> *next = &series[piece * n_weights];
    for (const CornerTerms::Term &term : formula.terms)
      {
        const double               size  = std::exp(power_of(term) * logarithm);
        const double               phase = term.imaginary_exponent * logarithm;
        const std::complex<double> factor =
          phase == 0 ? size : std::polar(size, phase);
        for (std::size_t c = 0; c < n_components; ++c, ++next)
          {
            PointValue &weight = weights.emplace_back();
            for (unsigned int part = 0; part < (phase == 0 ? 1 : 2); ++part)
              {
                const auto [value, x, y] = value_of((*next)[part]);
                const double share = part == 0 ? factor.real() : factor.imag();
                weight.value += share * value;
                weight.gradient = weight.gradient + (share * rho) * Vec2{x, y};
              }
          }
      }
  }
} // namespace CornerMG::internal
