#include "app/running.h"

namespace Testing
{
  TEST(Installation, ServesTheProgramAndAProjectOutsideTheCheckout)
  {
    const Outcome outcome = shell(Scratch(), R"(set -e
cmake --install ')" CORNERMG_BINARY_DIR R"(' --prefix installed
mv installed moved
cp -r moved/share/doc/cornermg/tutorials/step-1 project
cmake -S project -B project/build -DCMAKE_PREFIX_PATH="$PWD/moved"
cmake --build project/build
project/build/step-1
moved/bin/cornermg moved/share/doc/cornermg/parameter_files/l_shape.prm)");
    EXPECT_EQ(outcome.status, 0) << outcome.error;
    EXPECT_THAT(outcome.out,
                testing::AllOf(testing::ContainsRegex(
                                 "order[^\n]* (1\\.9|2\\.0)"),
                               testing::ContainsRegex("0\\.4019[23]")));
  }
} // namespace Testing
