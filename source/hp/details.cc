#include "hp/details.h"
#include "models/jumps.h"

namespace CornerMG::internal::Hp
{
  namespace
  {
    constexpr unsigned int order = 6;

    /** The rule of a cell has at least this many points across it. */
    constexpr unsigned int points_across = 8;
  } // namespace

  Details::Details(const Problem &problem)
  {
    const double domain = problem.mesh.length_scale();
    const auto   row_of = [](const CellMap &map, const Vec2 first,
                           const Vec2 step, const unsigned int count) {
      std::vector<Vec2> places;
      places.reserve(count);
      for (unsigned int i = 0; i < count; ++i)
        places.push_back(map.point(first + i * step));
      return places;
    };
    for (unsigned int kind = 0; kind < 3 + n_components(problem.strain); ++kind)
      {
        std::vector<Sample> samples;
        double              size = 0;
        for (unsigned int cell = 0; cell < problem.mesh.triangles.size();
             ++cell)
          {
            const Material &material = problem.material(cell);
            const Formula  &formula  = kind == 0 ? material.stiffness :
                                       kind == 1 ? material.reaction :
                                       kind == 2 ? material.mass :
                                                   material.load[kind - 3];
            const auto      n        = static_cast<unsigned int>(
              256 * std::sqrt(2 * problem.mesh.triangle(cell).area()) / domain);
            if (formula.is_constant() || n <= points_across)
              continue;
            // Rows in one direction could miss a ridge, so a few run across
            // them.
            const CellMap map = problem.cell_map(cell);
            for (unsigned int j = 0; j + order < n; ++j)
              for (unsigned int axis = 0;
                   axis < (j % points_across == 0 ? 2U : 1U); ++axis)
                {
                  const Vec2 step = (1. / n) * reference_vertices[1 + axis];
                  const Vec2 first =
                    (1. / n) *
                    (Vec2{1. / 3, 1. / 3} + j * reference_vertices[2 - axis]);
                  add_row(formula, row_of(map, first, step, n - j),
                          {cell, first, 0, 1. / n}, step, samples, size);
                }
          }
        add_needs(samples, size);
      }

    std::vector<Sample> samples;
    double              size = 0;
    for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
      if (problem.has_terms(e))
        for (const Formula *const formula : formulas_of(problem, e))
          if (!formula->is_constant())
            {
              const auto [cell, face] = problem.topology.edges[e].faces[0];
              const auto n            = static_cast<unsigned int>(
                std::min(4096 * norm(problem.direction_on(e, 0)) / domain,
                                    4096.));
              const Vec2 step =
                (1. / std::max(n, 1U)) *
                (reference_face_point(face, 1) - reference_face_point(face, 0));
              const Vec2 first =
                reference_vertices[face] + 0.5 * step +
                1e-9 * (Vec2{1. / 3, 1. / 3} - reference_face_point(face, 0.5));
              const CellMap map = problem.cell_map(cell);
              add_row(*formula, row_of(map, first, step, n),
                      {cell, first, 0, norm(step)}, step, samples, size);
              // Data may vanish on its edge but for round-off.
              size =
                std::fmax(size,
                          std::abs((*formula)(map.point({1. / 3, 1. / 3}))));
            }
    add_needs(samples, size);
  }

  void
  Details::add_row(const Formula           &formula,
                   const std::vector<Vec2> &places,
                   Sample                   first,
                   const Vec2               step,
                   std::vector<Sample>     &samples,
                   double                  &size)
  {
    std::vector<double> values = formula.values_at(places);
    for (const double value : values)
      size = std::fmax(size, std::abs(value));
    for (unsigned int k = 0; k < order && !values.empty(); ++k)
      {
        std::transform(values.begin() + 1, values.end(), values.begin(),
                       values.begin(), std::minus<>());
        values.pop_back();
      }
    const Vec2 start = first.reference + (order / 2.) * step;
    for (std::size_t i = 0; i < values.size(); ++i)
      {
        if (i % points_across == 0)
          samples.push_back(first);
        if (std::abs(values[i]) > samples.back().difference)
          samples.back() = {first.cell, start + static_cast<double>(i) * step,
                            std::abs(values[i]), first.step};
      }
  }

  void
  Details::add_needs(const std::vector<Sample> &samples, const double size)
  {
    // A cell sees a feature if its rule interpolates the data to this share.
    constexpr double tolerance = 1e-2;
    for (const Sample &sample : samples)
      if (sample.difference *
            std::pow(points_across * sample.step, -1. * order) >
          tolerance * size)
        needs[sample.cell].emplace_back(
          sample.reference,
          points_across * sample.step *
            std::pow(std::max(tolerance * size / sample.difference, 1.),
                     1. / order));
  }

  bool
  Details::is_too_large(const BisectionMesh::Cell &cell) const
  {
    const auto found = needs.find(cell.coarse_cell);
    if (found == needs.end())
      return false;
    const Triangle part = cell.from_vertex(0);
    const double   size = cell.size();
    return std::any_of(found->second.begin(), found->second.end(),
                       [&](const std::pair<Vec2, double> &need) {
                         return size > need.second &&
                                depth_in_reference_cell(
                                  part.reference_point(need.first)) > -1e-6;
                       });
  }
} // namespace CornerMG::internal::Hp
