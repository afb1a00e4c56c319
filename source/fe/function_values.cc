#include <cornermg/base/deal_ii.h>
#include <cornermg/fe/element.h>

#include <deal.II/lac/vector.h>

#include "fe/function_values.h"

namespace CornerMG::internal
{
  namespace
  {
    using Function = dealii::Function<2>;

#if defined(__GNUC__) && !defined(__clang__) && !defined(__INTEL_COMPILER)
#  pragma GCC diagnostic push
#  pragma GCC diagnostic ignored "-Wpmf-conversions"
#  pragma GCC diagnostic ignored "-Wpedantic"
    /** Whether a class overrides a member. GCC can tell where a call goes. */
    template <typename Result, typename... Arguments>
    bool
    overrides(const Function &function,
              Result (Function::*const member)(Arguments...) const)
    {
      struct Bare : Function
      {
      };
      static const Bare bare;
      using Target = Result (*)(const Function *, Arguments...);
      return reinterpret_cast<Target>(function.*member) !=
             reinterpret_cast<Target>(bare.*member);
    }
#  pragma GCC diagnostic pop

    bool
    gives_whole_vectors(const Function &function)
    {
      return !overrides(function, &Function::value) &&
             !overrides(function, &Function::value_list);
    }

    bool
    lacks_gradient(const Function &function,
                   unsigned int /*component*/,
                   const Triangle & /*cell*/)
    {
      return !overrides(function, &Function::gradient);
    }
#else
    /** The rule of deal.II's `interpolate_boundary_values()`. */
    bool
    gives_whole_vectors(const Function &function)
    {
      return function.n_components > 1;
    }

    /** Whether the gradient is zero at two points of no special kind. */
    bool
    lacks_gradient(const Function    &function,
                   const unsigned int component,
                   const Triangle    &cell)
    {
      const auto is_zero = [&](const Vec2 place) {
        return function.gradient(to_point(cell.point(place)), component)
                 .norm() == 0;
      };
      return is_zero({0.2137, 0.3719}) && is_zero({0.5903, 0.1291});
    }
#endif

    /**
     * The derivative along @p direction, by one-sided differences of order
     * four.
     */
    double
    derivative(const Function    &function,
               const unsigned int component,
               const Vec2         point,
               const Vec2         direction)
    {
      // Of a cell: the truncation error is 1e-8 of the fifth derivative on that
      // scale, and round-off grows a thousandfold.
      constexpr double                step    = 1. / 64;
      constexpr std::array<double, 4> weights = {4, -3, 4. / 3, -1. / 4};

      const double start = value_at(function, component, to_point(point));
      double       sum   = 0;
      for (unsigned int k = 0; k < weights.size(); ++k)
        sum +=
          weights[k] * (value_at(function, component,
                                 to_point(point + (k + 1) * step * direction)) -
                        start);
      return sum / step;
    }
  } // namespace

  double
  value_at(const Function         &function,
           const unsigned int      component,
           const dealii::Point<2> &point)
  {
    if (gives_whole_vectors(function))
      {
        std::vector<dealii::Vector<double>> values(1, dealii::Vector<double>(
                                                        function.n_components));
        function.vector_value_list({point}, values);
        return values[0][component];
      }
    std::vector<double> values(1);
    function.value_list({point}, values, component);
    return values[0];
  }

  double
  slope_across(const Function    &function,
               const unsigned int component,
               const Triangle    &cell,
               const unsigned int face)
  {
    const Vec2 middle = cell.point(reference_face_point(face, 0.5));
    const Vec2 normal = edge_normal(cell, face);
    if (!lacks_gradient(function, component, cell))
      return dot(normal,
                 to_vec2(function.gradient(to_point(middle), component)));

    // The function may have no values outside the cell, so the normal is made
    // up of two directions that stay within it.
    const Vec2 along  = 0.5 * cell.face(face);
    const Vec2 inward = along + cell.face((face + 1) % 3);
    const Vec2 shares = Triangle{{}, along, inward}.reference_direction(normal);
    return shares.x * derivative(function, component, middle, along) +
           shares.y * derivative(function, component, middle, inward);
  }
} // namespace CornerMG::internal
