#ifndef cornermg_postprocess_vtu_h
#define cornermg_postprocess_vtu_h

#include <cornermg/discretization/solution.h>

#include <filesystem>

namespace CornerMG
{
  /**
   * Write `solution.vtu` for ParaView, atomically. On several ranks each writes
   * `solution.RANK.vtu`, and `solution.pvtu` lists them. Returns the file to
   * open. Collective.
   */
  std::filesystem::path
  write_vtu(const PlotMesh              &mesh,
            const std::filesystem::path &directory,
            const Communicator          &communicator = {});
} // namespace CornerMG

#endif
