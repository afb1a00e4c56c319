#include <algorithm>

#include "app/jumps.h"

namespace CornerMG::internal
{
  namespace
  {
    /** Halve a step toward its larger change. Only at a jump does the change
     * stay. */
    std::optional<Jump>
    close_in(const Formula &formula, Vec2 from, Vec2 to)
    {
      const auto change = [&](const Vec2 a, const Vec2 b) {
        return std::abs(formula(a) - formula(b));
      };
      const double first = change(from, to);
      for (unsigned int halving = 0; halving < 24; ++halving)
        {
          const Vec2 middle = 0.5 * (from + to);
          (change(from, middle) < change(middle, to) ? from : to) = middle;
        }
      const double last = change(from, to);
      return last < first / 2 ?
               std::nullopt :
               std::optional(Jump{from, !(last < 1e5 * first)});
    }

    std::optional<Jump>
    find_on_line(const Formula     &formula,
                 const Vec2         from,
                 const Vec2         to,
                 const unsigned int n_steps)
    {
      const auto point = [&](const unsigned int i) {
        return from + (1. * i / n_steps) * (to - from);
      };
      std::vector<double> changes(n_steps);
      double              previous = formula(from);
      double              size     = std::abs(previous);
      for (unsigned int i = 0; i < n_steps; ++i)
        {
          const double value = formula(point(i + 1));
          changes[i]         = std::abs(value - previous);
          size               = std::max(size, std::abs(value));
          previous           = value;
        }
      for (unsigned int i = 1; i + 1 < n_steps; ++i)
        if (changes[i] > 1e-6 * size &&
            changes[i] >= std::max(changes[i - 1], changes[i + 1]) &&
            changes[i] > 2 * std::min(changes[i - 1], changes[i + 1]))
          if (const std::optional<Jump> jump =
                close_in(formula, point(i), point(i + 1)))
            return jump;
      return {};
    }
  } // namespace

  std::optional<Jump>
  find_jump(const Formula     &formula,
            const CoarseMesh  &mesh,
            const unsigned int cell)
  {
    if (formula.is_constant())
      return {};
    const unsigned int n_steps =
      std::clamp<std::size_t>(4000 / mesh.triangles.size(), 8, 1000);
    const Triangle            triangle = mesh.triangle(cell);
    const std::array<Vec2, 3> inner    = {{triangle.point({0.011, 0.013}),
                                           triangle.point({0.976, 0.011}),
                                           triangle.point({0.013, 0.976})}};
    for (unsigned int v = 0; v < 3; ++v)
      for (const Vec2 end : {inner[(v + 1) % 3],
                             0.5 * (inner[(v + 1) % 3] + inner[(v + 2) % 3])})
        if (const std::optional<Jump> jump =
              find_on_line(formula, inner[v], end, n_steps))
          return jump;
    return {};
  }
} // namespace CornerMG::internal
