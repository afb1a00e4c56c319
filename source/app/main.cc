#include <cornermg/app/program.h>

int
main(const int argc, char **argv)
{
  return CornerMG::run_program(argc, argv);
}
