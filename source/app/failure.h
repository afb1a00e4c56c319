#ifndef cornermg_app_failure_h
#define cornermg_app_failure_h

#include <cornermg/base/communicator.h>

namespace CornerMG::internal
{
  /** Ends all ranks with one message, whichever of them fail. */
  class FailureChannel
  {
  public:
    /** Collective. */
    explicit FailureChannel(const Communicator &world);

    /**
     * Report this rank's failure. The lowest rank that fails within a few
     * seconds prints its message. If all ranks have failed, this returns;
     * otherwise the others may be waiting, and it aborts them.
     */
    void
    report(const std::string &message, int status) const;

  private:
    Communicator channel;
  };

  /**
   * On SIGINT and SIGTERM, remove any half-written file, say so if @p speaks,
   * and exit with status 1.
   */
  void
  handle_interrupts(bool speaks);
} // namespace CornerMG::internal

#endif
