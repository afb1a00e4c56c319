#include <cornermg/base/row_operations.h>

#include <numeric>

#include "lattice/plates/plate_forms.h"
#include "lattice/plates/split_parts.h"
#include "models/stretched_cells.h"

namespace CornerMG::internal
{
  namespace
  {
    /** The reactions of φ stay in its residual, and their round-off too. */
    constexpr double least_tolerance = 1e-12;

    /**
     * The moments are second differences of the deflection, so that is found to
     * more digits: a factor on its tolerance.
     */
    constexpr double deflection_factor = 1e-6;

    /**
     * Under a load that changes from cell to cell, a looser tolerance for p
     * leaves moments that are far more wrong than it says.
     */
    constexpr double loosest_for_moments = 5e-4;

    /** A factor for a problem whose first residual comes from its rim. */
    constexpr double rim_factor = 3e-2;

    /**
     * The first residual of φ counts as at least this share of its reactions.
     */
    constexpr double least_share_off_rim = 1e-3;

    /**
     * An error of φ is a force that is larger by the width of the plate over
     * that of a cell. For each cell, a tolerance of this times its share of the
     * width keeps that within what SplitPlate accepts without a further round.
     */
    constexpr double cell_factor = 4e3;

    /** The first residual of a harmonic function lies on its rim alone. */
    constexpr double harmonic_tolerance = 1e-13;

    void
    merge(const std::array<SolverReport, 3> &parts,
          const double                       share,
          const SolverSettings              &settings,
          SolverReport                      &report)
    {
      unsigned int n_steps = 1;
      for (const SolverReport &part : parts)
        n_steps = std::max(n_steps, part.iterations());
      for (unsigned int step = 1; step <= n_steps; ++step)
        {
          double largest = 0;
          for (const SolverReport &part : parts)
            largest =
              std::max(largest,
                       part.residuals[std::min(step, part.iterations())]);
          report.record(share * largest, settings);
        }
      report.converged = true;
      for (const SolverReport &part : parts)
        {
          report.converged &= part.converged;
          report.cycle_seconds += part.cycle_seconds;
        }
    }

    /**
     * Whether a cycle for φ keeps enough digits in float. A long arm or a
     * narrow neck makes the problem ill-conditioned, and either brings short
     * edges.
     */
    bool
    is_compact(const Problem &problem)
    {
      constexpr double shortest_edge = 3e-3, most_contrast = 100;
      StiffnessRange   range;
      for (unsigned int k = 0; k < problem.mesh.triangles.size(); ++k)
        {
          const Triangle cell = problem.mesh.triangle(k);
          if (2 * cell.area() / cell.diameter() <
              shortest_edge * problem.mesh.length_scale())
            return false;
          const double rigidity = problem.coefficient(k, cell.center());
          range.add({rigidity, rigidity});
        }
      return problem.has_piecewise_constant_coefficient() &&
             !has_stretched_cells(problem.mesh) &&
             range.most <= most_contrast * range.least && range.least > 1e-12 &&
             range.most < 1e12;
    }

    std::unique_ptr<PackSolver>
    make_stress_function(const Problem &problem, const PlateRims &rims)
    {
      // The reactions at the modes are far larger than the residual.
      const auto form = std::make_shared<StressFunction>(problem, rims);
      return PackSolver::create(form,
                                form->n_modes == 0 && is_compact(problem));
    }
  } // namespace

  SplitParts::SplitParts(const Problem &problem)
    : rims(problem)
    , membrane(PackSolver::create(std::make_shared<Membrane>(problem.topology),
                                  !has_stretched_cells(problem.mesh)))
    , stress_function(make_stress_function(problem, rims))
    , has_free_values(std::any_of(rims.held.sides.begin(),
                                  rims.held.sides.end(),
                                  [](const CoarseRim::Side &side) {
                                    return !side.holds_value;
                                  }))
  {
  }

  void
  SplitParts::add_level(const std::shared_ptr<const PatchMesh> &mesh,
                        const Space *const                      space,
                        const bool                              is_coarsest)
  {
    membrane->add_level(mesh, is_coarsest, space != nullptr);
    stress_function->add_level(mesh, is_coarsest, space != nullptr);
    if (space == nullptr)
      return;
    cells.emplace(*space, membrane->packing());
    rim.emplace(rims.held, *mesh);
    rim_points.emplace(*rim, *space, membrane->packing());
    holes.emplace(rims.free, *space, membrane->packing());
    hole_response.reset();
    smallest_cell = 1;
    for (const Patch &patch : mesh->patches)
      smallest_cell =
        std::min(smallest_cell, patch.triangle.diameter() / patch.n /
                                  mesh->problem().mesh.length_scale());
  }

  SolverReport
  SplitParts::solve_part(const PackSolver     &solver,
                         Vector               &x,
                         Vector               &r,
                         const double          factor,
                         const SolverSettings &settings) const
  {
    SolverSettings own = settings;
    own.multigrid      = {};
    own.on_step        = nullptr;
    own.tolerance      = std::max(settings.tolerance * factor,
                             &solver == membrane.get() ?
                                    std::numeric_limits<double>::epsilon() :
                                    least_tolerance);
    double norm        = solver.subtract_product(x.begin(), r.begin());
    double reference   = norm;
    if (&solver == stress_function.get())
      reference =
        std::max(norm, least_share_off_rim *
                         std::sqrt(solver.packing().mesh->communicator.sum(
                           row_dot(r.size(), r.begin(), r.begin()))));
    // The norm does not see the modes, on which a coarse level may have
    // most of its load.
    if (reference > norm)
      {
        const std::unique_ptr<IterationSteps> steps =
          solver.begin(x.begin(), r.begin(), reference);
        steps->cycle(own.multigrid);
        steps->turn(0);
        norm = steps->advance(1, reference);
        steps->finish();
      }
    return solver.iterate(x.begin(), r.begin(), norm, reference, own);
  }

  void
  SplitParts::add_harmonic(const std::vector<double> &motion,
                           Vector                    &x,
                           SolverReport              &report) const
  {
    SolverSettings settings;
    settings.tolerance = harmonic_tolerance;
    Vector harmonic(x.size()), r(x.size());
    holes->move(motion, harmonic);
    const SolverReport steps = solve_part(*membrane, harmonic, r, 1, settings);
    report.converged &= steps.converged;
    report.cycle_seconds += steps.cycle_seconds;
    std::transform(x.begin(), x.end(), harmonic.begin(), x.begin(),
                   std::plus<>());
  }

  std::vector<double>
  SplitParts::motion_for(const std::vector<double> &imbalance,
                         SolverReport              &report) const
  {
    const std::size_t n = holes->size();
    if (!hole_response)
      {
        DenseMatrix matrix(n, n);
        for (std::size_t i = 0; i < n; ++i)
          {
            std::vector<double> motion(n), column(n);
            Vector              x(membrane->size()), rest(x.size());
            motion[i] = 1;
            add_harmonic(motion, x, report);
            cells->vertex_load(nullptr, x.begin(), rest.begin());
            holes->add_load(rest, column);
            holes->add_slopes(motion, column);
            for (std::size_t j = 0; j <= i; ++j)
              matrix[i][j] = matrix[j][i] = -column[j];
          }
        std::vector<unsigned int> all(n);
        std::iota(all.begin(), all.end(), 0);
        matrix.sweep(all);
        hole_response = std::move(matrix);
      }
    std::vector<double> motion(n);
    for (std::size_t i = 0; i < n; ++i)
      motion[i] = -std::inner_product(imbalance.begin(), imbalance.end(),
                                      (*hole_response)[i], 0.);
    return motion;
  }

  void
  SplitParts::solve(const Vector         &load,
                    const Vector *const   lifted,
                    const double          share,
                    const SolverSettings &settings,
                    Vector               &solution,
                    SolverReport         &report) const
  {
    const bool                  has_holes    = holes->size() > 0;
    const bool                  rim_deflects = has_free_values || has_holes;
    std::vector<double>         values(rim->size()), motion(holes->size());
    std::array<SolverReport, 3> parts;
    Vector                      p(membrane->size()), r(p.size());
    cells->vertex_load(load.begin(), nullptr, r.begin());
    parts[0] =
      solve_part(*membrane, p, r,
                 std::min(1 / share, loosest_for_moments / settings.tolerance),
                 settings);
    if (has_holes)
      {
        cells->vertex_load(load.begin(), p.begin(), r.begin());
        holes->add_load(r, motion);
        add_harmonic(motion = motion_for(motion, parts[0]), p, parts[0]);
      }

    Vector phi(stress_function->size()), forces(phi.size());
    cells->stress_function_load(load.begin(), p.begin(), forces.begin());
    if (lifted != nullptr)
      {
        const auto [given, slopes] = rim_points->trace(*lifted);
        rim_points->add(rim->work_of(values = given, slopes), forces);
      }
    if (rim_deflects)
      cells->vertex_load(load.begin(), p.begin(), r.begin());
    if (has_free_values)
      rim_points->set(rim->balance(rim_points->sums(r)), phi);
    holes->balance(motion, r, phi);
    r        = {};
    parts[1] = solve_part(*stress_function, phi, forces,
                          std::min(rim_deflects ? rim_factor : 1,
                                   cell_factor * smallest_cell) /
                            share,
                          settings);
    if (has_free_values)
      {
        const std::vector<double> moved =
          rim->deflection(rim_points->forces(forces));
        std::transform(values.begin(), values.end(), moved.begin(),
                       values.begin(), std::plus<>());
      }
    Vector w(p.size());
    rim_points->set(values, w);
    std::vector<double> imbalance = holes->deflect(forces, w);
    forces                        = {};

    r = Vector(p.size());
    cells->deflection_load(load.begin(), p.begin(), phi.begin(), r.begin(),
                           solution.begin());
    phi = p = {};
    holes->add_load(r, imbalance);
    parts[2] =
      solve_part(*membrane, w, r,
                 deflection_factor *
                   (rim_deflects || lifted != nullptr ? rim_factor : 1) / share,
                 settings);
    if (has_holes)
      {
        cells->vertex_load(nullptr, w.begin(), r.begin());
        holes->add_load(r, imbalance);
        add_harmonic(motion_for(imbalance, parts[2]), w, parts[2]);
      }
    cells->complete(w.begin(), solution.begin());
    merge(parts, share, settings, report);
  }
} // namespace CornerMG::internal
