#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/numerics/vector_tools.h>

#include "grid/sector.h"
#include "multigrid/stock_levels.h"

// The plugins on problems that the program does not have. With
// CORNERMG_ALL_LEVELS set, they go on to the levels where the order has
// settled.
namespace Testing
{
  namespace
  {
    using namespace dealii;

    const bool all_levels = std::getenv("CORNERMG_ALL_LEVELS") != nullptr;

    struct Run
    {
      double       error;
      unsigned int n_iterations;
    };

    /**
     * Solve with the boundary values of @p exact, and measure the gradient's
     * error.
     */
    Run
    solve(const Triangulation<2> &triangulation,
          const FiniteElement<2> &fe,
          const BilinearForm     &form,
          const Function<2>      &load,
          const Function<2>      &exact)
    {
      DoFHandler<2> dof_handler(triangulation);
      dof_handler.distribute_dofs(fe);
      dof_handler.distribute_mg_dofs();
      const LevelConstraints constraints(EdgeCondition::dirichlet);
      const auto        held    = constraints.held_dofs(dof_handler, no_index);
      const LevelMatrix matrix  = assemble_matrix(dof_handler, form);
      const Mapping<2> &mapping = get_default_linear_mapping(triangulation);

      Vector<double> values(dof_handler.n_dofs()), lifting(values), b(values),
        x(values);
      CornerMG::interpolate(dof_handler, exact, values);
      for (const auto dof : held)
        lifting[dof] = -values[dof];
      VectorTools::create_right_hand_side(mapping, dof_handler,
                                          QGaussSimplex<2>(3), load, b);
      matrix.vmult_add(b, lifting);
      for (const auto dof : held)
        b[dof] = 0;

      const StockLevels<> levels(dof_handler, form, constraints);
      const unsigned int  n_iterations = solve_on_levels<Vector<double>>(
        dof_handler, levels.matrices, constraints,
        constraints.apply(dof_handler, no_index, matrix), x, b);
      x -= lifting;
      Vector<double> errors;
      VectorTools::integrate_difference(mapping, dof_handler, x, exact, errors,
                                        QGaussSimplex<2>(3),
                                        VectorTools::H1_seminorm);
      return {errors.l2_norm(), n_iterations};
    }

    /**
     * Check the order between the last two of three levels, and the iterations
     * on all.
     */
    void
    expect_order(const std::function<Run(unsigned int)> &run,
                 const unsigned int                      finest,
                 const double                            order,
                 const double                            tolerance,
                 const unsigned int                      most_iterations)
    {
      std::vector<Run> runs;
      for (unsigned int level = finest - 2; level <= finest; ++level)
        {
          runs.push_back(run(level));
          std::cout << "level " << level << ": error " << runs.back().error
                    << ", " << runs.back().n_iterations << " iterations\n";
          EXPECT_LE(runs.back().n_iterations,
                    std::min(most_iterations, runs[0].n_iterations + 1));
        }
      EXPECT_NEAR(std::log2(runs[1].error / runs[2].error), order, tolerance);
    }

    void
    make_l_shape_for_quadratics(Triangulation<2>  &triangulation,
                                const unsigned int level)
    {
      CornerSettings settings;
      settings.order = 2;
      create_triangulation(Domains::l_shape(), triangulation);
      attach_grading(triangulation, find_corners(triangulation, {}, settings));
      triangulation.refine_global(level);
    }

    /**
     * The gradient of the harmonic r^(5/3) cos(5θ/3), which solves Navier's
     * equation.
     */
    struct Displacement : Function<2>
    {
      Displacement()
        : Function(2)
      {
      }

      double
      value(const Point<2> &p, const unsigned int component) const override
      {
        return parts[component].value(p);
      }

      Tensor<1, 2>
      gradient(const Point<2> &p, const unsigned int component) const override
      {
        return parts[component].gradient(p);
      }

      const FormulaFunction parts[2] = {
        FormulaFunction(Formula::parse("r^(2/3) * cos(2/3 * theta)")),
        FormulaFunction(Formula::parse("-r^(2/3) * sin(2/3 * theta)"))};
    };

    /** Plane strain with Poisson's ratio 0.3. */
    BilinearForm
    elasticity_form()
    {
      BilinearForm form;
      form.quadrature_degree = 2;
      form.cell = [](const FEValues<2> &v, FullMatrix<double> &matrix) {
        std::vector<SymmetricTensor<2, 2>> strains(matrix.m());
        for (const unsigned int q : v.quadrature_point_indices())
          {
            for (const unsigned int i : v.dof_indices())
              strains[i] =
                v[FEValuesExtractors::Vector(0)].symmetric_gradient(i, q);
            for (const unsigned int i : v.dof_indices())
              for (const unsigned int j : v.dof_indices())
                matrix(i, j) += (2 * (strains[i] * strains[j]) +
                                 1.5 * trace(strains[i]) * trace(strains[j])) *
                                v.JxW(q);
          }
      };
      return form;
    }

    /**
     * SIP, with a penalty that the trace inequality makes safe on thin cells.
     */
    BilinearForm
    sip_form()
    {
      const auto penalty = [](const FEFaceValuesBase<2> &v) {
        const auto &weights = v.get_JxW_values();
        return 10 * std::accumulate(weights.begin(), weights.end(), 0.) /
               v.get_cell()->measure();
      };
      BilinearForm form  = laplace_form();
      form.interior_face = [=](const FEInterfaceValues<2> &v,
                               FullMatrix<double>         &matrix) {
        const double eta = (penalty(v.get_fe_face_values(0)) +
                            penalty(v.get_fe_face_values(1))) /
                           2;
        std::vector<double> jumps(matrix.m()), fluxes(matrix.m());
        for (const unsigned int q : v.quadrature_point_indices())
          {
            for (const unsigned int i : v.dof_indices())
              {
                jumps[i]  = v.jump_in_shape_values(i, q);
                fluxes[i] = v.average_of_shape_gradients(i, q) *
                            v.get_normal_vectors()[q];
              }
            for (const unsigned int i : v.dof_indices())
              for (const unsigned int j : v.dof_indices())
                matrix(i, j) += ((eta * jumps[i] - fluxes[i]) * jumps[j] -
                                 jumps[i] * fluxes[j]) *
                                v.JxW(q);
          }
      };
      form.boundary_face = [=](const FEFaceValues<2> &v,
                               FullMatrix<double>    &matrix) {
        const double eta = 2 * penalty(v);
        for (const unsigned int q : v.quadrature_point_indices())
          for (const unsigned int i : v.dof_indices())
            for (const unsigned int j : v.dof_indices())
              matrix(i, j) += (eta * v.shape_value(i, q) * v.shape_value(j, q) -
                               (v.shape_value(i, q) * v.shape_grad(j, q) +
                                v.shape_value(j, q) * v.shape_grad(i, q)) *
                                 v.normal_vector(q)) *
                              v.JxW(q);
      };
      return form;
    }
  } // namespace

  TEST(PluginOrders, QuadraticElasticityOnTheGradedLShape)
  {
    const auto run = [](const unsigned int level) {
      MultilevelTriangulation<> triangulation;
      make_l_shape_for_quadratics(triangulation, level);
      return solve(triangulation, FESystem<2>(FE_SimplexP<2>(2), 2),
                   elasticity_form(), Functions::ZeroFunction<2>(2),
                   Displacement());
    };
    expect_order(run, all_levels ? 8 : 5, 2, all_levels ? 0.1 : 0.3, 25);
  }

  TEST(PluginOrders, QuadraticSipOnTheGradedLShape)
  {
    const Formula u =
      Formula::parse("(1 - x^2) * (1 - y^2) * r^(2/3) * sin(2/3 * theta)");
    const auto run = [&](const unsigned int level) {
      MultilevelTriangulation<> triangulation;
      make_l_shape_for_quadratics(triangulation, level);
      return solve(triangulation, FE_SimplexDGP<2>(2), sip_form(),
                   FormulaFunction(-u.laplacian()), FormulaFunction(u));
    };
    expect_order(run, all_levels ? 7 : 4, 2, all_levels ? 0.1 : 0.3, 25);
  }

  TEST(PluginOrders, LinearElementsOnAThreeQuarterDisc)
  {
    const Formula u = Formula::parse("(1 - r^2) * r^(2/3) * sin(2/3 * theta)");
    const auto    run = [&](const unsigned int level) {
      MultilevelTriangulation<> triangulation;
      make_sector(triangulation, 6);
      attach_grading(triangulation);
      triangulation.refine_global(level);
      const ScopedFlatManifold flat(triangulation);
      return solve(triangulation, FE_SimplexP<2>(1), laplace_form(),
                      FormulaFunction(-u.laplacian()), FormulaFunction(u));
    };
    expect_order(run, all_levels ? 8 : 5, 1, 0.05, 12);
  }
} // namespace Testing
