#ifndef cornermg_tests_app_running_h
#define cornermg_tests_app_running_h

#include <cornermg/app/driver.h>
#include <cornermg/base/files.h>

#include <sys/wait.h>

#include "base/helpers.h"

namespace Testing
{
  using Settings = std::vector<std::pair<std::string, std::string>>;

  /** Run a file of parameter_files/, or with an empty name the defaults. */
  inline Results
  run_file(const std::string  &name,
           const Settings     &settings     = {},
           const Communicator &communicator = {})
  {
    const Scratch scratch;
    Parameters    parameters;
    if (!name.empty())
      parameters.read(source_directory / "parameter_files" / name);
    parameters.set("Output/Directory", scratch.path.string());
    parameters.set("Output/Write solution", "false");
    for (const auto &[path, value] : settings)
      parameters.set(path, value);
    std::ostringstream log;
    return run(parameters, log, {communicator});
  }

  inline PartResult
  part_of(const Results &results, const std::string &name)
  {
    for (const PartResult &part : results.parts)
      if (part.name == name)
        return part;
    throw std::runtime_error("There is no part " + name);
  }

  /** The error bar holds the true value, and is no wider than @p widest. */
  inline void
  expect_inside(const Estimate &estimate,
                const double    truth,
                const double    widest)
  {
    EXPECT_NEAR(estimate.value, truth,
                estimate.error + 1e-12 * std::abs(truth));
    EXPECT_LE(estimate.error, widest);
  }

  struct Outcome
  {
    int         status;
    std::string out;
    std::string error;
  };

  /**
   * Run a shell command in a scratch directory, outside the MPI job of the
   * tests. It is also the command's temporary directory, so that mpirun shares
   * none with other tests.
   */
  inline Outcome
  shell(const Scratch &scratch, const std::string &command)
  {
    scratch.write("command.sh", command);
    const int status = std::system(
      concatenate("cd '", scratch.path.string(),
                  "' && env -i PATH=\"$PATH\" HOME=\"$HOME\" TMPDIR=\"$PWD\" "
                  "OMPI_ALLOW_RUN_AS_ROOT=1 "
                  "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_btl=self,vader "
                  "OMPI_MCA_pml=ob1 cornermg='" CORNERMG_BINARY_DIR
                  "/cornermg' timeout 900 bash command.sh >stdout 2>stderr")
        .c_str());
    return {WEXITSTATUS(status),
            internal::read_file(scratch.path / "stdout", "file"),
            internal::read_file(scratch.path / "stderr", "file")};
  }
} // namespace Testing

#endif
