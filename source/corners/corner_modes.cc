#include <cornermg/base/quadrature.h>

#include "corners/corner_modes.h"

namespace CornerMG::internal
{
  namespace
  {
    using Complex = std::complex<double>;
    using Mode    = CornerModes::Mode;

    Vec2
    unit(const double angle)
    {
      return {std::cos(angle), std::sin(angle)};
    }

    Mode
    combine(const double a, Mode first, const double b, const Mode &second)
    {
      for (std::size_t i = 0; i < first.factors.size(); ++i)
        first.factors[i] = a * first.factors[i] + b * second.factors[i];
      return first;
    }
  } // namespace

  CornerModes::CornerModes(const std::vector<MaterialSector> &sectors,
                           const EdgeCondition                last,
                           const std::vector<double>         &exponents)
    : last(last)
  {
    for (const MaterialSector &sector : sectors)
      {
        const Metric metric(Strain::gradient, sector.law);
        const Vec2   first = metric(unit(sector.start));
        const double angle = sector.mapped_angle(Strain::gradient);
        wedges.push_back(
          {sector,
           metric,
           std::sqrt(sector.law[0][0] * sector.law[1][1] -
                     sector.law[0][1] * sector.law[0][1]),
           angle,
           std::polar(1., std::atan2(first.y, first.x) + angle / 2),
           {norm(first), norm(metric(unit(sector.start + sector.angle)))}});
      }
    // Closer exponents than this have no functions that could be told apart.
    constexpr double least_gap = 1e-7;
    for (std::size_t k = 0; k < exponents.size(); ++k)
      if (last == EdgeCondition::interior && k + 1 < exponents.size() &&
          exponents[k + 1] - exponents[k] < least_gap)
        {
          const double exponent = (exponents[k] + exponents[k + 1]) / 2;
          const auto [a, b]     = double_modes(exponent);
          const auto [c, d]     = double_modes(-exponent);
          const Vec2   first    = {pairing(a, c), pairing(a, d)};
          const Vec2   second   = {pairing(b, c), pairing(b, d)};
          const double size     = cross(first, second);
          modes.insert(modes.end(), {a, b});
          duals.insert(duals.end(),
                       {combine(second.y / size, c, -second.x / size, d),
                        combine(-first.y / size, c, first.x / size, d)});
          ++k;
        }
      else
        {
          const double exponent = polish(exponents[k]);
          normalize(modes.emplace_back(single_mode(exponent)));
          const Mode dual = single_mode(-exponent);
          duals.push_back(
            combine(1 / pairing(modes.back(), dual), dual, 0, dual));
        }
  }

  Vec2
  CornerModes::shoot(const double exponent, Vec2 state, Mode *const mode) const
  {
    if (mode != nullptr)
      *mode = {exponent, {}};
    for (const Wedge &wedge : wedges)
      {
        const Complex factor = Complex(state.x, state.y / wedge.size) /
                               std::pow(wedge.stretches[0], exponent);
        const Complex end =
          factor * std::polar(std::pow(wedge.stretches[1], exponent),
                              exponent * wedge.angle);
        state = {end.real(), wedge.size * end.imag()};
        if (mode != nullptr)
          mode->factors.push_back(factor);
      }
    return state;
  }

  double
  CornerModes::mismatch(const double exponent) const
  {
    const Vec2 value = {1, 0}, stream = {0, 1};
    if (last == EdgeCondition::interior)
      return cross(shoot(exponent, value) - value,
                   shoot(exponent, stream) - stream);
    return dot(shoot(exponent,
                     holds_value(wedges[0].sector.condition) ? stream : value),
               holds_value(last) ? value : stream);
  }

  double
  CornerModes::polish(const double exponent) const
  {
    constexpr double       step    = 1e-9;
    constexpr unsigned int n_steps = 4;
    double                 root    = exponent;
    for (unsigned int k = 0; k < n_steps; ++k)
      root -= mismatch(root) * 2 * step /
              (mismatch(root + step) - mismatch(root - step));
    // One that was exact is kept, as the mismatch has fewer digits beside a
    // double root.
    const double change = std::abs(root - exponent);
    return (last != EdgeCondition::interior || change > 1e-12) &&
               change < 1e-4 ?
             root :
             exponent;
  }

  Mode
  CornerModes::single_mode(const double exponent) const
  {
    const double size = wedges[0].size;
    Vec2         start =
      holds_value(wedges[0].sector.condition) ? Vec2{0, -size} : Vec2{1, 0};
    if (last == EdgeCondition::interior)
      {
        // The start comes back to itself; take the better of the two equations
        // for that.
        const Vec2 a     = shoot(exponent, {1, 0}) - Vec2{1, 0};
        const Vec2 b     = shoot(exponent, {0, size}) - Vec2{0, size};
        const Vec2 first = {b.x, -a.x}, second = {b.y / size, -a.y / size};
        start = norm(first) > norm(second) ? first : second;
        start.y *= size;
      }
    Mode mode;
    shoot(exponent, start, &mode);
    return mode;
  }

  PointValue
  CornerModes::on_axis(const Mode &mode) const
  {
    const auto beyond = [](const Wedge &wedge) {
      return angle_between(unit(wedge.sector.start - 1e-12), {1, 0});
    };
    const auto found = std::min_element(wedges.begin(), wedges.end(),
                                        [&](const Wedge &a, const Wedge &b) {
                                          return beyond(a) < beyond(b);
                                        });
    PointValue value = evaluate(mode, place(found - wedges.begin(), {1, 0}));
    value.gradient.y =
      stress_of(found->sector.law, strain_of(Strain::gradient, value))[1] /
      found->size;
    return value;
  }

  std::array<Mode, 2>
  CornerModes::double_modes(const double exponent) const
  {
    Mode a, b;
    shoot(exponent, {1, 0}, &a);
    shoot(exponent, {0, wedges[0].size}, &b);
    const PointValue    first = on_axis(a), second = on_axis(b);
    std::array<Mode, 2> pair = {combine(second.gradient.y, a, -first.gradient.y,
                                        b),
                                combine(second.value, a, -first.value, b)};
    for (Mode &mode : pair)
      normalize(mode);
    return pair;
  }

  void
  CornerModes::normalize(Mode &mode) const
  {
    double size = std::abs(mode.factors[0]);
    if (last == EdgeCondition::interior)
      {
        // Each sector has at most one greatest size near each of these pieces.
        constexpr unsigned int n_pieces = 8, n_steps = 50;
        size = 0;
        for (unsigned int i = 0; i < wedges.size(); ++i)
          for (unsigned int piece = 0; piece < n_pieces; ++piece)
            {
              const MaterialSector &sector = wedges[i].sector;
              double low  = sector.start + sector.angle * piece / n_pieces;
              double high = low + sector.angle / n_pieces;
              for (unsigned int step = 0; step < n_steps; ++step)
                {
                  const double     middle = (low + high) / 2;
                  const PointValue u = evaluate(mode, place(i, unit(middle)));
                  (u.value * cross(unit(middle), u.gradient) > 0 ? low : high) =
                    middle;
                  size = std::max(size, std::abs(u.value));
                }
            }
        const PointValue u = on_axis(mode);
        size =
          std::copysign(size, std::abs(u.value) > 1e-9 * size ? u.value :
                                                                u.gradient.y);
      }
    else if (holds_value(last) && !holds_value(wedges[0].sector.condition))
      size = (mode.factors.back() *
              std::polar(1., mode.exponent * wedges.back().angle))
               .imag();
    mode = combine(1 / size, mode, 0, mode);
  }

  double
  CornerModes::pairing(const Mode &mode, const Mode &dual) const
  {
    double sum = 0;
    for (unsigned int i = 0; i < wedges.size(); ++i)
      {
        const MaterialSector &sector = wedges[i].sector;
        const auto flux = [&](const PointValue &u, const Vec2 normal) {
          return traction_of(Strain::gradient,
                             stress_of(sector.law,
                                       strain_of(Strain::gradient, u)),
                             normal);
        };
        sum += estimate_integral(
                 [&](const double theta) {
                   const Place      at = place(i, unit(theta));
                   const PointValue u  = evaluate(mode, at);
                   const PointValue v  = evaluate(dual, at);
                   return v.value * flux(u, unit(theta)) -
                          u.value * flux(v, unit(theta));
                 },
                 sector.start, sector.start + sector.angle)
                 .value;
      }
    return sum;
  }

  CornerModes::Place
  CornerModes::place(const unsigned int sector, const Vec2 way) const
  {
    const Wedge &wedge  = wedges[sector];
    const Vec2   mapped = wedge.metric(way);
    const double square = dot(mapped, mapped);
    const Vec2   middle = {wedge.middle.real(), wedge.middle.imag()};
    return {sector,
            {std::log(square) / 2,
             std::atan2(cross(middle, mapped), dot(middle, mapped)) +
               wedge.angle / 2},
            {mapped.x / square, -mapped.y / square}};
  }

  PointValue
  CornerModes::evaluate(const Mode &mode, const Place &place) const
  {
    const Complex value =
      mode.factors[place.sector] *
      std::polar(std::exp(mode.exponent * place.logarithm.real()),
                 mode.exponent * place.logarithm.imag());
    const Complex slope = mode.exponent * value * place.inverse;
    return {value.real(),
            wedges[place.sector].metric(Vec2{slope.real(), -slope.imag()}),
            {}};
  }
} // namespace CornerMG::internal
