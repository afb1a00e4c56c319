#include <cornermg/base/files.h>
#include <cornermg/postprocess/tables.h>
#include <cornermg/postprocess/vtu.h>

#include <unistd.h>

#include "app/output.h"

namespace CornerMG::internal
{
  Output::Output(const Parameters   &source,
                 const Job          &job,
                 const Communicator &communicator)
    : directory(source.entries().output.directory.empty() ?
                  "." :
                  source.entries().output.directory)
    , parameters(source.entries())
    , communicator(communicator)
  {
    parameters.interpret(
      parameters.output.directory, [&](const std::string & /*text*/) {
        std::error_code error;
        std::filesystem::create_directories(directory, error);
        require(std::filesystem::is_directory(directory, error) &&
                  access(directory.c_str(), W_OK) == 0,
                "Cannot create or write to the directory '", directory.string(),
                "'. Choose another.");
      });
    if (communicator.rank() > 0)
      return;
    Parameters used;
    used.parse(source.print());
    if (!job.mesh_file.empty())
      used.set("Mesh/Domain",
               std::filesystem::absolute(job.mesh_file).string());
    used_parameters = used.print();
  }

  void
  Output::add_solution(const LevelSolution &solved, const unsigned int level)
  {
    const bool is_written = parameters.output.write_solution &&
                            solved.n_cells <= parameters.output.max_cells;
    const bool is_drawn =
      solved.n_cells <= (solution_picture.cells.empty() ? 100000 : 16000);
    if (!is_written && !is_drawn)
      return;
    const PlotMesh mesh = solved.solution->plot();
    if (is_drawn)
      solution_picture = Picture(mesh, level, communicator);
    if (is_drawn && (mesh_picture.cells.empty() || solved.n_cells <= 2500))
      mesh_picture = solution_picture;
    if (!is_written)
      return;
    write_vtu(mesh, directory, communicator);
    written_level = level;
  }

  void
  Output::write(const Results &results) const
  {
    if (communicator.rank() > 0)
      return;
    write_file_atomically(directory / "used_parameters.prm", used_parameters);
    write_file_atomically(directory / "results.json", to_json(results));
    if (!results.contraction_numbers.empty())
      {
        write_file_atomically(directory / "contraction.csv",
                              contraction_table(results).to_csv());
        write_file_atomically(directory / "contraction.tex",
                              contraction_table(results).to_latex());
      }
    write_file_atomically(directory / "report.html",
                          to_html(results, mesh_picture, solution_picture));
  }

  std::string
  Output::notice(const unsigned int level) const
  {
    std::error_code error;
    if (!written_level &&
        std::filesystem::exists(directory / "solution.vtu", error))
      return "solution.vtu is from an earlier run; this one wrote none.";
    if (!parameters.output.write_solution || written_level == level)
      return {};
    return concatenate(written_level ?
                         concatenate("The VTU file shows level ",
                                     *written_level, ", the finest") :
                         "No VTU file was written, as there is no level",
                       " with at most ", parameters.output.max_cells,
                       " cells. Raise Output/Maximum cells for more.");
  }
} // namespace CornerMG::internal
