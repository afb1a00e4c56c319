#include <cornermg/base/exceptions.h>
#include <cornermg/base/stopwatch.h>

#include "lattice/lattice_data.h"
#include "lattice/level.h"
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
    single_precision_is_safe(const Discretization &method,
                             const SolverSettings &settings)
    {
      const Problem &problem = method.problem();
      const double   size =
        problem.coefficient(0, problem.mesh.triangle(0).center());
      // A body that bends is as ill-conditioned as a plate.
      return problem.strain == Strain::gradient &&
             settings.multigrid.cycle == CycleType::v &&
             !has_stretched_cells(problem.mesh) &&
             method.stiffness_ratio() <= 2e4 && size > 1e-12 && size < 1e12;
    }
  } // namespace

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
    if (this->settings.multigrid.continuous_coarse_levels)
      {
        data->continuous = discretization->continuous_linear();
        data->continuous_layout =
          std::make_shared<Layout>(data->continuous->element(), n);
      }
    data->single_precision =
      single_precision_is_safe(*discretization, this->settings);
    data->solver = LatticeSolver::create(data->single_precision);
  }

  Lattice::~Lattice() = default;

  std::string
  Lattice::obstacle(const Discretization &discretization,
                    const SolverSettings &settings)
  {
    if (discretization.problem().has_curves())
      return "the mesh has curved edges";
    if (discretization.degree() != discretization.element().degree)
      return "it takes at most degree 2";
    if (!discretization.is_simple() && discretization.has_weak_conditions())
      return "it takes two components only for continuous elements";
    if (!discretization.problem().has_piecewise_constant_coefficient())
      return "the reaction or the coefficient is not constant in each region";
    if (!discretization.form().is_uniform)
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
    Stopwatch watch;
    bool      is_coarsest = true;
    do
      {
        data->mesh =
          data->mesh ?
            std::make_shared<PatchMesh>(data->mesh.get()) :
            std::make_shared<PatchMesh>(*discretization, communicator);
        seconds.mesh += watch.lap();

        const auto is_exact = [&](const unsigned int l) {
          return l <= data->mesh->piece_level ||
                 settings.multigrid.solves_exactly(
                   l, discretization->problem().mesh.triangles.size()
                        << (2 * l));
        };
        is_coarsest    = is_exact(level());
        data->previous = std::exchange(data->space, nullptr);
        if (level() < target && is_exact(level() + 1))
          continue;
        if (data->continuous)
          data->solver->add_shared_level(
            std::make_shared<Space>(data->continuous, data->continuous_layout,
                                    data->mesh),
            is_coarsest);
        else
          data->solver->add_shared_level(
            data->space =
              std::make_shared<Space>(discretization, data->layout, data->mesh),
            is_coarsest);
        shared_setup += watch.lap();
      }
    while (level() < target);

    if (data->continuous)
      data->solver->set_top_level(data->space = std::make_shared<Space>(
                                    discretization, data->layout, data->mesh),
                                  is_coarsest);
    seconds.setup = shared_setup + watch.lap();
    data->first_patches.clear();
  }

  SolverReport
  Lattice::solve(Vector &x, Vector load, const BoundaryValues &boundary_values)
  {
    const Space &space     = data->current();
    const auto   prescribe = [&](Vector &vector) {
      space.zero_held(vector.begin());
      for (const auto &[slot, value] : boundary_values)
        vector[slot] = value;
      space.distribute(vector.begin());
    };
    require(load.size() == partition().n_local() &&
              (x.size() == 0 || x.size() == load.size()),
            "The vectors do not fit the level. Take them from make_vector().");
    const bool has_guess = communicator.max(static_cast<double>(x.size())) > 0;
    const bool has_values =
      communicator.max(static_cast<double>(boundary_values.size())) > 0;
    space.zero_held(load.begin());

    // The tolerance refers to the residual that the boundary values leave on
    // their own.
    Vector start = make_vector();
    if (has_values)
      prescribe(start);
    const double reference =
      has_values ? data->solver->subtract_product(start.begin(), load.begin()) :
                   std::sqrt(dot(load, load));
    double norm = reference;
    if (has_guess && reference > 0)
      {
        start = x.size() > 0 ? std::move(x) : make_vector();
        space.zero_held(start.begin());
        space.distribute(start.begin());
        norm = data->solver->subtract_product(start.begin(), load.begin());
        prescribe(start);
      }
    x = std::move(start);
    // A fixed number of steps is enough only from a good guess.
    SolverSettings used = settings;
    if (used.method == SolverMethod::fmg && !has_guess)
      used.method = SolverMethod::cg;
    SolverReport report =
      data->solver->iterate(x.begin(), load.begin(), norm, reference, used);
    space.distribute(x.begin());
    return report;
  }

  void
  Lattice::multiply(double *const dst, const double *const src) const
  {
    Vector x       = make_vector();
    Vector product = make_vector();
    std::transform(src, src + partition().n_owned(), x.begin(),
                   std::negate<>());
    make_homogeneous(x.begin());
    distribute(x);
    data->solver->subtract_product(x.begin(), product.begin());
    std::copy_n(product.begin(), partition().n_owned(), dst);
  }

  void
  Lattice::precondition(double *const dst, const double *const src) const
  {
    Vector r = make_vector();
    std::copy_n(src, partition().n_owned(), r.begin());
    make_homogeneous(r.begin());
    Vector x = make_vector();
    data->solver->precondition(x.begin(), r.begin(), settings.multigrid);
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
    apply_transfer(*data->previous, data->current(),
                   const_cast<double *>(coarse.begin()), fine.begin(), false);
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
    apply_transfer(*data->previous, data->current(), coarse.begin(),
                   const_cast<double *>(load.begin()), true);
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
