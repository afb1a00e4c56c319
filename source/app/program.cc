#include <cornermg/app/driver.h>
#include <cornermg/app/program.h>
#include <cornermg/base/text.h>

#include <deal.II/base/mpi.h>

#include <unistd.h>

#include <iostream>

#include "app/failure.h"
#include "app/launch.h"
#include "base/mpi_starter.h"

namespace
{
  using namespace CornerMG;

  constexpr const char *usage =
    R"(Usage: cornermg FILE [--set 'Section/Name=value']... [--validate]
       cornermg [FILE] --print-parameters[=prm|json|xml|markdown]
       cornermg --help | --version

Solves diffusion, torsion, elasticity or a Kirchhoff plate on a plane domain
with corners and cracks, or finds its eigenvalues or buckling loads. FILE is a
parameter file in the format .prm, JSON or XML. Under mpirun the ranks share the work.

  --set 'Mesh/Refinements=9'  Override an entry of the file.
  --validate                  Check the input and list the corners; solve nothing.
  --print-parameters          Print every parameter with its description.

Exit status: 0 solved, 1 not converged or failed, 2 bad input.
)";

  struct CommandLine
  {
    explicit CommandLine(const std::vector<std::string> &arguments)
    {
      for (std::size_t i = 0; i < arguments.size(); ++i)
        {
          const std::string &argument = arguments[i];
          const std::size_t  equals   = argument.find('=');
          const std::string  option   = argument.substr(0, equals);
          if (option == "--set")
            {
              const std::string setting =
                equals != std::string::npos ? argument.substr(equals + 1) :
                i + 1 < arguments.size()    ? arguments[++i] :
                                              "";
              internal::require(setting.find('=') != std::string::npos,
                                "--set needs an entry with a value, as in "
                                "--set 'Mesh/Refinements=9'.");
              settings.emplace_back(setting.substr(0, setting.find('=')),
                                    setting.substr(setting.find('=') + 1));
            }
          else if (option == "--print-parameters")
            print_format = equals == std::string::npos ?
                             "prm" :
                             internal::lower_case(argument.substr(equals + 1));
          else if (argument == "--validate")
            validate = true;
          else if (argument == "--help" || argument == "-h")
            answer = usage;
          else if (argument == "--version")
            answer = "cornermg " CORNERMG_VERSION
                     " on deal.II " DEAL_II_PACKAGE_VERSION "\n";
          else
            {
              internal::require(argument.rfind('-', 0) != 0,
                                "There is no option ",
                                internal::quote(argument), ". Did you mean ",
                                internal::nearest_name(option,
                                                       {"--set", "--validate",
                                                        "--print-parameters",
                                                        "--help", "--version"}),
                                "?");
              internal::require(
                file.empty(), "There are two parameter files, ",
                internal::quote(file), " and ", internal::quote(argument),
                ". Give one, and put quotes around a --set with spaces.");
              file = argument;
            }
        }
      internal::require(!file.empty() || !answer.empty() || print_format,
                        "Name a parameter file.\n\n", usage);
    }

    std::string                                      file;
    std::vector<std::pair<std::string, std::string>> settings;
    std::optional<std::string>                       print_format;
    std::string                                      answer;
    bool                                             validate = false;
  };

  void
  execute(const CommandLine &command, const Communicator &world)
  {
    Parameters parameters;
    if (command.answer.empty() && !command.file.empty())
      parameters.read(command.file);
    for (const auto &[path, value] : command.settings)
      parameters.set(path, value);
    if (!command.answer.empty() || command.print_format)
      {
        if (world.rank() == 0)
          std::cout << (command.answer.empty() ?
                          parameters.print(*command.print_format) :
                          command.answer);
        return;
      }
    // mpirun looks like a terminal even when its output goes to a file.
    const Results results =
      run(parameters, std::cout,
          {world, command.validate,
           isatty(STDOUT_FILENO) != 0 && !internal::is_under_mpirun()});
    internal::require<ExcNotConverged>(results.failure.empty(),
                                       results.failure);
  }
} // namespace

int
CornerMG::run_program(const int argc, char **argv)
{
  // The caller's own classes may need MPI.
  return internal::run_program(argc, argv, false);
}

int
CornerMG::internal::run_program(const int  argc,
                                char     **argv,
                                const bool may_defer_mpi)
{
  prepare_mpi();
  const bool is_deferred = may_defer_mpi && !is_under_mpirun();
  std::optional<dealii::Utilities::MPI::MPI_InitFinalize> mpi;
  const MpiStarter                                        starter([&]() {
    // PETSc would take the options for its own.
    int n_passed = 1;
    mpi.emplace(n_passed, argv);
    // It has put in signal handlers too.
    handle_interrupts(Communicator(MPI_COMM_WORLD).size() == 1);
  });
  if (!is_deferred)
    require_mpi("The program");
  const Communicator world =
    is_deferred ? Communicator() : Communicator(MPI_COMM_WORLD);
  const FailureChannel failures(world);
  internal::handle_interrupts(world.size() == 1);
  const auto fail_with = [&](const int status, const std::string &message) {
    std::cout.flush();
    failures.report(message, status);
    return status;
  };
  try
    {
      execute(CommandLine({argv + 1, argv + argc}), world);
      return 0;
    }
  catch (const ExcInvalidInput &error)
    {
      return fail_with(2, error.what());
    }
  catch (const std::bad_alloc &)
    {
      return fail_with(1, "The memory has run out. The output directory holds "
                          "the levels that were finished. Refine less.");
    }
  catch (const std::exception &error)
    {
      return fail_with(1, error.what());
    }
}
