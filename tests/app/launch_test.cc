#include "app/running.h"

namespace Testing
{
  namespace
  {
    /** Writes a job for Trilinos, which needs MPI. */
    const std::string write_job = R"(cat >job.prm <<END
subsection Mesh
  set Refinements = 2
end
subsection Solver
  set Method = amg
end
END
)";
  } // namespace

  TEST(Launch, RunsSideBySideAllStartAndLeaveNothingBehind)
  {
    const Outcome outcome = shell(Scratch(), write_job + R"(set -e
mkdir temporary
seq 8 | TMPDIR="$PWD/temporary" xargs -P 8 -I @ "$cornermg" job.prm --set Output/Directory=out@ >log
ls out*/results.json | wc -l
ls -A temporary)");
    EXPECT_EQ(outcome.status, 0) << outcome.error;
    EXPECT_EQ(outcome.out, "8\n");
  }

  TEST(Launch, NeedsNoTemporaryDirectory)
  {
    // What a run cannot make, it cannot share with another or leave behind.
    const Outcome outcome =
      shell(Scratch(),
            write_job +
              R"(touch file; TMPDIR="$PWD/file" "$cornermg" job.prm)");
    EXPECT_EQ(outcome.status, 0);
    EXPECT_EQ(outcome.error, "");
  }

  TEST(Launch, StartsMpiOnlyWhereItIsNeeded)
  {
    // Open MPI cannot start with a transport that does not exist.
    const std::string run =
      write_job + R"(OMPI_MCA_pml=none "$cornermg" job.prm)";
    EXPECT_EQ(shell(Scratch(), run + " --set Solver/Method=cg").status, 0);
    EXPECT_NE(shell(Scratch(), run).status, 0);
  }
} // namespace Testing
