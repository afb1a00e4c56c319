#ifndef cornermg_app_program_h
#define cornermg_app_program_h

namespace CornerMG
{
  /**
   * All of the program `cornermg`, from the start of MPI to the exit status. A
   * `main()` that calls it knows the models and methods that its own files
   * register.
   *
   * @code
   * int main(int argc, char **argv)
   * {
   *   return CornerMG::run_program(argc, argv);
   * }
   * @endcode
   */
  int
  run_program(int argc, char **argv);
} // namespace CornerMG

#endif
