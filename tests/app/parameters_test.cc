
#include "app/job_input.h"
#include "app/running.h"

namespace Testing
{
  using internal::Job;

  namespace
  {
    Job
    job_of(const std::string &text)
    {
      Parameters parameters;
      parameters.parse(text, "case.prm");
      Job job;
      read_job(parameters.entries(), job);
      return job;
    }

    std::string
    entry(const std::string &section, const std::string &line)
    {
      return "subsection " + section + "\n set " + line + "\nend\n";
    }
  } // namespace

  TEST(Parameters, AllFormatsGiveTheSameValues)
  {
    Parameters clean;
    clean.set("Mesh/Refinements", "3");
    clean.set("Problem/Right hand side", "x < 1");
    clean.set("Solver/Cycle", "W");
    clean.set("Output/Directory", "caf\xC3\xA9 #1");
    for (
      const std::string &text :
      {clean.print("prm"), clean.print("json"), clean.print("xml"),
       std::string("\xEF\xBB\xBFsubsection Mesh\r\n\tset\tRefinements=3 # "
                   "three\r\nend\r\nsubsection Problem\r\nset Right  hand side "
                   "= x \\\r\n  < 1\r\nend\r\nsubsection Solver\r\nset Cycle = "
                   "w\r\nend\r\nsubsection Output\r\nset Directory = "
                   "caf\xC3\xA9 \\#1\r\nend"),
       std::string(
         R"({"Mesh": {"Refinements": 3}, "Problem": {"Right hand side": {"value": "x < 1"}}, "Solver": {"Cycle": "w"}, "Output": {"Directory": "caf)"
         "\xE9"
         R"( #1"}})")})
      {
        Parameters read;
        read.parse(text);
        EXPECT_EQ(read.print(), clean.print()) << text;
      }
  }

  TEST(Parameters, FaultsHaveTheirFileLineAndFix)
  {
    EXPECT_REFUSED(job_of(entry("Mesh", "Refinments = 2")),
                   "case.prm, line 2: There is no parameter 'Mesh/Refinments'. "
                   "Did you mean 'Mesh/Refinements'?");
    EXPECT_REFUSED(job_of("{\n\"Mesh\": {\n\"Domian\": \"square\"}}"),
                   "line 3: There is no parameter 'Mesh/Domian'");
    EXPECT_REFUSED(
      job_of("subsection Solvr\nend"),
      "line 1: There is no subsection 'Solvr'. Did you mean 'Solver'?");
    EXPECT_REFUSED(job_of(entry("Boundary", "Dirichlet = lefft: 1")),
                   "case.prm, line 2: Boundary/Dirichlet: There is no part "
                   "'lefft'. Did you mean 'left'?");
    for (const auto &[section, line, words] :
         std::vector<std::array<std::string, 3>>{
           {"Mesh", "Refinements = 2.5", "a whole number"},
           {"Mesh", "Domain = sqare", "Did you mean 'square'?"},
           {"Mesh", "Domain = nowhere.msh", "no file"},
           {"Mesh", "Grading = 0.7", "0.5"},
           {"Mesh", "Polygon = 0,0; 1,0; 0,1", "only with"},
           {"Problem", "Right hand side = 1,5", "with a point"},
           {"Problem", "Right hand side = log(x)", "not finite"},
           {"Problem", "Poisson ratio = 0,3", "with a point"},
           {"Problem", "Coefficient = steel: 2", "no region"},
           {"Problem", "Thickness = 2", "no meaning"},
           {"Boundary", "Dirichlet = all: 0; top: 1", "two conditions"},
           {"Boundary", "Dirichlet = 0", "all: value"},
           {"Boundary", "Neumann = all: 0", "must balance"},
           {"Boundary", "Clamped = left", "does not fit"},
           {"Discretization", "Method = morly", "Did you mean 'morley'?"},
           {"Discretization", "Method = morley", "for this equation"},
           {"Solver", "Damping = 0.5", "richardson"},
           {"Output", "Points = 0.5, -0.5", "outside"},
           {"Output", "Points = 0,5, 0,5", "not a point"}})
      {
        const std::string text = entry(section, line);
        EXPECT_REFUSED(job_of(text), words);
      }
  }

  TEST(Parameters, ChooseTheBackEndAndTheRigidity)
  {
    EXPECT_EQ(job_of("").backend, "lattice");
    EXPECT_EQ(job_of(entry("Problem", "Coefficient = x < 0 ? 1 : 2")).backend,
              "lattice");
    EXPECT_EQ(job_of(entry("Problem", "Coefficient = x < 0 ? 1 : 2") +
                     entry("Discretization", "Method = crouzeix-raviart"))
                .backend,
              "assembled");
    EXPECT_EQ(job_of(entry("Solver", "Smoother = Chebyshev")).backend,
              "assembled");
    EXPECT_REFUSED(job_of(
                     entry("Solver", "Method = amg\nset Backend = lattice")),
                   "needs a matrix");
    const Job plate = job_of(entry(
      "Problem",
      "Equation = plate\nset Young modulus = 210e9\nset Thickness = 0.01"));
    EXPECT_NEAR(plate.discretization->problem().coefficient(0, {}),
                210e3 / (12 * 0.91), 1e-8);
  }

  TEST(Parameters, TheReferenceIsUpToDate)
  {
    EXPECT_EQ(internal::read_file(source_directory / "docs/parameters.md",
                                  "file"),
              Parameters().print("markdown"))
      << "Run: build/cornermg --print-parameters=markdown > docs/parameters.md";
  }
} // namespace Testing
