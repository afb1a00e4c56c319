#include <deal.II/base/parameter_handler.h>

#include "app/entries.h"
#include "app/running.h"

namespace Testing
{
  namespace
  {
    using testing::ElementsAre;
    using testing::HasSubstr;
    using testing::IsEmpty;
    using Notices = std::vector<std::string>;

    std::string
    in_problem(const std::string &lines)
    {
      return "subsection Problem\n" + lines + "\nend\n";
    }

    /** The right-hand side that some lines give, and the notices about them. */
    std::pair<std::string, Notices>
    our_reading(const std::string &lines, const std::string &name = "case.prm")
    {
      Parameters parameters;
      parameters.parse(in_problem(lines), name);
      return {parameters.entries().problem.data.at("Right hand side"),
              parameters.entries().notices};
    }

    std::string
    deal_ii_reading(const std::string &lines)
    {
      dealii::ParameterHandler handler;
      handler.enter_subsection("Problem");
      handler.declare_entry("Right hand side", "1");
      handler.leave_subsection();
      handler.parse_input_from_string(in_problem(lines));
      return handler.get({"Problem"}, "Right hand side");
    }

    /** The working directory while this object lives. */
    class WorkingDirectory : public Scratch
    {
    public:
      WorkingDirectory()
      {
        std::filesystem::current_path(path);
        std::filesystem::create_directory("sub");
      }

      ~WorkingDirectory()
      {
        std::error_code ignored;
        std::filesystem::current_path(before, ignored);
      }

    private:
      std::filesystem::path before = std::filesystem::current_path();
    };

    const std::string set = "set Right hand side = ";
  } // namespace

  TEST(ParameterFiles, JoinLinesAsDealIIDoesAndQuoteWhatACommentHides)
  {
    for (const auto &[lines, n_notices] :
         std::vector<std::pair<std::string, std::size_t>>{
           {set + "3\n  # old value: \\\n" + set + "2", 1},
           {set + "3 # or \\  \n" + set + "2 \\\n + 2", 2},
           {set + "3 # a long com\\\nment", 1},
           {set + "3 + \\\n # 4 + \\\n 5", 1},
           {"# C:\\data\\\n\n" + set + "2", 0},
           {"# one \\\n# two\n" + set + "2", 0},
           {set + "1\\\n  2 + \\\n\\\n 3 # sum", 0},
           {set + "2\\\\\n", 0},
           {"SET Right hand side\t=\t2", 0}})
      {
        const auto [value, notices] = our_reading(lines);
        EXPECT_EQ(value, deal_ii_reading(lines)) << lines;
        EXPECT_EQ(notices.size(), n_notices) << lines;
      }
    EXPECT_THAT(our_reading(set + "3 # old: \\\n" + set + "2").second,
                ElementsAre(testing::AllOf(HasSubstr("case.prm, line 2"),
                                           HasSubstr(set + "2"))));
    EXPECT_REFUSED(our_reading("# in C:\\data\\\n" + set + "2"),
                   "line 2: The comment ends in a backslash");
    EXPECT_EQ(our_reading(set + "1 + \\ # first\n 2 # second").first, "1 + 2");
  }

  TEST(ParameterFiles, IncludeFromBesideThemOrFromTheWorkingDirectory)
  {
    const WorkingDirectory directory;
    directory.write("sub/common.prm", set + "7\\");
    for (const std::string name : {"common.prm", "sub/common.prm"})
      EXPECT_THAT(our_reading("include " + name, "sub/main.prm"),
                  testing::Pair("7", IsEmpty()));
    EXPECT_EQ(deal_ii_reading("include sub/common.prm"), "7");

    directory.write("common.prm", set + "8");
    EXPECT_THAT(our_reading("include common.prm", "sub/main.prm"),
                testing::Pair("7",
                              ElementsAre(HasSubstr("deal.II would take"))));
    EXPECT_THAT(our_reading("include common.prm", "./main.prm"),
                testing::Pair("8", IsEmpty()));

    // A file does not mean itself.
    directory.write("sub/common.prm", "include common.prm");
    EXPECT_EQ(our_reading("include sub/common.prm").first, "8");

    for (int i = 0; i < 10; ++i)
      directory.write(concatenate(i), concatenate("include ", i + 1));
    directory.write("10", set + "9");
    EXPECT_EQ(our_reading("include 0").first, "9");
    directory.write("10", "include 0");
    EXPECT_REFUSED(our_reading("include 0"), "Remove the cycle");
    EXPECT_REFUSED(our_reading("include none"),
                   "line 2: The included file 'none' does not exist");
    EXPECT_REFUSED(our_reading("include"), "Name a file");
  }

  TEST(ParameterFiles, ThatSetNothingSaySo)
  {
    for (const char *const text :
         {"", "\xEF\xBB\xBF\r\n", "# set Domain = square",
          "subsection Mesh\nend", "{}", R"({"Mesh": {}})",
          "<ParameterHandler/>"})
      {
        const Scratch scratch;
        Parameters    parameters;
        parameters.read(scratch.write("case.prm", text));
        std::ostringstream log;
        run(parameters, log, {{}, true});
        EXPECT_THAT(log.str(), HasSubstr("sets no parameter")) << text;
      }
  }

  TEST(ParameterFiles, TakeWholeNumbersInAnyNotation)
  {
    Parameters parameters;
    parameters.parse(
      R"({"Mesh": {"Refinements": 2.0}, "Output": {"Maximum cells": 1e6, "Directory": "1.0"}})");
    EXPECT_EQ(parameters.entries().mesh.refinements, 2U);
    EXPECT_EQ(parameters.entries().output.max_cells, 1000000U);
    EXPECT_EQ(parameters.entries().output.directory, "1.0");
    for (const char *const value : {"2.5", "-1.0", "4294967298.0", "1e300"})
      EXPECT_REFUSED(parameters.set("Mesh/Refinements", value),
                     "a whole number");
  }

  TEST(ParameterFiles, KeepALastBackslashWhenPrinted)
  {
    Parameters first;
    first.set("Output/Directory", "out\\");
    Parameters second;
    second.parse(first.print());
    EXPECT_EQ(second.entries().output.directory, "out\\");
  }

  TEST(ParameterFiles, ThatBreakTheGrammarGetTheirLineAndFix)
  {
    for (const auto &[text, words] :
         std::vector<std::pair<std::string, std::string>>{
           {"subsection Mesh\nset Domain = square",
            "line 2: The subsection 'Mesh' has no 'end'"},
           {"subsection Mesh\n\nsubsection Solver",
            "line 3: The subsection 'Mesh' is still open"},
           {"subsection Mesh\nend\nEnd", "line 3: This 'end' closes no"},
           {"subsection Mesh\nDomain = square\nend", "line 2: Cannot read"},
           {"subsection Mesh\nset Domain square\nend",
            "line 2: Write an entry as"},
           {"subsection Mesh\nsubsection Domain\nend\nset Domain = square\nset "
            "Domian = square",
            "line 5: There is no parameter"},
           {"set Domain = square", "Did you mean 'Mesh/Domain'?"}})
      {
        const std::string &file = text;
        EXPECT_REFUSED(Parameters().parse(file, "case.prm"), words);
      }
    EXPECT_EQ(our_reading("Set  Right hand   side={1|2} \\#\x01 \\ 3").first,
              "{1|2} #\x01 \\ 3");
  }
} // namespace Testing
