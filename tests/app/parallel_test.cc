#include <cornermg/assembled/assembled_backend.h>
#include <cornermg/backend/level_solver.h>
#include <cornermg/base/compatibility.h>
#include <cornermg/lattice/lattice.h>
#include <cornermg/multigrid/bilinear_form.h>
#include <cornermg/multigrid/cycle.h>
#include <cornermg/multigrid/smoother.h>
#include <cornermg/multigrid/transfer.h>
#include <cornermg/multigrid/trilinos.h>

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/lac/solver_cg.h>

#include "app/running.h"
#include "grid/graded_space.h"
#include "lattice/irregular_problem.h"

// CTest runs these on 1, 2, 3, 4 and 7 ranks. Each rank compares with a serial
// run of its own.
namespace Testing
{
  namespace
  {
    template <typename BackendType>
    void
    expect_serial_result(const std::string &name, const unsigned int level)
    {
      SCOPED_TRACE(name);
      const auto    method = irregular_problem(name);
      BackendSolver serial(std::make_shared<BackendType>(method));
      BackendSolver parallel(
        std::make_shared<BackendType>(method, std::nullopt, MPI_COMM_WORLD));
      const LevelSolution expected = serial.solve(level);
      const LevelSolution found    = parallel.solve(level);
      EXPECT_EQ(found.n_unknowns, expected.n_unknowns);
      EXPECT_NEAR(found.report.iterations(), expected.report.iterations(),
                  name == "morley" ? 3 : 2);
      EXPECT_NEAR(found.solution->evaluate({0.9, 0.6}).value,
                  expected.solution->evaluate({0.9, 0.6}).value, 1e-5);
      EXPECT_NEAR(energy(*found.solution, *method) /
                    energy(*expected.solution, *method),
                  1, 1e-5);
    }

    /**
     * The iterations and the energy of a reaction-diffusion problem that the
     * plugin classes solve.
     */
    std::pair<unsigned int, double>
    solve_with_plugins(const dealii::Triangulation<2> &triangulation,
                       const Element                  &element)
    {
      dealii::DoFHandler<2> dof_handler(triangulation);
      dof_handler.distribute_dofs(*make_finite_element(element));
      dof_handler.distribute_mg_dofs();
      BilinearForm form;
      form.cell = [&](const dealii::FEValues<2>  &v,
                      dealii::FullMatrix<double> &matrix) {
        for (const unsigned int q : v.quadrature_point_indices())
          for (const unsigned int i : v.dof_indices())
            for (const unsigned int j : v.dof_indices())
              matrix(i, j) += (element.has_slopes() ?
                                 scalar_product(v.shape_hessian(i, q),
                                                v.shape_hessian(j, q)) :
                                 v.shape_grad(i, q) * v.shape_grad(j, q) +
                                   v.shape_value(i, q) * v.shape_value(j, q)) *
                              v.JxW(q);
      };
      if (element.is_discontinuous)
        form.interior_face = [](const dealii::FEInterfaceValues<2> &v,
                                dealii::FullMatrix<double>         &matrix) {
          const std::vector<double> &weights = v.get_JxW_values();
          for (const unsigned int q : v.quadrature_point_indices())
            for (const unsigned int i : v.dof_indices())
              for (const unsigned int j : v.dof_indices())
                matrix(i, j) += v.jump_in_shape_values(i, q) *
                                v.jump_in_shape_values(j, q) * weights[q] /
                                weights[0];
        };

      const LevelConstraints constraints(EdgeCondition::clamped);
      dealii::MGLevelObject<dealii::TrilinosWrappers::SparseMatrix> levels(
        0, triangulation.n_global_levels() - 1);
      for (unsigned int level = 0; level <= levels.max_level(); ++level)
        copy_to_trilinos(constraints.apply(dof_handler, level,
                                           assemble_matrix(dof_handler, form,
                                                           level)),
                         levels[level]);
      const MGLevelMatrices<DistributedVector>      matrices(levels);
      const MGCoarseGridDirect<DistributedVector>   coarse(matrices[0]);
      const MGTransferGraded<DistributedVector>     transfer(dof_handler,
                                                             constraints);
      const MGSmootherRelaxation<DistributedVector> pre(dof_handler, matrices);
      const auto                                    post = pre.adjoint();
      MultigridCycle<DistributedVector> multigrid(matrices, coarse, transfer,
                                                  pre, post, CycleType::w, 0.8);

      DistributedVector b(dof_handler.locally_owned_dofs(),
                          internal::Compatibility::communicator_of(
                            triangulation));
      DistributedVector x(b);
      b = 1;
      for (const unsigned int dof :
           constraints.held_dofs(dof_handler, no_index))
        b(dof) = 0;
      dealii::SolverControl control(100, 1e-8 * b.l2_norm());
      dealii::SolverCG<DistributedVector>(control).solve(
        constraints.apply(dof_handler, no_index,
                          assemble_matrix(dof_handler, form)),
        x, b, dealii::PreconditionMG(dof_handler, multigrid, transfer));
      return {control.last_step(), x * b};
    }
  } // namespace

  TEST(Parallel, BothBackEndsGiveTheSerialResult)
  {
    for (const std::string &name : all_methods)
      {
        expect_serial_result<Lattice>(name, 6);
        expect_serial_result<AssembledBackend>(name, 4);
      }
  }

  TEST(Parallel, RunsGiveTheSerialResult)
  {
    for (Settings settings : std::vector<Settings>{
           {{"Discretization/Method", "singular-function"}},
           {{"Solver/Method", "amg"}},
           {{"Solver/Method", "direct"}},
           {{"Solver/Method", "fmg"}, {"Solver/FMG steps", "8"}},
           {{"Solver/Method", "fmg"},
            {"Solver/FMG steps", "8"},
            {"Solver/Backend", "assembled"}},
           {{"Boundary/Neumann", "left: -1.5"}},
           {{"Mesh/Domain", CORNERMG_SOURCE_DIR
             "/parameter_files/meshes/l_shape_quadrilaterals.msh"},
            {"Mesh/Refinements", "2"}},
           {{"Mesh/Domain", CORNERMG_SOURCE_DIR
             "/parameter_files/meshes/l_shape_quadrilaterals.msh"},
            {"Mesh/Refinements", "2"},
            {"Discretization/Method", "sip"},
            {"Solver/Cycle", "W"}}})
      {
        SCOPED_TRACE(settings[0].second);
        settings.insert(settings.begin(), {{"Mesh/Refinements", "4"},
                                           {"Output/Points", "0, 0.5"}});
        const Results expected = run_file("", settings);
        const Results found    = run_file("", settings, MPI_COMM_WORLD);
        EXPECT_EQ(found.status, "solved");
        EXPECT_NEAR(found.levels.back().point_values.at(0),
                    expected.levels.back().point_values.at(0), 1e-7);
        EXPECT_NEAR(found.corners.at(0).intensity_factor->value,
                    expected.corners.at(0).intensity_factor->value, 1e-7);
        if (settings[2].second != "amg")
          {
            EXPECT_NEAR(found.levels.back().report.iterations(),
                        expected.levels.back().report.iterations(), 2);
          }
      }
  }

  TEST(Parallel, PluginsWorkOnAFullyDistributedTriangulationWithTrilinos)
  {
    GradedSpace serial(*make_finite_element(Element::continuous(1)), 3);
    std::vector<std::pair<unsigned int, double>> expected;
    for (const Element *const element : all_elements())
      expected.push_back(solve_with_plugins(serial.triangulation, *element));

    dealii::GridTools::partition_triangulation_zorder(
      Communicator(MPI_COMM_WORLD).size(), serial.triangulation);
    dealii::GridTools::partition_multigrid_levels(serial.triangulation);
    auto description = dealii::TriangulationDescription::Utilities::
      create_description_from_triangulation(
        serial.triangulation, MPI_COMM_WORLD,
        dealii::TriangulationDescription::construct_multigrid_hierarchy);
    MultilevelTriangulation<
      dealii::parallel::fullydistributed::Triangulation<2>>
      triangulation(MPI_COMM_WORLD);
    triangulation.set_manifold(0, serial.triangulation.get_manifold(0));
    triangulation.create_triangulation(description);
    for (std::size_t k = 0; k < expected.size(); ++k)
      {
        const auto [iterations, energy] =
          solve_with_plugins(triangulation, *all_elements()[k]);
        EXPECT_NEAR(energy / expected[k].second, 1, 1e-9)
          << all_elements()[k]->name;
        EXPECT_NEAR(iterations, expected[k].first,
                    all_elements()[k]->has_slopes() ? 3 : 2)
          << all_elements()[k]->name;
      }
  }

  TEST(Parallel, MoreEntriesThanIndicesAreRefusedOnEveryRank)
  {
    const Communicator world(MPI_COMM_WORLD);
    const unsigned int share = world.size() == 1 ? no_index : 3000000000;
    EXPECT_REFUSED(internal::Partition(world, share), "32-bit indices");
  }

  TEST(Parallel, TheLatticeIsBalanced)
  {
    const Communicator world(MPI_COMM_WORLD);
    Lattice            lattice(irregular_problem("continuous"), {}, world);
    lattice.refine_to(9);
    EXPECT_LT(lattice.partition().n_local(),
              1.1 * lattice.partition().n_global() / world.size());
  }
} // namespace Testing
