#include <cornermg/base/text.h>

#include <regex>

#include "app/running.h"

namespace Testing
{
  namespace
  {
    using testing::DoubleNear;
    using testing::Each;
    using testing::ElementsAre;
    using testing::HasSubstr;
    using testing::Le;

    /** A run of a tutorial's program. */
    class Step
    {
    public:
      Step(const std::string &program,
           const std::string &parameters,
           const unsigned int n_ranks = 1)
      {
        scratch.write("step.prm", parameters + "\n");
        const Outcome outcome =
          shell(scratch,
                concatenate(n_ranks > 1 ?
                              concatenate("mpirun --oversubscribe -np ",
                                          n_ranks) :
                              "",
                            " '" CORNERMG_BINARY_DIR "/tutorials/",
                            program.substr(0, program.find('-', 5)), "/",
                            program, "' step.prm"));
        EXPECT_EQ(outcome.status, 0) << outcome.error;
        out = outcome.out;
      }

      /**
       * The numbers that stand for the `#` wherever the output has a phrase.
       */
      std::vector<double>
      all(std::string phrase) const
      {
        const std::regex pattern(
          phrase.replace(phrase.find('#'), 1, "([-+.0-9e]+)"));
        std::vector<double> numbers;
        for (std::sregex_iterator match(out.begin(), out.end(), pattern), end;
             match != end; ++match)
          numbers.push_back(std::stod((*match)[1]));
        EXPECT_FALSE(numbers.empty()) << out;
        return numbers;
      }

      double
      last(const std::string &phrase) const
      {
        const std::vector<double> numbers = all(phrase);
        return numbers.empty() ? NAN : numbers.back();
      }

      bool
      wrote(const std::string &name) const
      {
        return std::filesystem::exists(scratch.path / name);
      }

    private:
      Scratch     scratch;
      std::string out;
    };
  } // namespace

  TEST(Tutorials, Step1RestoresTheOrderOfTheStockProgram)
  {
    const Step graded("step-1", "set Refinements = 6");
    EXPECT_NEAR(graded.last("order #"), 2, 0.05);
    EXPECT_THAT(graded.all("# iterations"), Each(Le(8)));
    EXPECT_TRUE(graded.wrote("solution-6.vtu"));

    // Without grading, the order falls toward 4/3.
    const std::vector<double> stock =
      Step("step-1-stock", "set Refinements = 7").all("order #");
    EXPECT_TRUE(std::is_sorted(stock.rbegin(), stock.rend()));
    EXPECT_LT(stock.at(3), 1.6);
  }

  TEST(Tutorials, Step1ShowsItsTenLines)
  {
    const std::filesystem::path folder = source_directory / "tutorials/step-1";
    const std::string           difference =
      shell(Scratch(),
            "cd '" + folder.string() +
              "'; diff -U0 step-1-stock.cc step-1.cc | grep '^[-+][^-+]'")
        .out;
    const std::vector<std::string> lines = internal::split(difference, '\n');
    for (const char sign : {'+', '-'})
      EXPECT_THAT(std::count_if(lines.begin(), lines.end(),
                                [&](const std::string &line) {
                                  return line[0] == sign;
                                }),
                  testing::AllOf(testing::Gt(0), Le(10)));
    EXPECT_THAT(internal::read_file(folder / "README.md", "file"),
                HasSubstr("```diff\n" + difference + "```"));
  }

  TEST(Tutorials, Step2ConvergesUniformly)
  {
    const Step step("step-2", "set Refinements = 6");
    EXPECT_NEAR(step.last("order #"), 2, 0.1);
    const std::vector<double> iterations = step.all("# iterations");
    EXPECT_LE(iterations.at(3), iterations.at(1) + 1);
    EXPECT_TRUE(step.wrote("solution-6.vtu"));
  }

  TEST(Tutorials, Step3GivesGudisErrors)
  {
    // The column accurate_quadrature of the table.
    const Step step("step-3", "set Refinements = 6");
    EXPECT_THAT(step.all("error #"),
                ElementsAre(DoubleNear(2.481952e-3, 1e-6),
                            DoubleNear(6.214491e-4, 1e-6),
                            DoubleNear(1.554235e-4, 1e-6),
                            DoubleNear(1.554235e-4, 1e-6)));
    EXPECT_THAT(step.all("# iterations"), Each(Le(15)));
  }

  TEST(Tutorials, Step4GivesTheSeriesSolutions)
  {
    const Step force("step-4", "set Refinements = 7");
    EXPECT_NEAR(force.last("deflection #"), 0.01160084, 5e-5);
    EXPECT_THAT(force.all("# iterations"), Each(Le(15)));

    // The error is in h², so two levels give the limit.
    const std::string pressure =
      "set Refinements = 5\nset Force = 0\nset Pressure = 1\nset Clamped = ";
    for (const auto &[is_clamped, deflection] :
         {std::pair("false", 0.00406235), std::pair("true", 0.00126532)})
      {
        const std::vector<double> values =
          Step("step-4", pressure + is_clamped).all("deflection #");
        EXPECT_NEAR((4 * values.at(1) - values.at(0)) / 3, deflection, 2e-6);
      }
  }

  TEST(Tutorials, Step5GivesTheFactorOfTheSector)
  {
    const Step step("step-5", "set Refinements = 7");
    EXPECT_NEAR(step.last("limit: #"), 9 / (8 * pi), step.last("\\+- #"));
    EXPECT_LT(step.last("\\+- #"), 1e-5);
    EXPECT_THAT(step.all("# iterations"), Each(Le(15)));
  }

  TEST(Tutorials, Step6AgreesWithTheProgram)
  {
    const Step step("step-6", "set Refinements = 5", 3);
    EXPECT_NEAR(l_shape_energy - step.last("error #"),
                run_file("", {{"Mesh/Refinements", "5"}}).levels.back().energy,
                1e-6);
    EXPECT_THAT(step.all("# iterations"), Each(Le(12)));
    EXPECT_TRUE(step.wrote("solution_5.pvtu"));
  }

  TEST(Tutorials, Step7HasTheOptimalOrder)
  {
    const Step step("step-7", "set Refinements = 4", 2);
    EXPECT_NEAR(step.last("order #"), 2, 0.1);
    EXPECT_LT(step.last("error #"), 3e-4);
    EXPECT_TRUE(step.wrote("solution_4.pvtu"));
  }

  TEST(Tutorials, Step8GivesAnEquationOfItsOwnAllThatTheProgramHas)
  {
    const std::filesystem::path folder = source_directory / "tutorials/step-8";
    const std::string text = internal::read_file(folder / "step-8.cc", "file");
    EXPECT_LT(std::count(text.begin(), text.end(), '\n'), 80);
    const std::string fin = "include " + (folder / "fin.prm").string() + "\n";
    const Step        lattice("step-8",
                              fin + "subsection Mesh\nset Refinements = 5\nend");
    const Step        assembled(
             "step-8", fin + "subsection Mesh\nset Refinements = 5\nend\nsubsection "
                                    "Solver\nset Backend = assembled\nend");
    EXPECT_NEAR(lattice.last("Neumann +#"), 2. / 3, 1e-6);
    EXPECT_NEAR(lattice.last("taken in\n +1 +#"),
                assembled.last("taken in\n +1 +#"), 1e-4);

    // A straight fin of the length L takes in k t m tanh(m L) for each width
    // and degree, with m² = 2 h / (k t).
    const Step straight(
      "step-8",
      fin + "subsection Mesh\nset Polygon = 0,0; 0.1,0; 0.1,0.1; 0,0.1\nend");
    const double m = std::sqrt(125);
    EXPECT_NEAR(straight.last("taken in\n +1 +#"),
                0.4 * m * std::tanh(0.1 * m) * 0.1 * 60, 1e-6);
  }

  TEST(Tutorials, Step9GainsADigitWithEachDegree)
  {
    const Step step("step-9", "set Degree = 6\nset Accuracy = 1e-9");
    const std::vector<double> energies = step.all("energy #");
    ASSERT_EQ(energies.size(), 3);
    for (unsigned int k = 0; k < 3; ++k)
      EXPECT_NEAR(energies[k], 0.214075802686, 1e-3 * std::pow(0.01, k));
    EXPECT_TRUE(step.wrote("solution.vtu"));
  }

  TEST(Tutorials, Step10GivesTheFactorOfTheCrackedSquare)
  {
    const Step step("step-10", "set Refinements = 7");
    EXPECT_NEAR(step.all("limit #").at(0), 3.008758465 * std::sqrt(pi / 2),
                2e-3);
    EXPECT_NEAR(step.all(", T #").back(), 0.6670476, 5e-3);
    EXPECT_TRUE(step.wrote("solution.vtu"));
  }

  TEST(Tutorials, Step11EnclosesTheEigenvaluesOfTheLShape)
  {
    const Step step("step-11", "set Refinements = 5\nset Count = 3");
    const std::array<double, 3> exact = {9.63972384, 15.19725193, 2 * pi * pi};
    for (unsigned int k = 0; k < 3; ++k)
      {
        EXPECT_NEAR(step.all("from #").at(k), 0.995 * exact[k],
                    0.005 * exact[k]);
        EXPECT_NEAR(step.all("to #").at(k), 1.005 * exact[k], 0.005 * exact[k]);
      }
    EXPECT_TRUE(step.wrote("solution.vtu"));
  }
} // namespace Testing
