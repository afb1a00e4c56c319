#ifndef cornermg_models_plate_notices_h
#define cornermg_models_plate_notices_h

#include <cornermg/models/problem.h>

namespace CornerMG::internal
{
  /** Warnings of the mistakes that are common with plates. */
  std::vector<std::string>
  plate_notices(const Problem &problem);
} // namespace CornerMG::internal

#endif
