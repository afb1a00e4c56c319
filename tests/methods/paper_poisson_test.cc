#include <cornermg/base/deal_ii.h>
#include <cornermg/corners/singular_function.h>
#include <cornermg/multigrid/contraction.h>
#include <cornermg/multigrid/multigrid_solver.h>

#include <deal.II/dofs/dof_accessor.h>

#include "paper_table.h"

namespace Papers
{
  namespace
  {
    using Vector = dealii::Vector<double>;

    template <typename Visitor>
    void
    for_each_cell(const AssembledBackend &backend, const Visitor &visit)
    {
      std::vector<dealii::types::global_dof_index> dofs(3);
      for (const auto &cell : backend.dof_handler().active_cell_iterators())
        {
          cell->get_dof_indices(dofs);
          visit(to_triangle(cell), dofs, cell);
        }
    }

    Vector
    solve(const Hierarchy &hierarchy, const Vector &load)
    {
      SolverSettings settings;
      settings.tolerance = 1e-13;
      Vector x(load.size());
      EXPECT_TRUE(
        MultigridSolver<Vector>(hierarchy, Levels::cycle(CycleType::w, 4))
          .solve(x, load, settings)
          .converged);
      return x;
    }

    double
    energy_norm(const LevelMatrix &matrix, const Vector &vector)
    {
      Vector product(vector.size());
      matrix.vmult(product, vector);
      return std::sqrt(product * vector);
    }

    std::shared_ptr<const Discretization>
    penalty_method(const bool is_union_jack)
    {
      // On the second mesh the paper's h² is twice the area of a cell.
      DiscretizationSettings settings;
      settings.penalty = is_union_jack ? 0.5 : 1;
      return make_discretization(
        Problem(paper_mesh(is_union_jack ? "gudi_figure_2" : "gudi_figure_1")),
        "penalty", settings);
    }

    /**
     * The paper's measure: a ratio of successive errors from all ones, once it
     * settles.
     */
    double
    settled_ratio(const Hierarchy &hierarchy, const MultigridSettings &cycle)
    {
      const MultigridSolver<Vector> solver(hierarchy, cycle);
      const Vector                  zero(solver.matrix().m());
      Vector                        error(zero);
      error                      = 1;
      std::vector<double> ratios = {0};
      for (unsigned int n = 1; n < 200; ++n)
        {
          const double before = energy_norm(solver.matrix(), error);
          solver.step(error, zero);
          ratios.push_back(energy_norm(solver.matrix(), error) / before);
          if (n >= 3 && n % 2 == 1 &&
              std::abs(ratios[n] - ratios[n - 2]) < 0.01)
            break;
        }
      return ratios.back();
    }

    void
    check_penalty_cycle(const std::string &table,
                        const CycleType    type,
                        const bool         is_union_jack)
    {
      Levels     levels(penalty_method(is_union_jack), SmootherType::richardson,
                        0.2);
      Comparison comparison;
      for (const Row &row : read_table(table, 3))
        {
          const auto [k, m] = std::pair(row.count("k"), row.count("m"));
          const MultigridSettings cycle = Levels::cycle(type, m);
          comparison.check(row, "energy_norm",
                           contraction_number(levels.on(k), cycle),
                           1e-3 * row("energy_norm"));
          const bool is_lost_in_round_off =
            type == CycleType::w &&
            ((m == 4 && (k == 3 || k == 4)) || (m == 5 && k == 4));
          if (is_lost_in_round_off)
            continue;
          const double ratio = settled_ratio(levels.on(k), cycle);
          comparison.check(row, "recomputed", ratio, 1e-4);
          comparison.check(row, "published", ratio, 1e-4);
        }
    }

    /** The errors of Gudi's Table 1, with the paper's quadrature rules. */
    std::map<std::string, double>
    penalty_errors(Levels &levels, const unsigned int k)
    {
      const Hierarchy &hierarchy = levels.on(k);
      const double     h         = std::ldexp(0.5, -static_cast<int>(k));
      const auto       u = [](const Vec2 p) { return std::exp(p.x + p.y); };
      Vector           load(hierarchy.held.size());
      for_each_cell(levels.backend, [&](const Triangle &t, const auto &dofs,
                                        const auto &cell) {
        for (unsigned int f = 0; f < 3; ++f)
          {
            load[dofs[f]] -= 2 * u(t.center()) * t.area() / 3;
            for (unsigned int end = 0; end < 2 && cell->at_boundary(f); ++end)
              load[dofs[(f + end) % 3]] +=
                u(t.point(reference_face_point(f, 0.5))) * norm(t.face(f)) /
                (2 * h * h);
          }
      });
      const Vector x = solve(hierarchy, load);

      double energy = 0;
      double l2     = 0;
      for_each_cell(levels.backend, [&](const Triangle &t, const auto &dofs,
                                        const auto &cell) {
        const Quadratic computed{
          {x[dofs[0]], x[dofs[1]] - x[dofs[0]], x[dofs[2]] - x[dofs[0]]}};
        const auto square = [&](const Vec2 p) {
          return std::pow(u(t.point(p)) - computed.value(p), 2);
        };
        energy +=
          t.area() *
          std::pow(norm(u(t.center()) * Vec2{1, 1} - computed.gradient(t, {})),
                   2);
        l2 += t.area() * 27 / 60 * square({1. / 3, 1. / 3});
        for (unsigned int f = 0; f < 3; ++f)
          {
            const auto along = [&](const double s) {
              return square(reference_face_point(f, s));
            };
            l2 += t.area() * (3 * along(0) + 8 * along(0.5)) / 60;
            if (cell->at_boundary(f))
              energy += norm(t.face(f)) / h *
                        (along(0) + 4 * along(0.5) + along(1)) / 6;
          }
      });
      return {{"energy", std::sqrt(energy)}, {"l2", std::sqrt(l2)}};
    }
  } // namespace

  TEST(PaperBrennerCuiSung, Table51Errors)
  {
    DiscretizationSettings settings;
    settings.penalty        = 10;
    settings.grading        = std::pow(2., -1.5);
    settings.midpoint_basis = true;
    Levels levels(make_discretization(Problem(paper_mesh("brenner_cui_sung")),
                                      "sip", settings),
                  SmootherType::richardson, 1. / 40);
    const Formula u =
      Formula::parse("(1 - x^2) * (1 - y^2) * r^(2/3)") *
      Formula::call("sin", {2. / 3 * Wedge{{0, 0}, {0, 1}, 1.5 * pi}.theta()});
    const Formula f = -u.laplacian();
    Comparison    comparison;
    for (const Row &row : read_table("sip_errors", 4))
      {
        const Hierarchy &hierarchy = levels.on(row.count("k"));
        Vector           load(hierarchy.held.size()), error(load), mass(load);
        for_each_cell(levels.backend, [&](const Triangle &t, const auto &dofs,
                                          const auto & /*cell*/) {
          for (unsigned int i = 0; i < 3; ++i)
            {
              mass[dofs[i]] = t.area() / 3;
              load[dofs[i]] =
                t.area() / 3 * f(t.point(reference_face_point(i, 0.5)));
              error[dofs[i]] = (u(t.point(reference_face_point(i, 0))) +
                                u(t.point(reference_face_point(i, 1)))) /
                               2;
            }
        });
        error -= solve(hierarchy, load);
        mass.scale(error);
        const double value = row.at("quantity") == "l2_error" ?
                               std::sqrt(mass * error) :
                               energy_norm(hierarchy.matrices.back(), error);
        comparison.check(row, "recomputed", value, 1e-5 * value);
        comparison.check_digits(row, value, 3);
      }
  }

  TEST(PaperGudi, Table1Errors)
  {
    Levels levels(penalty_method(false), SmootherType::richardson, 0.2);
    std::vector<std::map<std::string, double>> errors;
    Comparison                                 comparison;
    for (const Row &row : read_table("penalty_errors", 5))
      {
        const unsigned int k = row.count("k");
        if (k == errors.size())
          errors.push_back(penalty_errors(levels, k));
        const std::vector<std::string> words =
          internal::split(row.at("quantity"), '_');
        const double value =
          words[1] == "error" ?
            errors[k][words[0]] :
            std::log2(errors[k - 1][words[0]] / errors[k][words[0]]);
        comparison.check(row, "recomputed", value, 1e-5 * value);
        comparison.check_digits(row, value,
                                words[1] == "order" && value < 1 ? 4 : 5);
      }
  }

  TEST(PaperGudi, Table2WCycle)
  {
    check_penalty_cycle("penalty_w_cycle", CycleType::w, false);
  }

  TEST(PaperGudi, Table3VCycle)
  {
    check_penalty_cycle("penalty_v_cycle", CycleType::v, false);
  }

  TEST(PaperGudi, Table4VCycleUnionJack)
  {
    check_penalty_cycle("penalty_v_cycle_union_jack", CycleType::v, true);
  }
} // namespace Papers
