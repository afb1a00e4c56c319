#include "backend/mass_operator.h"
#include "backend/mode_solver.h"
#include "backend/saved_settings.h"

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
        backend.settings.tolerance = tolerance;
        Vector             x;
        const SolverReport report = backend.solve(x, std::move(load), {});
        // The eigensolver measures what is left, if that is not nearly all.
        constexpr double useful = 1e-3;
        require<ExcNotConverged>(
          report.converged || report.residuals.back() < useful, "On level ",
          backend.level(), ", a linear system has not converged in ",
          report.iterations(),
          " iterations. Use the default solver, or raise Solver/Maximum "
          "iterations.");
        return x;
      }

      /** The transfer of an element that is not nested moves its held unknowns. */
      void
      restore_conditions(Vector &x) const
      {
        const Discretization &method = *backend.discretization;
        if (method.element().is_nested && !method.problem().has_curves())
          return;
        const SavedSettings saved(backend);
        backend.settings.tolerance = std::numeric_limits<double>::infinity();
        backend.solve(x, mass * x, {});
      }

    private:
      Backend           &backend;
      const MassOperator mass;
    };
  } // namespace

  ModeSolver::ModeSolver(std::shared_ptr<Backend> backend,
                         const Eigenproblem      &form,
                         const unsigned int       count)
    : backend(std::move(backend))
    , form(form)
    , count(count)
  {
  }

  const Spectrum &
  ModeSolver::solve(const unsigned int level)
  {
    // Locally refined levels pass nothing on.
    if (!backend->has_triangles())
      next_level = level;
    for (; next_level <= level; ++next_level)
      {
        backend->refine_to(next_level);
        Search search{count, backend->settings.tolerance};
        search.n_vectors = spectrum.vectors.size();
        for (Backend::Vector &coarse : spectrum.vectors)
          if (Backend::Vector fine =
                backend->prolongate(std::exchange(coarse, {}));
              backend->communicator.max(static_cast<double>(fine.size())) > 0)
            search.guesses.push_back(std::move(fine));
        const LevelPencil pencil(*backend, form);
        for (Backend::Vector &guess : search.guesses)
          pencil.restore_conditions(guess);
        spectrum = find_lowest(pencil, std::move(search));
      }
    return spectrum;
  }
} // namespace CornerMG::internal
