#ifndef cornermg_output_files_h
#define cornermg_output_files_h

#include <filesystem>

#include "output/report.h"

namespace CornerMG::internal
{
  /** Where the files of a run go, and which of them. */
  struct OutputSettings
  {
    /** It must exist. */
    std::filesystem::path directory;

    bool write_solution = true;

    /** No finer level goes into the VTU file. */
    std::size_t max_cells = 0;

    /** The text of `used_parameters.prm`. */
    std::string used_parameters;
  };

  /** Writes the files of a run. All calls are collective. */
  class OutputFiles
  {
  public:
    /** @p problem must outlive this object. */
    OutputFiles(OutputSettings      settings,
                const Problem      &problem,
                const Communicator &communicator);

    /**
     * Write the VTU file of a level and keep its picture, if it is small
     * enough.
     */
    void
    add_solution(const LevelSolution &solved, unsigned int level);

    /** Keep the pictures of a mesh and of a solution for the report. */
    void
    add_pictures(const PlotMesh &mesh,
                 const PlotMesh &solution,
                 unsigned int    level);

    /** Keep those of a mesh and of modes. */
    void
    add_gallery(Picture mesh, Gallery modes);

    /** Write the VTU file of a level. */
    void
    add_file(const PlotMesh &solution, unsigned int level);

    /** Write all other files. */
    void
    write(const Results &results) const;

    /**
     * What the user should know of the VTU file after the last level; may be
     * empty.
     */
    std::string
    notice(unsigned int level) const;

    const OutputSettings settings;

  private:
    const Problem              &problem;
    Communicator                communicator;
    Picture                     mesh_picture;
    Picture                     solution_picture;
    Gallery                     gallery;
    std::optional<unsigned int> written_level;
  };
} // namespace CornerMG::internal

#endif
