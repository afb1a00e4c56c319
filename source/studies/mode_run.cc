#include <cornermg/base/text.h>
#include <cornermg/output/tables.h>

#include "models/support.h"
#include "studies/mode_run.h"

namespace CornerMG::internal
{
  namespace
  {
    unsigned int
    n_rigid_before_shift(Problem problem)
    {
      problem.set_spectral_shift(0);
      return n_rigid_modes(problem, true);
    }
  } // namespace

  ModeRun::ModeRun(Run &run, const Eigenproblem &form, const unsigned int count)
    : run(run)
    , problem(run.job.discretization->problem())
    , form(form)
    , count(count)
    , n_rigid(problem.spectral_shift() > 0 ? n_rigid_before_shift(problem) : 0)
  {
    if (form.in_plane_load)
      run.results.name_of_eigenvalue = "load factor";
    run.results.infinite_stress_at.clear();
    if (n_rigid > 0)
      run.note(concatenate("The conditions leave ", n_rigid,
                           " mode(s) without energy. They come first, with the "
                           "eigenvalue 0."));
  }

  Eigenvalue
  ModeRun::finished(const std::size_t k, Eigenvalue raised) const
  {
    const auto lowered = [&](const double value) {
      return k < n_rigid ? 0 : std::max(value - problem.spectral_shift(), 0.);
    };
    raised.value = lowered(raised.value);
    raised.error = k < n_rigid ? 0 : raised.error;
    for (std::optional<double> *const bound :
         {&raised.lower_bound, &raised.upper_bound})
      if (*bound)
        *bound = lowered(**bound);
    if (!form.in_plane_load && problem.model->has_frequencies())
      {
        const double root = std::sqrt(raised.value);
        const double least =
          std::sqrt(std::max(raised.value - raised.error, 0.));
        raised.frequency = {root / (2 * pi),
                            raised.error < raised.value ?
                              raised.error / (root + least) / (2 * pi) :
                              std::sqrt(raised.error) / (2 * pi)};
      }
    return raised;
  }

  std::pair<std::size_t, double>
  ModeRun::worst() const
  {
    std::pair<std::size_t, double> found = {0, 0};
    for (std::size_t k = n_rigid; k < run.results.eigenvalues.size(); ++k)
      if (const Eigenvalue &own = run.results.eigenvalues[k];
          own.error > found.second * own.value)
        found = {k, own.error / own.value};
    return found;
  }

  void
  ModeRun::add_level(LevelResult level)
  {
    level.estimated_error = worst().second;
    run.results.levels.push_back(std::move(level));
    const TextTable table = level_table(run.results);
    run.log << (table.rows.size() == 1 ? table.format_row(table.columns) : "")
            << table.format_row(table.rows.back()) << std::flush;
  }

  void
  ModeRun::give_up_solving()
  {
    run.results.status  = "not converged";
    run.results.failure = concatenate(
      "The eigenvalues of level ", run.results.levels.back().refinements,
      " have not converged, or one may be missing. Raise Solver/Tolerance or "
      "Problem/Accuracy, or grade and refine less.");
  }

  void
  ModeRun::give_up(const std::string &reason)
  {
    const std::optional<double> &accuracy = run.job.accuracy;
    const auto [k, error]                 = worst();
    run.results.status = accuracy ? "accuracy not reached" : "not converged";
    run.results.failure =
      concatenate(accuracy ? concatenate("The accuracy ", *accuracy) :
                             "The last level",
                  " was not reached, because ", reason, ". On the last mesh, ",
                  run.results.name_of_eigenvalue, ' ', k + 1,
                  std::isfinite(error) ?
                    " has a relative error of " + format_number("%.1e", error) :
                    " has no error estimate yet",
                  ". Ask for less.");
  }

  PlotMesh
  ModeRun::normalized(PlotMesh mode) const
  {
    mode.cell_fields.clear();
    PlotMesh::Field &u       = mode.point_fields[0];
    double           largest = 0, highest = 0;
    for (std::size_t k = 0; k < u.values.size(); k += u.n_components)
      {
        const Vec2 value = {u.values[k],
                            u.n_components > 1 ? u.values[k + 1] : 0};
        largest          = std::max(largest, norm(value));
        highest          = std::max(highest, value.x);
      }
    largest = run.communicator.max(largest);
    const bool turns =
      run.communicator.max(highest) < largest && u.n_components == 1;
    for (double &value : u.values)
      value /= largest == 0 ? 1 : turns ? -largest : largest;
    return mode;
  }

  void
  ModeRun::write_modes(const Plotter &plot) const
  {
    PlotMesh all = normalized(plot(0));
    for (std::size_t k = 0; k < count; ++k)
      {
        if (k > 0)
          all.point_fields.push_back(
            std::move(normalized(plot(k)).point_fields[0]));
        all.point_fields[k].name = concatenate("mode_", k + 1);
      }
    run.output->add_file(all, run.results.levels.back().refinements);
  }

  void
  ModeRun::draw_modes(const Plotter &plot, const PlotMesh &mesh) const
  {
    // These make a report of about five megabytes.
    constexpr std::size_t most_cells = 150000;
    const LevelResult    &level      = run.results.levels.back();
    Gallery               gallery;
    for (std::size_t k = 0, n_cells = 0; k < count && n_cells < most_cells; ++k)
      {
        const Eigenvalue &own = level.eigenvalues[k];
        gallery.emplace_back(
          concatenate("Mode ", k + 1, ": ",
                      format_number("%.4g", own.frequency ?
                                              own.frequency->value :
                                              own.value),
                      own.frequency ? " Hz" : ""),
          Picture(normalized(plot(k)), level.refinements, run.communicator));
        n_cells += gallery.back().second.cells.size();
      }
    run.output->add_gallery(Picture(mesh, level.refinements, run.communicator),
                            std::move(gallery));
  }
} // namespace CornerMG::internal
