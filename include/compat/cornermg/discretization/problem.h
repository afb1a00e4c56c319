// The released place of this header.
#include <cornermg/models/problem.h>
