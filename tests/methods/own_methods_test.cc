#include <cornermg/assembled/assembled_backend.h>
#include <cornermg/backend/level_solver.h>
#include <cornermg/base/quadrature.h>
#include <cornermg/lattice/lattice.h>
#include <cornermg/mesh/domains.h>
#include <cornermg/postprocess/errors.h>
#include <cornermg/postprocess/functionals.h>

#include "base/helpers.h"

namespace Testing
{
  namespace
  {
    /** A method for -Δu + c u = f. */
    class Reaction : public Discretization
    {
    public:
      Reaction(const Problem &problem, const Element &element, const Formula &c)
        : Discretization(std::make_shared<Problem>(problem), element, {})
        , c(c)
      {
      }

      LocalMatrix
      cell_matrix(const FineCell &cell) const override
      {
        LocalMatrix matrix = Discretization::cell_matrix(cell);
        const Basis basis  = element().basis(cell.triangle);
        for (const QuadraturePoint &q : triangle_rule(4))
          for (unsigned int i = 0; i < element().n_dofs(); ++i)
            for (unsigned int j = 0; j < element().n_dofs(); ++j)
              matrix[i][j] += q.weight * cell.triangle.area() *
                              c(cell.triangle.point(q.point)) *
                              basis[i].value(q.point) * basis[j].value(q.point);
        return matrix;
      }

    private:
      Formula c;
    };

    /**
     * The solution has no flux through any side of the L-shape, and a mean that
     * is not zero.
     */
    Problem
    reaction_problem(const Formula &c, const EdgeCondition condition)
    {
      Problem       problem(Domains::l_shape());
      const Formula u         = Formula::parse("1 + cos(pi * x) * cos(pi * y)");
      problem.exact_solution  = u;
      problem.right_hand_side = c * u - u.laplacian();
      problem.set_boundary("all", condition,
                           condition == EdgeCondition::dirichlet ? u : 0);
      return problem;
    }

    double
    l2_error(const std::shared_ptr<Backend> &backend, const unsigned int level)
    {
      BackendSolver       solver(backend);
      const LevelSolution result = solver.solve(level);
      EXPECT_TRUE(result.report.converged);
      return compute_errors(*result.solution, *backend->discretization, level)
        .l2;
    }
  } // namespace

  TEST(OwnMethods, AMassTermIsSolvedAtTheOptimalOrderOnTheLattice)
  {
    for (const EdgeCondition condition :
         {EdgeCondition::dirichlet, EdgeCondition::neumann})
      for (const double c : {12., 3e3})
        for (const unsigned int degree : {1, 2})
          {
            SCOPED_TRACE(concatenate("c = ", c, ", degree ", degree));
            const auto method =
              std::make_shared<Reaction>(reaction_problem(c, condition),
                                         Element::continuous(degree), c);
            SolverSettings settings;
            settings.tolerance    = 1e-11;
            const auto on_lattice = [&](const unsigned int level) {
              return l2_error(std::make_shared<Lattice>(method, settings),
                              level);
            };
            EXPECT_NEAR(on_lattice(4) /
                          l2_error(std::make_shared<AssembledBackend>(method,
                                                                      settings),
                                   4),
                        1, 1e-4);
            EXPECT_NEAR(std::log2(on_lattice(6) / on_lattice(7)), degree + 1,
                        0.15);
            EXPECT_THAT(
              IntensityFactor(method, method->corners().at(0)).obstacle(),
              testing::HasSubstr("changes the equation"));
          }
  }

  TEST(OwnMethods, TheLatticeDeclinesAFormThatVaries)
  {
    const Formula c = Formula::parse("10 + 5 * x");
    const auto    method =
      std::make_shared<Reaction>(reaction_problem(c, EdgeCondition::dirichlet),
                                 Element::continuous(1), c);
    EXPECT_REFUSED(Lattice{method}, "vary from place to place");
    EXPECT_NEAR(std::log2(
                  l2_error(std::make_shared<AssembledBackend>(method), 4) /
                  l2_error(std::make_shared<AssembledBackend>(method), 5)),
                2, 0.15);
  }
} // namespace Testing
