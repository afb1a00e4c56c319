#ifndef cornermg_app_job_input_h
#define cornermg_app_job_input_h

#include "app/entries.h"
#include "studies/study.h"

namespace CornerMG::internal
{
  /**
   * Fill @p job from the parameters, and make the study that is to run it.
   * Throws ExcInvalidInput, with the place in the file, for all that can be
   * known beforehand.
   */
  std::unique_ptr<Study>
  read_job(const Entries &parameters, Job &job);
} // namespace CornerMG::internal

#endif
