#include <cornermg/base/exceptions.h>
#include <cornermg/base/stopwatch.h>

#include "lattice/lattice_data.h"
#include "lattice/linear_levels.h"
#include "lattice/plates/split_plate.h"
#include "lattice/rows/level.h"
#include "models/stretched_cells.h"

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    /**
     * A V-cycle never takes the residual of a smooth function, so rounding its
     * stencils does no harm. The noise in its result has an energy of N ε²
     * times the stiffness ratio, which must stay small; for plates it grows
     * like N² ε².
     */
    bool
    single_precision_is_safe(const Discretization           &method,
                             const SolverSettings           &settings,
                             const std::pair<double, double> stiffness)
    {
      const Problem &problem   = method.problem();
      const auto [least, most] = stiffness;
      // A body that bends is as ill-conditioned as a plate.
      return problem.strain == Strain::gradient &&
             settings.multigrid.cycle == CycleType::v &&
             !has_stretched_cells(problem.mesh) &&
             method.stiffness_ratio() * most / least <= 2e4 && least > 1e-12 &&
             most < 1e12;
    }

    bool
    is_linear(const Discretization &method)
    {
      return &method.element() == &Element::continuous(1);
    }

    /**
     * Whether a TopLevel serves. Its smoother leaves a few slow errors, which
     * only conjugate gradients remove cheaply.
     */
    bool
    has_top_level(const Discretization &method, const SolverSettings &settings)
    {
      return settings.multigrid.continuous_coarse_levels &&
             settings.method == SolverMethod::cg &&
             settings.multigrid.is_symmetric() &&
             (&method.element() == &Element::continuous(2) ||
              method.element().is_discontinuous);
    }

    /**
     * A W-cycle visits a level twice as often as the one above, and the small
     * ones of a plate are mostly border. So under CG it solves exactly two
     * levels below the finest to come, while that has few enough cells.
     */
    bool
    ends_w_cycle(const Lattice     &lattice,
                 const unsigned int level,
                 const unsigned int target)
    {
      constexpr double      most_cells = 3e4;
      const Discretization &method     = *lattice.discretization;
      const SolverSettings &settings   = lattice.settings;
      return method.element().has_slopes() &&
             settings.method == SolverMethod::cg &&
             settings.multigrid.cycle == CycleType::w &&
             settings.multigrid.coarsest_level == no_index &&
             level + 2 <= std::max(target, method.settings().refinements) &&
             std::ldexp(method.problem().mesh.triangles.size(), 2 * level) *
                 lattice.communicator.size() <=
               most_cells;
    }

    /** With so many large patches, few lanes are empty. */
    constexpr unsigned int patches_to_fill_packs = 6 * n_lanes;
  } // namespace

  void
  Lattice::Data::make_solver(const Lattice &lattice)
  {
    const std::shared_ptr<const Discretization> &method =
      lattice.discretization;
    const auto by_rows = [&](const bool over_continuous_levels) {
      return make_row_solver(method, layout, over_continuous_levels,
                             single_precision);
    };
    mesh      = nullptr;
    has_packs = true;
    if (is_linear(*method))
      solver = make_linear_solver(method, single_precision);
    else if (has_top_level(*method, lattice.settings))
      solver = make_top_solver(*method, by_rows(false), single_precision);
    else if (can_be_split(*method, lattice.settings))
      solver = make_split_plate(method, by_rows(false));
    else
      {
        solver = by_rows(lattice.settings.multigrid.continuous_coarse_levels);
        has_packs = false;
      }
  }

  void
  Lattice::Data::add_levels(Lattice &lattice, const unsigned int target)
  {
    const Discretization &method = *lattice.discretization;
    Stopwatch             watch;
    do
      {
        mesh =
          mesh ?
            std::make_shared<PatchMesh>(mesh.get()) :
            std::make_shared<PatchMesh>(method, lattice.communicator,
                                        has_packs ? patches_to_fill_packs : 0);
        lattice.seconds.mesh += watch.lap();

        const auto is_exact = [&](const unsigned int l) {
          return l <= mesh->piece_level ||
                 (!has_packs && ends_w_cycle(lattice, l, target)) ||
                 lattice.settings.multigrid.solves_exactly(
                   l, method.problem().mesh.triangles.size() << (2 * l));
        };
        if (mesh->level == target)
          space = std::make_shared<Space>(lattice.discretization, layout, mesh);
        else if (is_exact(mesh->level + 1))
          continue;
        solver->add_level(mesh, mesh->level == target ? space : nullptr,
                          is_exact(mesh->level));
        lattice.seconds.setup += watch.lap();
      }
    while (mesh->level < target);
  }

  void
  Lattice::Data::transfer(double *const coarse,
                          double *const fine,
                          const bool    transposed) const
  {
    if (is_linear(*space->method))
      interpolate_linearly(*previous, *space, coarse, fine, transposed);
    else
      apply_transfer(*previous, *space, coarse, fine, transposed);
    if (transposed)
      previous->compress(coarse);
    else
      space->distribute(fine);
  }

  const Space &
  Lattice::Data::current() const
  {
    require(space != nullptr,
            "The lattice has no level yet. Call refine_to() first.");
    return *space;
  }

  Lattice::Lattice(const std::shared_ptr<const Discretization> &discretization,
                   const std::optional<SolverSettings>         &settings,
                   const Communicator                          &communicator)
    : Backend(discretization,
              settings.value_or(discretization->default_solver()),
              communicator)
    , data(std::make_unique<Data>())
  {
    const std::string reason = obstacle(*discretization, this->settings);
    require(reason.empty(), "The lattice back end cannot be used, because ",
            reason, ". Choose the assembled back end.");
    const Problem     &problem       = discretization->problem();
    const unsigned int n             = n_components(problem.strain);
    bool               slides_weakly = false;
    for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
      slides_weakly |= problem.slides_weakly(e);
    data->layout =
      std::make_shared<Layout>(discretization->element(), n, slides_weakly);
    const double size =
      problem.coefficient(0, problem.mesh.triangle(0).center());
    data->single_precision =
      single_precision_is_safe(*discretization, this->settings, {size, size});
    data->make_solver(*this);
  }

  Lattice::~Lattice() = default;

  std::string
  Lattice::obstacle(const Discretization &discretization,
                    const SolverSettings &settings)
  {
    const bool has_top = has_top_level(discretization, settings);
    if (discretization.problem().has_curves() && discretization.order() > 1 &&
        !has_top)
      return "it takes curved edges for degree 2 only with the default solver";
    // Its cells along a curve are not the images of a regular refinement.
    if (discretization.problem().has_curves() &&
        discretization.settings().for_extrapolation)
      return "it takes no curved edges where errors are extrapolated";
    if (discretization.degree() != discretization.element().degree)
      return "it takes at most degree 2";
    if (!discretization.is_simple() && discretization.has_weak_conditions())
      return "it takes two components only for continuous elements";
    const bool varies =
      !discretization.problem().has_piecewise_constant_coefficient();
    if (varies && !is_linear(discretization) && !has_top &&
        !can_be_split(discretization, settings))
      return "the reaction or the coefficient is not constant in each region, "
             "which it allows only for continuous P1, for P2 and SIP with "
             "their "
             "default solvers, and for a plate that it can split";
    if (varies ? !discretization.form().is_standard :
                 !discretization.form().is_uniform)
      return "the method's local matrices vary from place to place, or are not "
             "symmetric";
    if (!settings.uses_multigrid())
      return "the solver needs a matrix";
    if (settings.multigrid.smoother != SmootherType::line)
      return "it has only the line smoother";
    return {};
  }

  void
  Lattice::refine_to(const unsigned int target)
  {
    require(!data->mesh || target > level(), "The back end is on level ",
            level(), " and can only go on to a finer one.");
    require(target <= 16, "Level ", target,
            " has more than 4.29 billion unknowns, the most that deal.II's "
            "indices can count. Refine less.");
    data->previous = target == level() + 1 ? data->space : nullptr;
    data->space    = nullptr;
    data->add_levels(*this, target);
    // Only the assembly shows how far a coefficient varies.
    if (const auto range = data->solver->stiffness_range();
        range && data->single_precision &&
        !single_precision_is_safe(*discretization, settings, *range))
      {
        data->single_precision = false;
        data->make_solver(*this);
        data->add_levels(*this, target);
      }
    data->first_patches.clear();
  }

  SolverReport
  Lattice::solve(Vector &x, Vector load, const BoundaryValues &boundary_values)
  {
    require(load.size() == partition().n_local() &&
              (x.size() == 0 || x.size() == load.size()),
            "The vectors do not fit the level. Take them from make_vector().");
    return data->solver->solve(data->current(), x, std::move(load),
                               boundary_values, settings);
  }

  Backend::Vector
  Lattice::product(const Vector &x) const
  {
    Vector negated = make_vector();
    std::transform(x.begin(), x.end(), negated.begin(), std::negate<>());
    return data->solver->negated_product(data->current(), std::move(negated));
  }

  void
  Lattice::multiply(double *const dst, const double *const src) const
  {
    Vector x = make_vector();
    std::transform(src, src + partition().n_owned(), x.begin(),
                   std::negate<>());
    make_homogeneous(x.begin());
    distribute(x);
    const Vector product =
      data->solver->negated_product(data->current(), std::move(x));
    std::copy_n(product.begin(), partition().n_owned(), dst);
  }

  void
  Lattice::precondition(double *const dst, const double *const src) const
  {
    Vector r = make_vector();
    std::copy_n(src, partition().n_owned(), r.begin());
    make_homogeneous(r.begin());
    const LatticeSolver &solver = *data->solver;
    const double         norm   = std::sqrt(dot(r, r));
    Vector               x(solver.array_size());
    SolverSettings       one_cycle;
    one_cycle.method         = SolverMethod::multigrid;
    one_cycle.multigrid      = settings.multigrid;
    one_cycle.max_iterations = 1;
    solver.finest().iterate(x.begin(), solver.to_arrays(std::move(r)).begin(),
                            norm, norm, one_cycle);
    x = solver.from_arrays(std::move(x));
    make_homogeneous(x.begin());
    std::copy_n(x.begin(), partition().n_owned(), dst);
  }

  void
  Lattice::make_homogeneous(double *const vector) const
  {
    data->current().zero_held(vector);
    data->current().zero_copies(vector);
  }

  Backend::Vector
  Lattice::prolongate(const Vector &coarse) const
  {
    if (!data->previous || level() <= data->mesh->piece_level ||
        communicator.max(
          coarse.size() != data->previous->partition.n_local() ? 1 : 0) > 0)
      return {};
    Vector fine = make_vector();
    data->transfer(const_cast<double *>(coarse.begin()), fine.begin(), false);
    return fine;
  }

  Backend::Vector
  Lattice::restrict_load(const Vector &load) const
  {
    require(data->previous && level() > data->mesh->piece_level &&
              load.size() == partition().n_local(),
            "Restriction needs a load of this level, and refine_to() must have "
            "stopped at the level below.");
    Vector coarse(data->previous->partition.n_local());
    data->transfer(coarse.begin(), const_cast<double *>(load.begin()), true);
    data->previous->zero_held(coarse.begin());
    return coarse;
  }

  void
  Lattice::distribute(Vector &vector) const
  {
    data->current().distribute(vector.begin());
  }

  void
  Lattice::compress(Vector &load) const
  {
    data->current().compress(load.begin());
  }

  bool
  Lattice::uses_single_precision() const
  {
    return data->single_precision;
  }

  bool
  Lattice::has_blocks() const
  {
    return discretization->is_simple();
  }

  bool
  Lattice::has_rows() const
  {
    return !discretization->problem().has_curves() ||
           discretization->order() == 1;
  }

  std::string
  Lattice::name() const
  {
    return "lattice";
  }

  unsigned int
  Lattice::level() const
  {
    return data->mesh ? data->mesh->level : 0;
  }

  std::size_t
  Lattice::n_unknowns() const
  {
    return data->current().n_unknowns;
  }

  const Partition &
  Lattice::partition() const
  {
    return data->current().partition;
  }

  unsigned int
  Lattice::n_tasks() const
  {
    return data->current().tasks.size();
  }
} // namespace CornerMG
