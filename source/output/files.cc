#include <cornermg/base/files.h>
#include <cornermg/output/tables.h>
#include <cornermg/output/vtu.h>

#include "output/files.h"

namespace CornerMG::internal
{
  OutputFiles::OutputFiles(OutputSettings      settings,
                           const Problem      &problem,
                           const Communicator &communicator)
    : settings(std::move(settings))
    , problem(problem)
    , communicator(communicator)
  {
  }

  void
  OutputFiles::add_solution(const LevelSolution &solved,
                            const unsigned int   level)
  {
    const bool is_written =
      settings.write_solution && solved.n_cells <= settings.max_cells;
    const bool is_drawn =
      solved.n_cells <= (solution_picture.cells.empty() ? 100000 : 16000);
    if (!is_written && !is_drawn)
      return;
    const PlotMesh mesh = solved.solution->plot();
    if (is_drawn)
      solution_picture = Picture(mesh, level, communicator);
    if (is_drawn && (mesh_picture.cells.empty() || solved.n_cells <= 2500))
      mesh_picture = solution_picture;
    if (is_written)
      add_file(mesh, level);
  }

  void
  OutputFiles::add_pictures(const PlotMesh    &mesh,
                            const PlotMesh    &solution,
                            const unsigned int level)
  {
    mesh_picture     = Picture(mesh, level, communicator);
    solution_picture = Picture(solution, level, communicator);
  }

  void
  OutputFiles::add_gallery(Picture mesh, Gallery modes)
  {
    mesh_picture = std::move(mesh);
    gallery      = std::move(modes);
  }

  void
  OutputFiles::add_file(const PlotMesh &solution, const unsigned int level)
  {
    write_vtu(solution, settings.directory, communicator);
    written_level = level;
  }

  void
  OutputFiles::write(const Results &results) const
  {
    if (communicator.rank() > 0)
      return;
    write_file_atomically(settings.directory / "used_parameters.prm",
                          settings.used_parameters);
    write_file_atomically(settings.directory / "results.json",
                          to_json(results));
    if (!results.contraction_numbers.empty())
      {
        write_file_atomically(settings.directory / "contraction.csv",
                              contraction_table(results).to_csv());
        write_file_atomically(settings.directory / "contraction.tex",
                              contraction_table(results).to_latex());
      }
    write_file_atomically(settings.directory / "report.html",
                          to_html(results, problem, mesh_picture,
                                  solution_picture, gallery));
  }

  std::string
  OutputFiles::notice(const unsigned int level) const
  {
    std::error_code error;
    if (!written_level &&
        std::filesystem::exists(settings.directory / "solution.vtu", error))
      return "solution.vtu is from an earlier run; this one wrote none.";
    if (!settings.write_solution || written_level == level)
      return {};
    return concatenate(written_level ?
                         concatenate("The VTU file shows level ",
                                     *written_level, ", the finest") :
                         "No VTU file was written, as there is no level",
                       " with at most ", settings.max_cells,
                       " cells. Raise Output/Maximum cells for more.");
  }
} // namespace CornerMG::internal
