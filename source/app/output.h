#ifndef cornermg_app_output_h
#define cornermg_app_output_h

#include <cornermg/app/parameters.h>

#include "app/job.h"
#include "postprocess/report.h"

namespace CornerMG::internal
{
  /**
   * The files of a run. Each is replaced atomically, so that finished levels
   * are never lost.
   */
  class Output
  {
  public:
    /**
     * Create the directory. An earlier run's files stay until write() is
     * called.
     */
    Output(const Parameters   &source,
           const Job          &job,
           const Communicator &communicator);

    /**
     * Keep pictures of a level, and write it for ParaView if it is small
     * enough. Collective.
     */
    void
    add_solution(const LevelSolution &solved, unsigned int level);

    /**
     * Write `results.json`, `used_parameters.prm`, `report.html` and the tables
     * of a study.
     */
    void
    write(const Results &results) const;

    /**
     * What to say about `solution.vtu` if @p level is the finest; empty if it
     * shows that level.
     */
    std::string
    notice(unsigned int level) const;

    const std::filesystem::path directory;

  private:
    const Entries              &parameters;
    std::string                 used_parameters;
    Communicator                communicator;
    Picture                     mesh_picture;
    Picture                     solution_picture;
    std::optional<unsigned int> written_level;
  };
} // namespace CornerMG::internal

#endif
