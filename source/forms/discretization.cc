#include <cornermg/base/exceptions.h>
#include <cornermg/base/text.h>
#include <cornermg/forms/discretization.h>

#include "models/stretched_cells.h"
#include "models/support.h"

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    /**
     * Errors reach their order only when the cells are smaller than κ times the
     * coarse ones. So extrapolation takes no smaller ratio than this, unless it
     * must to keep the corner's order 1.4 times that of the leading term.
     */
    constexpr double patient_ratio = 0.0625;

    /** Whether an edge holds a plate's deflection at zero in a vertex. */
    bool
    is_at_rest(const Problem &problem, const unsigned int vertex)
    {
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        if (const auto [a, b] = problem.topology.edges[e].vertices;
            (a == vertex || b == vertex) && holds_value(problem.condition(e)) &&
            problem.boundary_data(e, 0).is_zero())
          return true;
      return false;
    }

    /**
     * The stiffness of a plate's cell grows like its inverse area, and turns
     * the round-off of the deflection into forces. Where that vanishes, its
     * round-off does too, and the smallest cell may be far smaller.
     */
    double
    least_plate_ratio(const bool is_at_rest, const unsigned int refinements)
    {
      return std::max(0.1, std::pow(is_at_rest ? 1e-8 : 2e-6,
                                    1. / std::max(refinements, 1U)));
    }
  } // namespace

  Discretization::Discretization(std::shared_ptr<const Problem> problem,
                                 const Element                 &element,
                                 const DiscretizationSettings  &settings)
    : data(std::move(problem))
    , fe(element)
    , choices(settings)
    , body(*data)
  {
    require(settings.grading >= 0 && settings.grading <= 0.5,
            "The grading ratio is ", settings.grading,
            ". Choose one in (0, 0.5].");
    require(element.has_slopes() == (n_derivatives(data->strain) == 2),
            "The element ", element.name,
            " does not fit the order of the equation.");
    require(n_components(data->strain) == 1 || !element.nodes[0].on_edge ||
              element.is_discontinuous,
            "The element ", element.name,
            " lets the cells of a body turn against each other without strain. "
            "Choose the method 'continuous'.");
    require(!element.is_discontinuous ||
              (body.pins.empty() &&
               !data->has_condition(EdgeCondition::sliding)),
            "Discontinuous elements need a body that is held, and in both "
            "components. Choose the method 'continuous'.");
    CornerSettings search = data->corner_settings();
    search.order          = order() * (settings.for_extrapolation ? 2 : 1);
    if (settings.for_extrapolation)
      search.safety = 1;
    if (element.has_slopes())
      search.smallest_ratio = least_plate_ratio(true, settings.refinements);
    singular_points = find_corners(data->mesh, search);

    unsigned int n_bounded = 0;
    double       bound     = search.smallest_ratio;
    for (Corner &corner : singular_points)
      if (settings.grading > 0)
        corner.ratio = settings.grading;
      else
        {
          const double least =
            element.has_slopes() ?
              least_plate_ratio(is_at_rest(*data, corner.vertex),
                                settings.refinements) :
              search.smallest_ratio;
          corner.ratio = std::max(corner.ratio, std::min(least, 0.5));
          if (settings.for_extrapolation)
            corner.ratio =
              std::max(corner.ratio,
                       std::min(patient_ratio,
                                std::exp2(-1.4 * order() / corner.exponent)));
          if (std::exp2(-(order() / corner.exponent)) < corner.ratio)
            {
              ++n_bounded;
              bound = std::max(bound, least);
            }
        }
    if (n_bounded > 0)
      remarks.push_back(concatenate(
        n_bounded, " corner(s) would need a grading ratio below ",
        format_number("%.2g", bound),
        ". They get that one, so the order of convergence will be lower."));
  }

  Discretization::Discretization(const Discretization &other,
                                 const Element        &element)
    : singular_points(other.singular_points)
    , data(other.data)
    , fe(element)
    , choices(other.choices)
    , body(other.body)
  {
  }

  std::shared_ptr<const Discretization>
  Discretization::continuous_linear() const
  {
    require(!fe.has_slopes(),
            "A plate cannot use continuous coarse levels. Choose the native "
            "hierarchy.");
    return std::shared_ptr<const Discretization>(
      new Discretization(*this, Element::continuous(1)));
  }

  SolverSettings
  Discretization::default_solver(const SmootherType smoother) const
  {
    SolverSettings settings;
    settings.multigrid.smoother = smoother;
    if (smoother == SmootherType::richardson)
      settings.multigrid.coarsest_level = 0;
    if (smoother == SmootherType::chebyshev || smoother == SmootherType::jacobi)
      settings.multigrid.pre_steps = settings.multigrid.post_steps = 2;
    return settings;
  }

  SolverSettings
  Discretization::solver_over_continuous_levels(
    const SmootherType smoother, const unsigned int fmg_steps) const
  {
    SolverSettings settings = Discretization::default_solver(smoother);
    settings.multigrid.continuous_coarse_levels =
      smoother != SmootherType::richardson;
    if (smoother == SmootherType::richardson)
      settings.multigrid.cycle = CycleType::w;
    settings.fmg_steps = fmg_steps;
    return settings;
  }

  double
  Discretization::richardson_weight(const NodeSurroundings & /*node*/) const
  {
    return 1;
  }

  double
  Discretization::stiffness_ratio() const
  {
    double least = std::numeric_limits<double>::infinity();
    double most  = 0;
    for (unsigned int cell = 0; cell < problem().mesh.triangles.size(); ++cell)
      {
        const double a =
          problem().coefficient(cell, problem().mesh.triangle(cell).center());
        const double anisotropy = std::pow(problem().metric(cell).stretch(), 2);
        least                   = std::min(least, a / anisotropy);
        most                    = std::max(most, a * anisotropy);
      }
    return most / least * looseness(problem());
  }

  std::string
  Discretization::advice_on_indefinite_matrix() const
  {
    return concatenate("Round-off has taken over: ",
                       Discretization::stiffness_ratio() > 1e3 ?
                         "bring the coefficients closer together, " :
                         "",
                       has_stretched_cells(problem().mesh) ?
                         "avoid long and thin cells, " :
                         "",
                       "grade less strongly, or refine less.");
  }

} // namespace CornerMG
