#include <cornermg/mesh/domains.h>
#include <cornermg/multigrid/contraction.h>

#include <set>

#include "paper_table.h"

namespace Papers
{
  namespace
  {
    void
    check_sip(const std::string &table, const CycleType type)
    {
      DiscretizationSettings settings;
      settings.penalty        = 10;
      settings.grading        = std::pow(2., -1.5);
      settings.midpoint_basis = true;
      const auto method =
        make_discretization(Problem(paper_mesh("brenner_cui_sung")), "sip",
                            settings);
      Levels     fitted(method, SmootherType::richardson, 1. / 36);
      Levels     stated(method, SmootherType::richardson, 1. / 40);
      Comparison comparison;
      for (const Row &row : read_table(table, 2))
        {
          const MultigridSettings cycle = Levels::cycle(type, row.count("m"));
          const double            value =
            contraction_number(fitted.on(row.count("k")), cycle);
          comparison.check(row, "recomputed", value, 0.002);
          comparison.check(row, "published", value, 0.006,
                           row("k") <= 2 ? 0.006 : 0.03);
          if (!row.at("stated_damping").empty())
            comparison.check(row, "stated_damping",
                             contraction_number(stated.on(row.count("k")),
                                                cycle),
                             0.002);
        }
    }

    void
    check_morley(const std::string &table,
                 const CycleType    type,
                 const bool         is_l_shape)
    {
      Problem problem(is_l_shape ? paper_mesh("zhao_l_shape") :
                                   Domains::square(),
                      Equation::plate);
      problem.poisson_ratio = 0;
      DiscretizationSettings settings;
      settings.grading = 0.5;
      Levels levels(make_discretization(problem, "morley", settings),
                    SmootherType::richardson, 1. / 18);
      const std::set<std::array<unsigned int, 3>> misprints = {
        {1, 4, 20}, {1, 5, 70}, {3, 4, 80}, {5, 7, 40}, {5, 8, 36}, {6, 3, 11}};
      std::map<std::pair<unsigned int, unsigned int>, double> norms;
      Comparison                                              comparison;
      for (const Row &row : read_table(table, 3))
        {
          const auto [number, k, m] =
            std::array{row.count("table"), row.count("k"), row.count("m")};
          if (norms.count({k, m}) == 0)
            norms[{k, m}] =
              contraction_number(levels.on(is_l_shape ? k - 1 : k),
                                 Levels::cycle(type, m));
          const double value =
            norms[{k, m}] *
            (number > 4 ? 1 : std::pow(m, is_l_shape ? 0.5444837368 / 2 : 0.5));
          const bool has_better =
            row.find("converged") != row.end() && !row.at("converged").empty();
          comparison.check(row, has_better ? "converged" : "recomputed", value,
                           1e-3 * value);
          if (misprints.count({number, k, m}) > 0)
            continue;
          if (type != CycleType::v)
            comparison.check(row, "published", value, 1e-3 * value,
                             0.06 * value);
          else
            comparison.check(row, "published", value,
                             number == 3           ? 7e-3 * value :
                             number == 1 && m < 40 ? 2e-3 * value :
                                                     2e-4);
        }
    }
  } // namespace

  TEST(PaperBrennerCuiSung, Table52WCycle)
  {
    check_sip("sip_w_cycle", CycleType::w);
  }

  TEST(PaperBrennerCuiSung, Table53FCycle)
  {
    check_sip("sip_f_cycle", CycleType::f);
  }

  TEST(PaperBrennerCuiSung, Table54VCycle)
  {
    check_sip("sip_v_cycle", CycleType::v);
  }

  TEST(PaperZhao, Tables1And5VCycleSquare)
  {
    check_morley("morley_v_square", CycleType::v, false);
  }

  TEST(PaperZhao, Tables2And6FCycleSquare)
  {
    check_morley("morley_f_square", CycleType::f, false);
  }

  TEST(PaperZhao, Table3VCycleLShape)
  {
    check_morley("morley_v_lshape", CycleType::v, true);
  }

  TEST(PaperZhao, Table4FCycleLShape)
  {
    check_morley("morley_f_lshape", CycleType::f, true);
  }

  TEST(PaperZhao, Tables7And8WCycleSquare)
  {
    check_morley("morley_w_square", CycleType::w, false);
  }

  TEST(PaperBrannickLiZikatanov, CrackReference)
  {
    DiscretizationSettings settings;
    settings.grading = 0.2;
    const auto method =
      make_discretization(Problem(Domains::crack()), "continuous", settings);
    Levels     points(method, SmootherType::gauss_seidel, 0);
    Levels     lines(method, SmootherType::line, 0);
    Comparison comparison;
    for (const Row &row : read_table("crack_v_cycle", 6))
      {
        comparison.check(row, "energy_norm",
                         contraction_number(points.on(row.count("k") - 1)),
                         0.002);
        const double best = contraction_number(lines.on(row.count("k") - 1));
        EXPECT_LT(best, 0.40);
        comparison.check(row, "published", best, 1, 0);
      }
  }
} // namespace Papers
