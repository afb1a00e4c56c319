// The released place of this header.
#include <cornermg/assembled/assembled_backend.h>
