#ifndef cornermg_output_vtu_h
#define cornermg_output_vtu_h

#include <cornermg/backend/solution.h>

#include <filesystem>

namespace CornerMG
{
  /**
   * Write `solution.vtu` for ParaView, atomically. On several ranks each writes
   * `solution.RANK.vtu`, and `solution.pvtu` lists them. Returns the file to
   * open. Collective.
   *
   * Unlike `DataOut`, it keeps double precision, which the smallest cells of a
   * graded mesh need, and writes each shared point once.
   *
   * @param mesh This rank's cells and fields, as from Solution::plot().
   * @param directory An existing directory.
   * @param communicator The ranks that share the solution.
   */
  std::filesystem::path
  write_vtu(const PlotMesh              &mesh,
            const std::filesystem::path &directory,
            const Communicator          &communicator = {});
} // namespace CornerMG

#endif
