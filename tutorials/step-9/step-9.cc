// Step 9: high degree on geometric layers, for ten digits from a few thousand
// unknowns. See README.md.

#include <cornermg/fe/fe_simplex_hierarchical.h>
#include <cornermg/fe/interpolation.h>
#include <cornermg/grid/geometric_layers.h>
#include <cornermg/grid/triangulation.h>
#include <cornermg/mesh/domains.h>

#include <deal.II/base/parameter_handler.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/numerics/data_out.h>

#include <fstream>
#include <iomanip>
#include <iostream>

using namespace dealii;

class LaplaceProblem
{
public:
  explicit LaplaceProblem(const std::string &parameter_file);

  void
  run();

private:
  void
  setup_system(unsigned int degree);

  void
  assemble_system();

  void
  solve();

  void
  output_results() const;

  unsigned int highest_degree = 8;
  double       accuracy       = 1e-11;

  Triangulation<2>          triangulation;
  DoFHandler<2>             dof_handler;
  AffineConstraints<double> constraints;
  SparsityPattern           sparsity_pattern;
  SparseMatrix<double>      system_matrix;
  Vector<double>            solution;
  Vector<double>            system_rhs;
};

LaplaceProblem::LaplaceProblem(const std::string &parameter_file)
  : dof_handler(triangulation)
{
  ParameterHandler parameters;
  parameters.add_parameter("Degree", highest_degree, "The highest degree.",
                           Patterns::Integer(2, 15));
  parameters.add_parameter(
    "Accuracy", accuracy,
    "The relative error of the energy that the layers leave.",
    Patterns::Double(0, 1));
  if (!parameter_file.empty())
    parameters.parse_input(parameter_file);
}

void
LaplaceProblem::setup_system(const unsigned int degree)
{
  dof_handler.distribute_dofs(CornerMG::FE_SimplexHierarchical(degree));

  // The unknowns are coefficients, so deal.II's function of this name cannot
  // serve.
  constraints.clear();
  for (const types::boundary_id id : triangulation.get_boundary_ids())
    CornerMG::interpolate_boundary_values(dof_handler, id,
                                          Functions::ZeroFunction<2>(),
                                          constraints);
  constraints.close();

  DynamicSparsityPattern entries(dof_handler.n_dofs());
  DoFTools::make_sparsity_pattern(dof_handler, entries, constraints, false);
  sparsity_pattern.copy_from(entries);
  system_matrix.reinit(sparsity_pattern);
  solution.reinit(dof_handler.n_dofs());
  system_rhs.reinit(dof_handler.n_dofs());
}

void
LaplaceProblem::assemble_system()
{
  const FiniteElement<2> &fe = dof_handler.get_fe();
  FEValues<2>             fe_values(fe, CornerMG::QGaussTriangle(fe.degree),
                                    update_values | update_gradients | update_JxW_values);
  FullMatrix<double> cell_matrix(fe.n_dofs_per_cell(), fe.n_dofs_per_cell());
  Vector<double>     cell_rhs(fe.n_dofs_per_cell());
  std::vector<types::global_dof_index> dof_indices(fe.n_dofs_per_cell());
  for (const auto &cell : dof_handler.active_cell_iterators())
    {
      fe_values.reinit(cell);
      cell_matrix = 0;
      cell_rhs    = 0;
      for (const unsigned int q : fe_values.quadrature_point_indices())
        for (const unsigned int i : fe_values.dof_indices())
          {
            for (const unsigned int j : fe_values.dof_indices())
              cell_matrix(i, j) += fe_values.shape_grad(i, q) *
                                   fe_values.shape_grad(j, q) *
                                   fe_values.JxW(q);
            cell_rhs(i) += fe_values.shape_value(i, q) * fe_values.JxW(q);
          }
      cell->get_dof_indices(dof_indices);
      constraints.distribute_local_to_global(cell_matrix, cell_rhs, dof_indices,
                                             system_matrix, system_rhs);
    }
}

void
LaplaceProblem::solve()
{
  SparseDirectUMFPACK inverse;
  inverse.initialize(system_matrix);
  inverse.vmult(solution, system_rhs);
  constraints.distribute(solution);
}

void
LaplaceProblem::output_results() const
{
  const double limit  = 0.214075802686;
  const double energy = solution * system_rhs;
  std::cout << "degree " << dof_handler.get_fe().degree << ": "
            << dof_handler.n_dofs() << " unknowns, energy "
            << std::setprecision(12) << energy << ", error "
            << std::setprecision(2) << limit - energy << std::endl;

  // On triangles, DataOut has at most quadratic pieces.
  DataOut<2> data_out;
  data_out.attach_dof_handler(dof_handler);
  data_out.add_data_vector(solution, "u");
  data_out.build_patches(2);
  std::ofstream file("solution.vtu");
  data_out.write_vtu(file);
}

void
LaplaceProblem::run()
{
  CornerMG::create_triangulation(CornerMG::Domains::l_shape(), triangulation);
  triangulation.refine_global(1);
  CornerMG::cut_geometric_layers(triangulation, accuracy);
  std::cout << triangulation.n_active_cells() << " cells" << std::endl;

  for (unsigned int degree = 2; degree <= highest_degree; degree += 2)
    {
      setup_system(degree);
      assemble_system();
      solve();
      output_results();
    }
}

int
main(int argc, char **argv)
{
  try
    {
      LaplaceProblem(argc > 1 ? argv[1] : "").run();
    }
  catch (const std::exception &error)
    {
      std::cerr << error.what() << std::endl;
      return 1;
    }
}
