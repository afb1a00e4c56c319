// The released place of this header.
#include <cornermg/backend/level_solver.h>
