#include <nlohmann/json.hpp>

#include "app/running.h"

namespace Testing
{
  namespace
  {
    using testing::HasSubstr;

    nlohmann::json
    results_in(const std::filesystem::path &directory)
    {
      return nlohmann::json::parse(
        internal::read_file(directory / "results.json", "file"));
    }

    const std::string l_shape =
      "\"$cornermg\" '" CORNERMG_SOURCE_DIR "/parameter_files/l_shape.prm' ";
  } // namespace

  TEST(Program, WritesItsFilesAndRerunsFromThem)
  {
    const Scratch scratch;
    const Outcome first =
      shell(scratch, "\"$cornermg\" '" CORNERMG_SOURCE_DIR
                     "/parameter_files/conductor.prm' --set Mesh/Refinements=4 "
                     "--set 'Output/Directory=r\xC3\xA9sultats 1' "
                     "--set='Output/Maximum cells=3000'");
    ASSERT_EQ(first.status, 0) << first.error;
    EXPECT_THAT(first.out,
                testing::AllOf(HasSubstr("0.666667"), HasSubstr("zero flux"),
                               HasSubstr("The VTU file shows level 2")));
    const std::filesystem::path directory = scratch.path / "r\xC3\xA9sultats 1";
    for (const char *const name : {"solution.vtu", "report.html"})
      EXPECT_GT(std::filesystem::file_size(directory / name), 10000U);

    const nlohmann::json results = results_in(directory);
    EXPECT_EQ(results["format"], 1);
    EXPECT_EQ(results["corners"][0]["angle"], 270);
    const nlohmann::json &level = results["levels"].back();
    EXPECT_EQ(level["refinements"], 4);
    EXPECT_EQ(level["backend"], "lattice");
    for (const char *const key : {"mesh", "load", "setup", "solve"})
      EXPECT_GE(level["seconds"].at(key), 0);

    ASSERT_EQ(
      shell(scratch,
            "\"$cornermg\" r*/used_parameters.prm --set Output/Directory=again")
        .status,
      0);
    EXPECT_EQ(results_in(scratch.path / "again")["levels"].back()["energy"],
              level["energy"]);
  }

  TEST(Program, RefusesBadInputBeforeAnyWork)
  {
    const Scratch scratch;
    for (const auto &[command, words] :
         std::vector<std::pair<std::string, std::string>>{
           {"\"$cornermg\"", "Name a parameter file"},
           {"\"$cornermg\" missing.prm", "does not exist"},
           {l_shape + "--valdate", "Did you mean --validate?"},
           {l_shape + "--set Mesh/Refinements=20", "of memory"},
           {l_shape + "--set Output/Directory=/proc/none", "Cannot create"},
           {"ulimit -v 4000000; " + l_shape + "--set Mesh/Refinements=13",
            "or less"}})
      {
        const Outcome outcome = shell(scratch, command);
        EXPECT_EQ(outcome.status, 2) << command;
        EXPECT_THAT(outcome.error, HasSubstr(words));
        EXPECT_EQ(outcome.out, "");
      }
    EXPECT_THAT(shell(scratch, l_shape + "--validate").out,
                HasSubstr("The input is valid."));
    EXPECT_FALSE(std::filesystem::exists(scratch.path / "output"));
  }

  TEST(Program, NeverCallsAFailureSuccess)
  {
    const Scratch scratch;
    const Outcome slow =
      shell(scratch, l_shape + "--set 'Solver/Maximum iterations=3'");
    EXPECT_EQ(slow.status, 1);
    EXPECT_THAT(slow.error, HasSubstr("has not converged"));
    EXPECT_EQ(results_in(scratch.path / "output")["status"], "not converged");

    const Outcome limited = shell(scratch, "ulimit -d 700000; " + l_shape +
                                             "--set Problem/Accuracy=1e-15");
    EXPECT_EQ(limited.status, 1);
    EXPECT_THAT(limited.error, HasSubstr("was not reached"));
    EXPECT_NEAR(results_in(scratch.path /
                           "output")["corners"][0]["intensity_factor"]
                  .get<double>(),
                l_shape_factor, 1e-6);
  }

  TEST(Program, KeepsFinishedLevelsThroughAFullDiskOrAnInterrupt)
  {
    for (const auto &[command, words] :
         {std::pair("ulimit -f 6000; " + l_shape, "Cannot write"),
          std::pair(
            l_shape +
              "--set Mesh/Refinements=11 --set Solver/Threads=1 &\nuntil grep "
              "-qs '\"refinements\": 5' output/results.json; do sleep 0.01; "
              "done; kill -TERM $!; wait $!",
            "Interrupted")})
      {
        const Scratch scratch;
        const Outcome outcome = shell(scratch, command);
        EXPECT_EQ(outcome.status, 1);
        EXPECT_THAT(outcome.error, HasSubstr(words));
        const nlohmann::json results = results_in(scratch.path / "output");
        EXPECT_EQ(results["status"], "incomplete");
        EXPECT_GE(results["levels"].size(), 5U);
        EXPECT_EQ(shell(scratch, "ls output | grep -c part").out, "0\n");
      }
  }

  TEST(Program, RunsUnderMpirunWithOneLogAndOneMessage)
  {
    const Scratch     scratch;
    const std::string command =
      "mpirun --oversubscribe -np 3 " + l_shape + "--set Mesh/Refinements=5 ";
    const auto count = [](const std::string &text, const std::string &word) {
      return text.find(word) == std::string::npos ? 0 :
             text.find(word) == text.rfind(word)  ? 1 :
                                                    2;
    };
    const Outcome solved = shell(scratch, command);
    ASSERT_EQ(solved.status, 0) << solved.error;
    EXPECT_EQ(count(solved.out, "Wrote"), 1);
    EXPECT_THAT(internal::read_file(scratch.path / "output/solution.pvtu",
                                    "file"),
                HasSubstr("solution.2.vtu"));

    // All ranks find the first fault; only the last rank meets the second.
    const Outcome everywhere =
      shell(scratch, command + "--set Mesh/Domain=none");
    EXPECT_EQ(everywhere.status, 2);
    EXPECT_EQ(count(everywhere.error, "cornermg: "), 1);
    const Outcome on_one_rank =
      shell(scratch,
            "rm output/solution.2.vtu; mkdir -p output/solution.2.vtu/full; " +
              command);
    EXPECT_EQ(on_one_rank.status, 1);
    EXPECT_EQ(count(on_one_rank.error, "cornermg: "), 1);
    EXPECT_THAT(on_one_rank.error, HasSubstr("solution.2.vtu"));
  }
} // namespace Testing
