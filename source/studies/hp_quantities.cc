#include <cornermg/base/text.h>

#include "hp/functionals.h"
#include "models/words.h"
#include "postprocess/sides.h"
#include "studies/body_results.h"
#include "studies/hp_quantities.h"
#include "studies/result_entries.h"

namespace CornerMG::internal
{
  namespace
  {
    /** The coarse cells of points that stand for the sides of one. */
    std::vector<unsigned int>
    cells_of(const Problem &problem, const std::vector<Vec2> &sides)
    {
      std::vector<unsigned int> cells;
      cells.reserve(sides.size());
      for (const Vec2 side : sides)
        cells.push_back(problem.mesh.find_cell(side));
      return cells;
    }

    /**
     * The mean of the values that conditions prescribe on all sides of a point,
     * if they do.
     */
    std::optional<double>
    prescribed_at(const Problem     &problem,
                  const Vec2         point,
                  const unsigned int component = 0)
    {
      const double tolerance = point_tolerance(problem.mesh, point);
      double       sum = 0, count = 0;
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        if (problem.holds(e, component) &&
            problem.condition(e) != EdgeCondition::floating &&
            norm(point - problem.point_on(e, problem.parameter_on(e, point))) <=
              tolerance)
          {
            sum +=
              problem.on_edge(problem.boundary_data(e, component), e, point);
            ++count;
          }
      return count >=
                 static_cast<double>(sides_for_values(problem, point).size()) ?
               std::optional(sum / count) :
               std::nullopt;
    }
  } // namespace

  HpQuantities::HpQuantities(const Job         &job,
                             const Hp::Method  &method,
                             const Hp::Details &details,
                             Results           &results)
    : job(job)
    , method(method)
  {
    quantities[add({"the energy", Rank::needed, Unit::energy})].is_computed =
      job.infinite_energy_at.empty();
    for (const Vec2 point : job.points)
      add_point(point);
    for (const OutputPart &part : OutputPart::list(job))
      {
        results.parts.push_back(part.result);
        add_part(part);
      }
    // The data of a problem far from the origin has only the digits of its
    // coordinates.
    const CoarseMesh &mesh = method.problem().mesh;
    reads_coordinates = job.has_varying_data || method.problem().has_curves();
    const double far =
      reads_coordinates ? norm(mesh.vertices[0]) / mesh.length_scale() : 0;
    // Sums over all cells, and the series of curves, lose two more.
    rounding = (method.element().has_slopes() ? 2e-13 : 2e-14) + 1e-15 * far;
    for (CornerResult &corner : results.corners)
      if (n_derivatives(method.problem().strain) == 1)
        add_corner(details, corner);
  }

  unsigned int
  HpQuantities::add(Quantity quantity)
  {
    quantities.push_back(std::move(quantity));
    return quantities.size() - 1;
  }

  void
  HpQuantities::add_point(Vec2 point)
  {
    const Problem     &problem   = method.problem();
    const unsigned int m         = n_derivatives(problem.strain);
    const double       tolerance = 100 * point_tolerance(problem.mesh, point);
    const std::string  place     = concatenate(" at ", point);
    double             exponent  = INFINITY;
    for (unsigned int v = 0; v < problem.mesh.vertices.size(); ++v)
      if (std::isfinite(method.exponents[v]) &&
          norm(problem.mesh.vertices[v] - point) < tolerance / 1000)
        {
          exponent = std::min(exponent, method.exponents[v]);
          point    = problem.mesh.vertices[v];
        }
    for (const Vec2 singular : job.infinite_energy_at)
      exponent = norm(point - singular) < tolerance ? 0 : exponent;

    const std::vector<unsigned int> sides =
      cells_of(problem, sides_for_derivatives(problem, point));
    if (sides.size() > 1 && exponent > 1)
      jumps.push_back(point);
    const unsigned int n   = n_components(problem.strain);
    const auto add_reading = [&](const std::string &name, const Unit unit,
                                 const unsigned int order, const bool is_finite,
                                 const Hp::Reading &read) -> Quantity & {
      const std::vector<unsigned int> cells =
        order == 0 ? cells_of(problem, sides_for_values(problem, point)) :
                     sides;
      Quantity &added =
        quantities[add({name + place, order == 0 ? Rank::needed : Rank::wanted,
                        unit, 1. * order, [=](const Hp::System &system) {
                          return Hp::point_functional(system.space, point,
                                                      cells, read, order);
                        }})];
      added.is_computed = is_finite;
      added.known       = {is_finite ? 0 : NAN, is_finite ? 0 : INFINITY};
      return added;
    };
    of_points.push_back(quantities.size());
    for (unsigned int c = 0; c < n; ++c)
      {
        Quantity &value =
          add_reading(name_of_component(problem.strain, c), Unit::value, 0,
                      exponent > 0,
                      [c](unsigned int /*cell*/, const PointValue &v,
                          const unsigned int component) {
                        return component == c ? v.value : 0;
                      });
        value.make = [point, c, make = value.make](const Hp::System &system) {
          Hp::Functional functional = make(system);
          Hp::subtract_rigid_motions(system, point, c, functional);
          return functional;
        };
        if (const std::optional<double> given =
              exponent > 0 ? prescribed_at(problem, point, c) : std::nullopt)
          {
            value.is_computed = false;
            value.known       = {*given, 0};
          }
      }
    // The solution is like r^(m - 1 + λ), with a logarithm at λ = 1.
    for (const Vec2 axis : {Vec2{1, 0}, Vec2{0, 1}})
      if (n == 1)
        add_reading("the gradient", Unit::value, 1,
                    m - 1 + exponent > (m == 1 ? least_exponent_for_stress : 1),
                    [axis](unsigned int /*cell*/, const PointValue &v,
                           unsigned int /*component*/) {
                      return dot(axis, v.gradient);
                    });
    const std::vector<std::string> entries =
      problem.model->names().stress_entries;
    for (unsigned int k = 0; k < entries.size(); ++k)
      add_reading(
        entries[k], Unit::stress, m, exponent > least_exponent_for_stress,
        [&problem, point, k](const unsigned int cell, const PointValue &v,
                             const unsigned int component) {
          const Law law =
            problem.law(cell,
                        point + 1e-13 * (problem.mesh.triangle(cell).center() -
                                         point));
          return problem.model->reported_stress(
            stress_of(law, strain_of(problem.strain, v, component)))[k];
        });
  }

  HpQuantities::Quantity
  HpQuantities::flux_of(const OutputPart  &part,
                        const Rank         rank,
                        const unsigned int component) const
  {
    const Problem &problem = method.problem();
    Quantity       flux{concatenate("the ", problem.model->names().flux, " of ",
                                    quote(part.result.name)),
                  rank, Unit::flux, 2. * n_derivatives(problem.strain) - 2};
    flux.make = [edges = part.edges, component](const Hp::System &system) {
      return Hp::flux_functional(system, edges, component);
    };
    flux.is_computed = std::any_of(part.edges.begin(), part.edges.end(),
                                   [&](const unsigned int e) {
                                     return problem.holds(e, component) ||
                                            method.has_edge_terms(e);
                                   });
    for (const unsigned int e : part.edges)
      for (unsigned int end = 0;
           end < 2 && problem.has_given_flux(e, component); ++end)
        {
          // Each half of the edge is taken from its own end, where the data may
          // be singular.
          const EdgeData::Side data =
            method.data.side(problem.boundary_data(e, component), e, end);
          const Integral half = estimate_integral(
            [&](const double s) {
              const double t = s * s * s * s / 2;
              return 2 * s * s * s * (data.start + data.rise(t)) *
                     norm(problem.direction_on(e, end == 0 ? t : 1 - t));
            },
            0, 1, 0, data.formula.is_constant() ? 1 : 1e-3);
          flux.known = {flux.known.value + half.value,
                        flux.known.error + half.error + 1e-15 * half.size};
        }
    if (part.support != no_index)
      {
        // A held edge takes the force of a support on it.
        const unsigned int vertex = problem.point_supports[part.support];
        flux.make                 = [vertex](const Hp::System                 &/*system*/) {
          return Hp::Functional{{}, {}, {{vertex, 1}}, 0, 0, {}};
        };
        flux.is_computed =
          !prescribed_at(problem, problem.mesh.vertices[vertex]);
      }
    if (part.is_infinite() || part.result.floating_value)
      {
        flux.is_computed = false;
        flux.known =
          part.is_infinite() ?
            Estimate{NAN} :
            Estimate{problem.conditioned_parts()[problem.part_of(part.edges[0])]
                       .total_flux,
                     0};
      }
    return flux;
  }

  void
  HpQuantities::add_part(const OutputPart &part)
  {
    const Problem &problem = method.problem();
    const Rank     rank    = part.result.is_named ? Rank::wanted : Rank::listed;
    of_parts.push_back(quantities.size());
    for (unsigned int c = 0; c < n_components(problem.strain); ++c)
      add(flux_of(part, rank, c));
    if (part.result.floating_value)
      add({"the value on " + quote(part.result.name), rank, Unit::value, 0,
           [number = problem.part_of(part.edges[0])](const Hp::System &system) {
             Hp::Functional value;
             if (system.space.communicator.rank() == 0)
               value.entries = {{system.space.floating_entries.at(number), 1}};
             return value;
           }});
  }

  void
  HpQuantities::add_corner(const Hp::Details &details, CornerResult &corner)
  {
    const Problem              &problem = method.problem();
    const std::vector<CellPart> cells =
      problem.topology.fan(corner.first_cell).cells;
    of_corners.push_back(quantities.size());
    std::unique_ptr<CornerTerms> &terms = corners.emplace_back();
    if (method.exponents[corner.vertex] == 0)
      corner.note = cause_of_infinite_energy(problem);
    else
      {
        terms = std::make_unique<CornerTerms>(
          problem, method.data, corner,
          std::any_of(cells.begin(), cells.end(), [&](const CellPart at) {
            return details.has_any(at.cell);
          }));
        corner.note = terms->obstacle;
      }
    if (!corner.note.empty())
      return terms.reset();
    for (unsigned int k = 0; k < terms->terms.size(); ++k)
      add({name_of_term(*terms, k),
           terms->terms[k].exponent < 1 ? Rank::needed : Rank::wanted,
           Unit::value, terms->terms[k].exponent});
  }

  std::vector<Estimate>
  HpQuantities::coefficients(const std::size_t c) const
  {
    std::vector<Estimate> list;
    for (std::size_t k = 0; k < corners[c]->terms.size(); ++k)
      list.push_back(quantities[of_corners[c] + k].estimate);
    return list;
  }

  void
  HpQuantities::report(Results &results) const
  {
    const Problem     &problem   = method.problem();
    const unsigned int n         = n_components(problem.strain);
    results.levels.back().energy = quantities[0].estimate.value;
    if (quantities[0].is_computed)
      results.extrapolated_energy = quantities[0].estimate;

    // The quantities of a point or a part follow each other.
    unsigned int next = 0;
    const auto   take = [&](Estimate *const entries, const std::size_t count) {
      for (std::size_t k = 0; k < count; ++k)
        entries[k] = quantities[next++].estimate;
    };
    std::vector<PointEntries> points(of_points.size());
    for (std::size_t i = 0; i < points.size(); ++i)
      {
        next = of_points[i];
        take(points[i].value.data(), n);
        take(points[i].gradient.data(), n == 1 ? 2 : 0);
        take(points[i].stress.data(), results.names.stress_entries.size());
      }
    store_level_values(points, results);
    store_limits(points, problem, results);
    for (std::size_t p = 0; p < of_parts.size(); ++p)
      {
        PartResult &part = results.parts[p];
        Components  flux;
        next = of_parts[p];
        take(flux.data(), n);
        if (part.floating_value)
          take(&*part.floating_value, 1);
        store_flux_limit(flux, problem, part);
        store_level_flux(flux,
                         part.floating_value ? part.floating_value->value : 0,
                         results);
      }
    for (std::size_t c = 0; c < corners.size(); ++c)
      if (corners[c])
        report_terms(*corners[c], coefficients(c), results.corners[c]);
  }
} // namespace CornerMG::internal
