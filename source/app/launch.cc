#include <cstdlib>
#include <string>

#include "app/launch.h"

namespace CornerMG::internal
{
  bool
  is_under_mpirun()
  {
    for (const char *const name :
         {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "PMI_ID", "PMI_FD",
          "MPIRUN_RANK", "SLURM_STEP_NUM_TASKS", "PALS_RANKID", "ALPS_APP_PE"})
      if (std::getenv(name) != nullptr)
        return true;
    return false;
  }

  void
  prepare_mpi()
  {
    if (is_under_mpirun())
      return;
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);

    const char *const isolated = "OMPI_MCA_ess_singleton_isolated";
    setenv(isolated, "1", 0);

    // Open MPI gives all isolated processes the same job number, and so the
    // same session directory. One that ends removes it while another is making
    // it, and that one dies. Only a daemon would keep anything in there.
    const char *const value = std::getenv(isolated);
    if (value != nullptr &&
        (value == std::string("1") || value == std::string("true")))
      setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
  }
} // namespace CornerMG::internal
