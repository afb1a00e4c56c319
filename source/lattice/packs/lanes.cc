#include "lattice/packs/lanes.h"

namespace CornerMG::internal
{
  bool &
  uses_wide_registers()
  {
#ifdef __x86_64__
    static bool is_possible =
      __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#else
    static bool is_possible = false;
#endif
    return is_possible;
  }
} // namespace CornerMG::internal
