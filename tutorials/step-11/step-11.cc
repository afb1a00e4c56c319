// Step 11: the eigenvalues of the L-shaped membrane between proven bounds, from
// matrices and a hierarchy of your own. See README.md.

#include <cornermg/multigrid/bilinear_form.h>
#include <cornermg/multigrid/multigrid_solver.h>
#include <cornermg/plugins.h>

#include <deal.II/base/parameter_handler.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/numerics/data_out.h>

#include <fstream>
#include <iomanip>
#include <iostream>

using namespace dealii;

class MembraneProblem
{
public:
  explicit MembraneProblem(const std::string &parameter_file);

  void
  run();

private:
  void
  setup_system(const FiniteElement<2> &fe);

  void
  assemble_system();

  void
  solve();

  void
  output_results() const;

  unsigned int n_refinements = 6;
  unsigned int count         = 6;

  CornerMG::MultilevelTriangulation<>  triangulation;
  DoFHandler<2>                        dof_handler;
  AffineConstraints<double>            constraints;
  CornerMG::Hierarchy                  hierarchy;
  CornerMG::LevelMatrix                mass_matrix;
  CornerMG::Eigenpairs<Vector<double>> modes;
};

MembraneProblem::MembraneProblem(const std::string &parameter_file)
  : dof_handler(triangulation)
{
  ParameterHandler parameters;
  parameters.add_parameter("Refinements", n_refinements, "The finest level.",
                           Patterns::Integer(2));
  parameters.add_parameter("Count", count, "The number of eigenvalues.",
                           Patterns::Integer(1));
  if (!parameter_file.empty())
    parameters.parse_input(parameter_file);
}

void
MembraneProblem::setup_system(const FiniteElement<2> &fe)
{
  dof_handler.distribute_dofs(fe);
  dof_handler.distribute_mg_dofs();
  constraints.clear();
  DoFTools::make_zero_boundary_constraints(dof_handler, constraints);
  constraints.close();
}

// A form is the body of the usual loop over the cells.
void
MembraneProblem::assemble_system()
{
  CornerMG::BilinearForm stiffness, mass;
  stiffness.cell = [](const FEValues<2> &v, FullMatrix<double> &matrix) {
    for (const unsigned int q : v.quadrature_point_indices())
      for (const unsigned int i : v.dof_indices())
        for (const unsigned int j : v.dof_indices())
          matrix(i, j) += v.shape_grad(i, q) * v.shape_grad(j, q) * v.JxW(q);
  };
  mass.cell = [](const FEValues<2> &v, FullMatrix<double> &matrix) {
    for (const unsigned int q : v.quadrature_point_indices())
      for (const unsigned int i : v.dof_indices())
        for (const unsigned int j : v.dof_indices())
          matrix(i, j) += v.shape_value(i, q) * v.shape_value(j, q) * v.JxW(q);
  };
  const CornerMG::LevelConstraints fixed(CornerMG::EdgeCondition::dirichlet);
  hierarchy   = CornerMG::make_hierarchy(dof_handler, stiffness, fixed);
  mass_matrix = CornerMG::assemble_matrix(dof_handler, mass);
}

void
MembraneProblem::solve()
{
  const CornerMG::MultigridSolver<Vector<double>> multigrid(hierarchy);
  modes =
    CornerMG::find_eigenpairs(multigrid.matrix(), mass_matrix, multigrid,
                              constraints, Vector<double>(dof_handler.n_dofs()),
                              {count, 1e-8});
}

void
MembraneProblem::output_results() const
{
  DataOut<2> data_out;
  data_out.attach_dof_handler(dof_handler);
  for (unsigned int k = 0; k < count; ++k)
    data_out.add_data_vector(modes.vectors[k], "mode_" + std::to_string(k + 1));
  data_out.build_patches();
  std::ofstream file("solution.vtu");
  data_out.write_vtu(file);
}

void
MembraneProblem::run()
{
  CornerMG::create_triangulation(CornerMG::Domains::l_shape(), triangulation);
  CornerMG::attach_grading(triangulation);
  triangulation.refine_global(n_refinements);
  double diameter = 0;
  for (const auto &cell : triangulation.active_cell_iterators())
    for (const auto &face : cell->face_iterators())
      diameter = std::max(diameter, face->vertex(0).distance(face->vertex(1)));

  setup_system(CornerMG::FE_CrouzeixRaviart());
  assemble_system();
  solve();
  std::vector<double> lower_bounds;
  for (unsigned int k = 0; k < count; ++k)
    {
      const double value = modes.values[k] - modes.errors[k];
      lower_bounds.push_back(value /
                             (1 + std::pow(0.1893 * diameter, 2) * value));
    }

  setup_system(FE_SimplexP<2>(1));
  assemble_system();
  solve();
  output_results();
  std::cout << std::fixed << std::setprecision(5);
  for (unsigned int k = 0; k < count; ++k)
    std::cout << "eigenvalue " << k + 1 << ": from " << lower_bounds[k]
              << " to " << modes.values[k] + modes.errors[k] << '\n';
}

int
main(int argc, char **argv)
{
  try
    {
      MembraneProblem(argc > 1 ? argv[1] : "").run();
    }
  catch (const std::exception &error)
    {
      std::cerr << error.what() << std::endl;
      return 1;
    }
}
