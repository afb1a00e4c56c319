#include "app/launch.h"

int
main(const int argc, char **argv)
{
  return CornerMG::internal::run_program(argc, argv, true);
}
