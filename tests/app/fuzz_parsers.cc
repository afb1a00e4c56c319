// Entry points for libFuzzer; see `./run fuzz`. Any outcome but a result or
// ExcInvalidInput is a bug.

#include <fstream>

#include "app/parse_anything.h"

extern "C" int
LLVMFuzzerInitialize(int * /*argc*/, char *** /*argv*/)
{
  unsigned int count = 0;
  for (const std::string &input : Testing::valid_inputs())
    std::ofstream("corpus/sample-" + std::to_string(++count)) << input;
  return 0;
}

extern "C" int
LLVMFuzzerTestOneInput(const char *const data, const std::size_t size)
{
  Testing::parse_anything({data, size});
  return 0;
}
