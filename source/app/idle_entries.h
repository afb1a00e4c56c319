#ifndef cornermg_app_idle_entries_h
#define cornermg_app_idle_entries_h

#include "app/entries.h"
#include "studies/job.h"

namespace CornerMG::internal
{
  /** A notice for each entry that is set but has no effect on this job. */
  void
  note_idle_entries(const Entries &p, Job &job);
} // namespace CornerMG::internal

#endif
