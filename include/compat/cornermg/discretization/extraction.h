// The released place of this header.
#include <cornermg/backend/extraction.h>
