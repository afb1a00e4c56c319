#include "app/running.h"

namespace Testing
{
  namespace
  {
    using testing::AllOf;
    using testing::ContainsRegex;
    using testing::HasSubstr;
    using testing::Not;

    /** Run a script beside an installation, which has been moved to `moved`. */
    Outcome
    with_installation(const Scratch &scratch, const std::string &script)
    {
      return shell(scratch, R"(set -e
cmake --install ')" CORNERMG_BINARY_DIR R"(' --prefix installed >/dev/null
mv installed moved
export CMAKE_PREFIX_PATH="$PWD/moved" DEAL_II_DIR=')" CORNERMG_DEAL_II_DIR
                            "'\n" +
                              script);
    }

    bool
    has_flavor(const std::string &flavor)
    {
      return std::string(CORNERMG_FLAVORS).find(flavor) != std::string::npos;
    }

    /** A classic deal.II project, with some lines after its program's. */
    std::string
    classic_project(const std::string &lines)
    {
      return R"(cmake_minimum_required(VERSION 3.13.4)
find_package(deal.II 9.4 REQUIRED HINTS $ENV{DEAL_II_DIR})
find_package(CornerMG REQUIRED)
deal_ii_initialize_cached_variables()
project(program LANGUAGES CXX)
add_executable(program program.cc)
)" + lines;
    }
  } // namespace

  TEST(Installation, ServesTheProgramAndAClassicProjectInItsDefaultBuildType)
  {
    // deal.II's default is Debug wherever it has a debug library.
    const Outcome outcome = with_installation(Scratch(), R"(
cp -r moved/share/doc/cornermg/tutorials/step-1 project
cmake -S project -B project/build
cmake --build project/build
echo 'set Refinements = 5' >five.prm
project/build/step-1 five.prm
printf 'libraries: '
ldd project/build/step-1 | grep -ci 'libdeal.ii.*=>'
moved/bin/cornermg moved/share/doc/cornermg/parameter_files/l_shape.prm)");
    if (CORNERMG_DEAL_II_HAS_DEBUG && !has_flavor("debug"))
      {
        EXPECT_THAT(outcome.error, HasSubstr("-DCMAKE_BUILD_TYPE=Release"));
        return;
      }
    EXPECT_EQ(outcome.status, 0) << outcome.error;
    EXPECT_THAT(outcome.out, AllOf(ContainsRegex("order (1\\.9|2\\.0)"),
                                   HasSubstr("libraries: 1\n"),
                                   ContainsRegex("0\\.4019[23]")));
  }

  TEST(Installation, StopsAProjectThatWouldLoadBothLibrariesOfDealII)
  {
    if (CORNERMG_DEAL_II_HAS_DEBUG + CORNERMG_DEAL_II_HAS_RELEASE < 2)
      GTEST_SKIP() << "This deal.II has one library.";
    const std::string other = has_flavor("debug") ? "RELEASE" : "DEBUG";
    const Scratch     scratch;
    scratch.write("program.cc", "");
    scratch.write("CMakeLists.txt",
                  classic_project("deal_ii_setup_target(program " + other + R"()
add_library(between INTERFACE)
target_link_libraries(between INTERFACE CornerMG::cornermg)
target_link_libraries(program between))"));
    const Outcome outcome =
      with_installation(scratch, "cmake -S . -B build 2>&1 | tr -s ' \\n' ' '");
    EXPECT_THAT(outcome.out,
                AllOf(HasSubstr("would crash"),
                      Not(HasSubstr("Generating done")),
                      HasSubstr(has_flavor("debug") && has_flavor("release") ?
                                  "Link CornerMG::cornermg_release" :
                                  "-DCORNERMG_BOTH_FLAVORS=ON")));
  }

  TEST(Installation, RefusesUnsupportedVectorsAtCompileTime)
  {
    const Scratch scratch;
    scratch.write("program.cc", R"(
#include <cornermg/multigrid/multigrid_solver.h>
#include <cornermg/multigrid/transfer.h>
#include <deal.II/lac/block_vector.h>
template class CornerMG::MultigridSolver<dealii::Vector<float>>;
CornerMG::MGTransferGraded<dealii::BlockVector<double>> transfer;)");
    scratch.write("CMakeLists.txt",
                  classic_project(
                    "target_link_libraries(program CornerMG::cornermg)"));
    const Outcome outcome =
      with_installation(scratch, "cmake -S . -B build\ncmake --build build");
    EXPECT_THAT(outcome.error, AllOf(HasSubstr("static assert"),
                                     HasSubstr("This solver takes"),
                                     HasSubstr("multigrid classes take")));
  }

  TEST(Installation, NamesADealIIThatIsMissingOrOtherOrNewer)
  {
    const Scratch scratch;
    scratch.write("CMakeLists.txt", R"(cmake_minimum_required(VERSION 3.22)
project(program LANGUAGES CXX)
find_package(CornerMG REQUIRED))");
    // A package that passes for a later release of the installed deal.II.
    std::filesystem::create_directory(scratch.path / "newer");
    scratch.write(
      "newer/deal.IIConfigVersion.cmake",
      "set(PACKAGE_VERSION 9.9.0)\nset(PACKAGE_VERSION_COMPATIBLE TRUE)");
    scratch.write(
      "newer/deal.IIConfig.cmake",
      "include(" CORNERMG_DEAL_II_CONFIG
      ")\nset(DEAL_II_VERSION 9.9.0)\nset(DEAL_II_VERSION_MINOR 9)");
    const Outcome outcome = with_installation(scratch, R"(
for folder in nowhere newer; do
  DEAL_II_DIR=$PWD/$folder cmake -S . -B build 2>&1 | tr -s ' \n' ' '
done)");
    EXPECT_THAT(outcome.out,
                AllOf(HasSubstr("nowhere, which holds no deal.II"),
                      HasSubstr("and this is 9.9.0"),
                      HasSubstr("the project uses deal.II 9.9.0")));
  }
} // namespace Testing
