#include "hp/roughness.h"

namespace CornerMG::internal::Hp
{
  namespace
  {
    /** The degree of the polynomial through every other sample on a face. */
    constexpr unsigned int degree = 12, n_samples = 2 * degree + 1;

    /** Chebyshev's extreme points, from 0 to 1. */
    double
    sample_place(const unsigned int j)
    {
      static const std::array<double, n_samples> places = []() {
        std::array<double, n_samples> all{};
        for (unsigned int i = 0; i < n_samples; ++i)
          all[i] = (1 - std::cos(pi * i / (n_samples - 1))) / 2;
        return all;
      }();
      return places[j];
    }

    /** The weight of an even sample in the barycentric formula. */
    double
    weight_of(const unsigned int j)
    {
      return (j == 0 || j + 1 == n_samples ? 0.5 : 1) * (j % 4 == 0 ? 1 : -1);
    }

    /**
     * The larger of that polynomial's last two coefficients and of its errors
     * at the odd samples. A kink near an end can hide from the former.
     */
    double
    misfit_of(const double *const values)
    {
      std::array<double, 2> last{};
      for (unsigned int j = 0; j < n_samples; j += 2)
        {
          const double term = 2 * weight_of(j) / degree * values[j];
          last = {last[0] + term, last[1] + term * (1 - 2 * sample_place(j))};
        }
      double misfit = std::max(std::abs(last[0]), std::abs(last[1]));
      for (unsigned int i = 1; i < n_samples; i += 2)
        {
          double error = 0, sum = 0;
          for (unsigned int j = 0; j < n_samples; j += 2)
            {
              const double weight =
                weight_of(j) / (sample_place(i) - sample_place(j));
              error += weight * (values[j] - values[i]);
              sum += weight;
            }
          misfit = std::max(misfit, std::abs(error / sum));
        }
      return misfit;
    }

    /** The mean error of a rule, from the samples. */
    double
    error_of(const double *const values)
    {
      const auto [least, most] =
        std::minmax_element(values, values + n_samples);
      const double misfit = misfit_of(values);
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
      for (unsigned int i = places.size(); i < 3 * n_samples; ++i)
        {
          const Vec2 point =
            reference_face_point(i / n_samples, sample_place(i % n_samples));
          places.push_back(
                   cell.frame(point + inset * (Vec2{1. / 3, 1. / 3} - point)).place);
        }
      return places;
    };
    const auto inside = [&](const Formula &formula) {
      if (formula.is_constant())
        return 0.;
      const std::vector<double> values = formula.values_at(samples());
      return std::max({error_of(values.data()), error_of(&values[n_samples]),
                       error_of(&values[std::size_t(2) * n_samples])});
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
            if (formula.is_constant())
              return 0.;
            std::array<double, n_samples> values{};
            for (unsigned int j = 0; j < n_samples; ++j)
              {
                const double t = 1e-6 + (1 - 2e-6) * sample_place(j);
                values[j]      = space.method.data.at(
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
