#include <cornermg/base/exceptions.h>

#include <mpi.h>

#include <utility>

#include "base/mpi_starter.h"

namespace CornerMG::internal
{
  namespace
  {
    std::function<void()> starter;
  } // namespace

  MpiStarter::MpiStarter(std::function<void()> start)
  {
    starter = std::move(start);
  }

  MpiStarter::~MpiStarter()
  {
    starter = nullptr;
  }

  void
  require_mpi(const char *const who_needs_it)
  {
    if (starter)
      std::exchange(starter, nullptr)();
    int is_running = 0;
    MPI_Initialized(&is_running);
    require(is_running != 0, who_needs_it,
            " needs MPI. Create a dealii::Utilities::MPI::MPI_InitFinalize "
            "first.");
  }
} // namespace CornerMG::internal
