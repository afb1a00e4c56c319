#include <cornermg/assembled/assembled_backend.h>
#include <cornermg/backend/level_solver.h>
#include <cornermg/lattice/lattice.h>
#include <cornermg/mesh/domains.h>
#include <cornermg/mesh/read_mesh.h>
#include <cornermg/postprocess/errors.h>

#include "lattice/irregular_problem.h"

namespace Testing
{
  namespace
  {
    Problem
    with_solution(const CoarseMesh &mesh, const Formula &u)
    {
      Problem problem(mesh);
      problem.exact_solution  = u;
      problem.right_hand_side = -u.laplacian();
      problem.set_boundary("all", EdgeCondition::dirichlet, u);
      return problem;
    }

    Problem
    unit_load(const CoarseMesh &mesh)
    {
      Problem problem(mesh);
      problem.right_hand_side = 1;
      return problem;
    }

    /** The orders in the number of cells between a level and the next. */
    Errors
    orders(const Discretization &method,
           LevelSolver          &solver,
           const unsigned int    level)
    {
      const LevelSolution coarse = solver.solve(level);
      const Errors before = compute_errors(*coarse.solution, method, level);
      const LevelSolution fine = solver.solve(level + 1);
      EXPECT_TRUE(fine.report.converged);
      const Errors after = compute_errors(*fine.solution, method, level + 1);
      const auto   order = [&](const double a, const double b) {
        return observed_order(a, b, static_cast<double>(coarse.n_cells),
                                static_cast<double>(fine.n_cells));
      };
      return {order(before.l2, after.l2), order(before.energy, after.energy)};
    }

    template <typename BackendType = Lattice>
    void
    expect_optimal(const std::shared_ptr<const Discretization> &method,
                   const unsigned int                           level)
    {
      SolverSettings settings = method->default_solver();
      settings.tolerance      = 1e-12;
      const Errors found =
        orders(*method,
               *method->make_solver(
                 std::make_shared<BackendType>(method, settings)),
               level);
      EXPECT_GT(found.energy, 0.92 * method->order());
      EXPECT_GT(found.l2, 0.92 * (method->order() + 1));
    }

    template <typename BackendType>
    void
    expect_iterations(const std::shared_ptr<const Discretization> &method,
                      const unsigned int                           last_level,
                      const unsigned int                           most)
    {
      BackendSolver solver(std::make_shared<BackendType>(method));
      for (unsigned int level = 0; level <= last_level; ++level)
        {
          const SolverReport report = solver.solve(level).report;
          EXPECT_TRUE(report.converged);
          EXPECT_LE(report.iterations(), most) << "level " << level;
        }
    }

    const Formula singular =
      Formula::parse("r^(2/3) * sin(2/3 * theta) + sin(2 * x + y)");
  } // namespace

  TEST(Methods, EnergyConvergesAtSecondOrderOnlyWhenGraded)
  {
    for (const auto &[grading, order] :
         {std::pair(0., 2.), std::pair(0.5, 4. / 3)})
      {
        DiscretizationSettings settings;
        settings.grading  = grading;
        const auto method = make_discretization(unit_load(Domains::l_shape()),
                                                "continuous", settings);
        BackendSolver solver(std::make_shared<Lattice>(method));
        const double  coarse =
          l_shape_energy - energy(*solver.solve(10).solution, *method);
        EXPECT_NEAR(std::log2(coarse /
                              (l_shape_energy -
                               energy(*solver.solve(11).solution, *method))),
                    order, 0.06);
      }
  }

  TEST(Methods, HaveOptimalOrders)
  {
    for (const std::string method :
         {"continuous", "p2", "sip", "crouzeix-raviart", "singular-function"})
      {
        SCOPED_TRACE(method);
        const unsigned int level = method == "p2" ? 8 : 6;
        expect_optimal(discretize(with_solution(Domains::l_shape(), singular),
                                  method),
                       level);
        expect_optimal(
          discretize(
            with_solution(Motion{0, 2, {-1, -1}}(Domains::crack()),
                          Formula::parse(
                            "sqrt(r) * cos(atan2(y, x) / 2) + sin(2 * x + y)")),
            method),
          level);
      }
    expect_optimal(discretize(with_solution(Domains::square(),
                                            Formula::parse("exp(x + y)")),
                              "penalty"),
                   5);
  }

  TEST(Methods, TakeFluxesAndVariableCoefficients)
  {
    const Formula u = Formula::parse("sin(2 * x + y)");
    const Formula a = Formula::parse("2 + x * y");
    Problem       problem(Domains::square());
    problem.exact_solution  = u;
    problem.right_hand_side = -((a * u.derivative(0)).derivative(0) +
                                (a * u.derivative(1)).derivative(1));
    problem.set_coefficient("all", a);
    problem.set_boundary("right", EdgeCondition::neumann, a * u.derivative(0));
    problem.set_boundary("top", EdgeCondition::neumann, a * u.derivative(1));
    problem.set_boundary("bottom", EdgeCondition::neumann,
                         -a * u.derivative(1));
    Problem floating = problem;
    floating.set_boundary("left", EdgeCondition::neumann, -a * u.derivative(0));
    problem.set_boundary("left", EdgeCondition::dirichlet, u);
    for (const std::string method :
         {"continuous", "p2", "sip", "penalty", "crouzeix-raviart"})
      for (const Problem &variant : {problem, floating})
        {
          SCOPED_TRACE(method);
          expect_optimal<AssembledBackend>(discretize(variant, method), 3);
        }
    for (const char *const method : {"continuous", "sip"})
      for (const Problem &variant : {problem, floating})
        expect_optimal<Lattice>(discretize(variant, method), 3);
    EXPECT_REFUSED(Lattice(discretize(problem, "crouzeix-raviart")),
                   "not constant");
  }

  TEST(Methods, AreExactAcrossAJumpOfTheCoefficient)
  {
    for (const std::string name :
         {"continuous", "p2", "sip", "crouzeix-raviart"})
      for (const double contrast : {10., 1e8})
        {
          CoarseMesh mesh = Domains::square();
          mesh.regions    = {{{"below", ""}, {0}}, {{"above", ""}, {1}}};
          const Formula u = Formula::parse(
            concatenate("x + y + (y - x) * if(y > x, 1 / ", contrast, ", 1)"));
          Problem problem = with_solution(mesh, u);
          problem.set_coefficient("below", 1);
          problem.set_coefficient("above", contrast);
          DiscretizationSettings uniform;
          uniform.grading         = 0.5;
          const auto     method   = discretize(problem, name, uniform);
          SolverSettings settings = method->default_solver();
          settings.tolerance      = 1e-15;
          BackendSolver solver(std::make_shared<Lattice>(method, settings));
          const LevelSolution result = solver.solve(5);
          EXPECT_LE(result.report.iterations(), 25U) << name;
          EXPECT_LT(compute_errors(*result.solution, *method, 5).l2, 1e-7)
            << name;
        }
  }

  TEST(Methods, DefaultSolversNeedFewIterationsOnEveryLevel)
  {
    for (const CoarseMesh &mesh : {Domains::l_shape(), Domains::crack()})
      for (const auto &[name, penalty, most] :
           std::vector<std::tuple<std::string, double, unsigned int>>{
             {"continuous", 0, 12},
             {"sip", 10, 14},
             {"sip", 100, 14},
             {"sip", 1000, 14},
             {"penalty", 0, 15},
             {"crouzeix-raviart", 0, 15},
             {"p2", 0, 15}})
        {
          SCOPED_TRACE(concatenate(name, ' ', penalty));
          DiscretizationSettings settings;
          settings.penalty  = penalty;
          const auto method = discretize(unit_load(mesh), name, settings);
          expect_iterations<Lattice>(method, 7, most);
          expect_iterations<AssembledBackend>(method, 4, most);
        }
  }

  TEST(Methods, FullMultigridReachesTheErrorOfTheDiscretization)
  {
    for (const std::string name :
         {"continuous", "p2", "sip", "penalty", "crouzeix-raviart"})
      {
        const auto method =
          discretize(with_solution(Domains::l_shape(), singular), name);
        SolverSettings settings = method->default_solver();
        settings.tolerance      = 1e-13;
        BackendSolver converged(std::make_shared<Lattice>(method, settings));
        const Errors  best =
          compute_errors(*converged.solve(5).solution, *method, 5);
        settings.method = SolverMethod::fmg;
        for (const auto &backend : std::vector<std::shared_ptr<Backend>>{
               std::make_shared<Lattice>(method, settings),
               std::make_shared<AssembledBackend>(method, settings)})
          {
            BackendSolver solver(backend);
            LevelSolution result;
            for (unsigned int level = 0; level <= 5; ++level)
              result = solver.solve(level, true);
            EXPECT_EQ(result.report.iterations(), settings.fmg_steps);
            EXPECT_LT(compute_errors(*result.solution, *method, 5).l2,
                      1.2 * best.l2)
              << name << " " << backend->name();
          }
      }
  }

  TEST(Quadrilaterals, HaveOptimalOrdersAndSteadyIterations)
  {
    const Problem problem =
      with_solution(read_mesh(
                      source_directory /
                      "parameter_files/meshes/l_shape_quadrilaterals.msh"),
                    singular);
    for (const std::string name : {"continuous", "p2", "sip"})
      {
        SCOPED_TRACE(name);
        const auto         method = discretize(problem, name);
        const unsigned int level  = name == "p2" ? 1 : 3;
        std::map<CycleType, std::vector<double>> residuals;
        for (const CycleType cycle : {CycleType::v, CycleType::w, CycleType::f})
          {
            SolverSettings settings  = method->default_solver();
            settings.multigrid.cycle = cycle;
            BackendSolver solver(std::make_shared<AssembledBackend>(
              method, settings, Communicator(), CellShape::quadrilateral));
            if (cycle == CycleType::v)
              {
                const Errors found = orders(*method, solver, level);
                EXPECT_GT(found.energy, 0.92 * method->order());
                EXPECT_GT(found.l2, 0.92 * (method->order() + 1));
              }
            const SolverReport report = solver.solve(level + 1).report;
            EXPECT_TRUE(report.converged);
            EXPECT_LE(report.iterations(), 9U);
            residuals[cycle] = report.residuals;
          }
        EXPECT_LT(residuals[CycleType::w][3], residuals[CycleType::v][3]);
        EXPECT_LT(residuals[CycleType::f][3], residuals[CycleType::v][3]);
      }
  }

  TEST(Problem, RefusesWhatHasNoUniqueSolution)
  {
    Problem problem = unit_load(Domains::square());
    problem.set_boundary("left", EdgeCondition::neumann, -0.999);
    EXPECT_REFUSED(problem.validate(), "sum to 0.001");
    EXPECT_REFUSED(problem.set_boundary("all", EdgeCondition::dirichlet),
                   "two conditions");
    EXPECT_REFUSED(problem.set_boundary("top", EdgeCondition::clamped),
                   "does not fit the equation");
    problem.right_hand_side = Formula::parse("if(x < 0.333, 3, 0)");
    EXPECT_NO_THROW(problem.validate());
    problem.right_hand_side = Formula::parse("sqrt(x - 0.5)");
    EXPECT_REFUSED(problem.validate(), "not finite");
    problem.set_coefficient("all", Formula::parse("x - 0.1"));
    problem.right_hand_side = 0;
    EXPECT_REFUSED(problem.validate(), "must be positive");
  }
} // namespace Testing
