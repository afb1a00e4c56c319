#ifndef cornermg_base_mpi_starter_h
#define cornermg_base_mpi_starter_h

#include <functional>

namespace CornerMG::internal
{
  /** While this object lives, require_mpi() has a way to start MPI. */
  class MpiStarter
  {
  public:
    explicit MpiStarter(std::function<void()> start);

    MpiStarter(const MpiStarter &) = delete;

    ~MpiStarter();
  };

  /** Start MPI if there is a way; throw if it is not running then. */
  void
  require_mpi(const char *who_needs_it);
} // namespace CornerMG::internal

#endif
