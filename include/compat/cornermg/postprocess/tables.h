// The released place of this header.
#include <cornermg/output/tables.h>
