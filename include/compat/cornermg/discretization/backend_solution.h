// The released place of this header.
#include <cornermg/backend/backend_solution.h>
