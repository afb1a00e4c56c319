#include <cornermg/base/exceptions.h>

#include "spectrum/arpack.h"

/* The build compiles this in place of arpack.cc if it finds no ARPACK. */
namespace CornerMG::internal
{
  void
  require_arpack()
  {
    fail("This CornerMG was built without ARPACK, and finds no eigenvalues. "
         "Install libarpack2-dev and libparpack2-dev, and build it again.");
  }

  ArnoldiResult
  run_arpack(
    const std::function<Pencil::Vector(const Pencil::Vector &)> & /*apply*/,
    const Pencil::Vector & /*start*/,
    unsigned int /*count*/,
    unsigned int /*width*/,
    double /*tolerance*/,
    const Communicator & /*communicator*/)
  {
    require_arpack();
    return {};
  }
} // namespace CornerMG::internal
