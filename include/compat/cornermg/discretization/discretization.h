// The released place of this header.
#include <cornermg/forms/discretization.h>
