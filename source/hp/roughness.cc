#include "hp/roughness.h"

namespace CornerMG::internal::Hp
{
  namespace
  {
    /** The degree of the polynomial through the samples on a face. */
    constexpr unsigned int degree = 12;

    /**
     * The mean error of a rule, from the values at Chebyshev's extreme points.
     */
    double
    error_of(const double *const values)
    {
      std::array<double, 2> last{};
      for (unsigned int j = 0; j <= degree; ++j)
        {
          const double term = (j == 0 || j == degree ? 1. : 2.) *
                              (j % 2 == 0 ? 1 : -1) / degree * values[j];
          last = {last[0] + term, last[1] + term * std::cos(pi * j / degree)};
        }
      const auto [least, most] =
        std::minmax_element(values, values + degree + 1);
      const double misfit = std::max(std::abs(last[0]), std::abs(last[1]));
      // A rule has about twice the degree, so on smooth data it has the square
      // of the misfit. At a kink that is a hundredth of the variation.
      return std::isfinite(misfit) && *most > *least ?
               misfit * std::min(100 * misfit / (*most - *least), 1.) :
               0;
    }
  } // namespace

  Roughness::Roughness(const Space &space, const unsigned int k)
  {
    const Problem         &problem  = space.method.problem();
    const HierarchicalCell cell     = space.cell(k);
    const Material        &material = problem.material(cell.coarse_cell);
    const auto [center, axes, bend] = cell.frame({1. / 3, 1. / 3});
    if (!cell.is_resolved())
      return;
    // The samples keep just inside, since a kink may lie along a face.
    std::vector<Vec2> places;
    const auto        samples = [&, middle = center,
                          size =
                            axes.diameter()]() -> const std::vector<Vec2>        &{
      const double inset = std::min(1e-6 + 1e-13 * norm(middle) / size, 0.1);
      for (unsigned int i = places.size(); i < 3 * (degree + 1); ++i)
        {
          const Vec2 point = reference_face_point(
                   i / (degree + 1),
                   (1 - std::cos(pi * (i % (degree + 1)) / degree)) / 2);
          places.push_back(
                   cell.frame(point + inset * (Vec2{1. / 3, 1. / 3} - point)).place);
        }
      return places;
    };
    const auto inside = [&](const Formula &formula) {
      if (formula.is_constant())
        return 0.;
      const std::vector<double> values = formula.values_at(samples());
      return std::max({error_of(values.data()), error_of(&values[degree + 1]),
                       error_of(&values[std::size_t(2) * (degree + 1)])});
    };
    for (const Formula &density : material.load)
      {
        load += inside(density) * axes.area();
        has_varying_load |= !density.is_constant();
      }
    reaction = inside(material.reaction) * axes.area();
    mass     = inside(material.mass) * axes.area();
    law      = inside(material.stiffness) /
          problem.coefficient(cell.coarse_cell, center);
    for (const auto &row : material.shape)
      law += inside(row[0]) + inside(row[1]) + inside(row[2]);

    for (unsigned int f = 0; f < 3; ++f)
      if (const unsigned int e =
            space.mesh.edges[space.mesh.cells[k].edges[f]].coarse_edge;
          e != no_index && problem.has_terms(e))
        {
          const double length = norm(axes.face(f));
          const auto   along  = [&](const Formula &formula) {
            std::array<double, degree + 1> values{};
            for (unsigned int j = 0; j <= degree && !formula.is_constant(); ++j)
              {
                const double t =
                  1e-6 + (1 - 2e-6) * (1 - std::cos(pi * j / degree)) / 2;
                values[j] = space.method.data.at(
                     formula, e, cell.frame(reference_face_point(f, t)).place);
              }
            return length * error_of(values.data());
          };
          load += along(problem.edge_force(e)) +
                  along(problem.edge_moment(e)) / length;
          has_varying_load |= !problem.edge_force(e).is_constant();
          if (holds_value(problem.condition(e)))
            continue;
          const Vec2   middle = cell.frame(reference_face_point(f, 0.5)).place;
          const double of_h   = along(problem.transfer(e));
          const bool   is_robin = problem.condition(e) == EdgeCondition::robin;
          reaction += of_h;
          for (unsigned int c = 0; c < n_components(problem.strain); ++c)
            if (const Formula &data = problem.boundary_data(e, c);
                !problem.holds(e, c))
              {
                load += along(data) *
                          (is_robin ?
                             problem.on_edge(problem.transfer(e), e, middle) :
                             1) +
                        (of_h > 0 ?
                           of_h * std::abs(problem.on_edge(data, e, middle)) :
                           0);
                has_varying_load |= !data.is_constant();
              }
        }
  }
} // namespace CornerMG::internal::Hp
