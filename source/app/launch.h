#ifndef cornermg_app_launch_h
#define cornermg_app_launch_h

namespace CornerMG::internal
{
  /** Whether a launcher such as mpirun or srun has started this process. */
  bool
  is_under_mpirun();

  /**
   * Call this before MPI is initialized. A process that no launcher has started
   * then needs no daemon, no network and no files. Settings that the
   * environment has already are kept.
   */
  void
  prepare_mpi();

  /**
   * run_program(). If it @p may_defer_mpi, a process that no launcher has
   * started begins MPI only when it comes to Trilinos.
   */
  int
  run_program(int argc, char **argv, bool may_defer_mpi);
} // namespace CornerMG::internal

#endif
