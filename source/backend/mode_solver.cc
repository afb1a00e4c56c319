#include "backend/mass_operator.h"
#include "backend/mode_solver.h"
#include "backend/saved_settings.h"
#include "spectrum/subspace.h"

namespace CornerMG::internal
{
  namespace
  {
    class LevelPencil : public Pencil
    {
    public:
      LevelPencil(Backend &backend, const Eigenproblem &form)
        : backend(backend)
        , mass(backend, form)
      {
        communicator = backend.communicator;
        size         = backend.partition().n_local();
        n_paired     = backend.partition().n_owned();
        n_unknowns   = backend.n_unknowns();
      }

      Vector
      times_stiffness(const Vector &x) const override
      {
        return backend.product(x);
      }

      Vector
      times_mass(const Vector &x) const override
      {
        return mass * x;
      }

      Vector
      solve(Vector load, const double tolerance) const override
      {
        const SavedSettings saved(backend);
        backend.settings.tolerance    = tolerance;
        backend.settings.check_result = false;
        Vector             x;
        const SolverReport report = backend.solve(x, std::move(load), {});
        // The eigensolver measures what is left, if that is not nearly all.
        constexpr double useful = 1e-3;
        require<ExcNotConverged>(
          report.converged || report.residuals.back() < useful, "On level ",
          backend.level(), ", a linear system has not converged in ",
          report.iterations(),
          " iterations. Refine less if the domain is very slender. Otherwise "
          "keep the default solver, or raise Solver/Maximum iterations.");
        return x;
      }

    private:
      Backend           &backend;
      const MassOperator mass;
    };

    /** Those of the level below, on this one; none if it cannot take them. */
    std::vector<Backend::Vector>
    prolongate(const Backend &backend, std::vector<Backend::Vector> coarse)
    {
      std::vector<Backend::Vector> result;
      for (Backend::Vector &x : coarse)
        if (Backend::Vector fine = backend.prolongate(std::exchange(x, {}));
            backend.communicator.max(static_cast<double>(fine.size())) > 0)
          result.push_back(std::move(fine));
      return result;
    }
  } // namespace

  ModeSolver::ModeSolver(std::shared_ptr<Backend> backend,
                         const Eigenproblem      &form,
                         const unsigned int       count)
    : backend(std::move(backend))
    , form(form)
    , count(count)
  {
  }

  std::vector<Backend::Vector>
  ModeSolver::extrapolate()
  {
    // Where the modes before span less of a mode, they show no trend of it.
    constexpr double least_overlap = 0.9;
    const double     share = std::pow(0.25, backend->discretization->order());
    std::vector<Backend::Vector> before =
      prolongate(*backend, std::move(coarser.vectors));
    std::vector<Backend::Vector> modes = spectrum.vectors;
    for (std::size_t j = 0; j < modes.size() && !before.empty(); ++j)
      {
        const Backend::Vector load  = pencil->times_mass(modes[j]);
        std::vector<double>   parts = works(*pencil, {&load}, list_of(before));
        double                overlap = 0;
        for (std::size_t k = 0; k < parts.size(); ++k)
          {
            overlap +=
              parts[k] * parts[k] * coarser.values[k] * spectrum.values[j];
            parts[k] *= -share * coarser.values[k];
          }
        if (overlap > least_overlap)
          add_to(modes[j], 1 + share, parts, list_of(before));
      }
    return modes;
  }

  const Spectrum &
  ModeSolver::solve(const unsigned int level)
  {
    // Locally refined levels pass nothing on.
    if (!backend->has_triangles())
      next_level = level;
    for (; next_level <= level; ++next_level)
      {
        std::vector<Backend::Vector> modes = extrapolate();
        coarser                            = std::exchange(spectrum, {});
        pencil                             = nullptr;
        backend->refine_to(next_level);
        pencil = std::make_unique<LevelPencil>(*backend, form);
        Guesses guesses;
        guesses.vectors   = prolongate(*backend, std::move(modes));
        guesses.values    = coarser.values;
        guesses.clearance = coarser.clearance;

        if (guesses.vectors.empty())
          coarser.vectors.clear();
        spectrum =
          find_lowest(*pencil, {count, backend->settings.tolerance,
                                coarser.values.size(), std::move(guesses)});
      }
    return spectrum;
  }
} // namespace CornerMG::internal
