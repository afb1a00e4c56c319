// The released place of this header.
#include <cornermg/output/results.h>
