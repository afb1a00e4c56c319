// Entry point for libFuzzer; see `./run fuzz`. Any outcome but a result or ExcInvalidInput is a bug.

#include "app/parse_anything.h"

extern "C" int LLVMFuzzerTestOneInput(const char *const data, const std::size_t size) // NOLINT(readability-identifier-naming)
{
Testing::parse_anything({data, size});
return 0;
}
