#ifndef cornermg_app_driver_h
#define cornermg_app_driver_h

#include <cornermg/app/parameters.h>
#include <cornermg/output/results.h>

namespace CornerMG
{
  /** How run() reports and how far it goes. */
  struct RunOptions
  {
    Communicator communicator;

    /**
     * Whether to check the input and list the corners, but not to solve or
     * write.
     */
    bool validate_only = false;

    /**
     * Whether the log is a terminal, on which a line can show the iteration
     * going on.
     */
    bool show_progress = false;
  };

  /**
   * Do what a parameter file asks for: solve level after level, log each, and
   * write the output files after each. Only rank zero writes to @p log. Bad
   * input throws ExcInvalidInput; otherwise `Results::status` tells how the run
   * ended. Collective.
   */
  Results
  run(const Parameters &parameters,
      std::ostream     &log,
      const RunOptions &options = {});
} // namespace CornerMG

#endif
