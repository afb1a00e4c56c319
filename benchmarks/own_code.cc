#include <cornermg/assembled/assembled_backend.h>
#include <cornermg/backend/level_solver.h>
#include <cornermg/base/deal_ii.h>
#include <cornermg/base/stopwatch.h>
#include <cornermg/output/vtu.h>

#include <deal.II/base/function_parser.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/numerics/data_out.h>

#include <fstream>

#include "assembled/mapped_cell.h"
#include "own_code.h"
#include "runs.h"

namespace Benchmarks
{
  using namespace CornerMG;

  namespace
  {
    double
    nanoseconds_each(const std::size_t count, const std::function<void()> &job)
    {
      return best_of(3,
                     [&]() {
                       internal::Stopwatch watch;
                       job();
                       return Measurement{"", watch.lap()};
                     })
               .seconds *
             1e9 / static_cast<double>(count);
    }

    Comparison
    compare_formulas()
    {
      const std::string      text   = "sin(3*x) * exp(y) + (x^2 + y^2)^(1/3)";
      constexpr unsigned int n      = FormulaEvaluator::max_points;
      constexpr std::size_t  n_rows = 2000;
      const FormulaEvaluator ours({Formula::parse(text)});
      const dealii::FunctionParser<2> theirs(text);
      std::vector<double>             values(n);
      return {"A formula along rows of points", "ns/point",
              nanoseconds_each(
                n * n_rows,
                [&]() {
                  for (unsigned int j = 0; j < n_rows; ++j)
                    ours.evaluate({0, 1e-3 * j}, {1e-3, 0}, n, values.data());
                }),
              nanoseconds_each(n * n_rows, [&]() {
                for (unsigned int j = 0; j < n_rows; ++j)
                  for (unsigned int i = 0; i < n; ++i)
                    values[i] = theirs.value({1e-3 * i, 1e-3 * j});
              })};
    }

    Comparison
    compare_cells(const AssembledBackend &backend)
    {
      const Discretization           &method = *backend.discretization;
      const dealii::Triangulation<2> &mesh =
        backend.dof_handler().get_triangulation();
      internal::MappedCell mapped(get_default_linear_mapping(mesh),
                                  backend.dof_handler().get_fe());
      LocalMatrix          matrix{};
      return {"A P1 cell matrix", "ns/cell",
              nanoseconds_each(backend.n_cells(),
                               [&]() {
                                 for (const auto &cell :
                                      mesh.active_cell_iterators())
                                   method.add_cell_terms(
                                     ElementCell(method.element(),
                                                 {to_triangle(cell), 0, 0}),
                                     matrix);
                               }),
              nanoseconds_each(backend.n_cells(), [&]() {
                for (const auto &cell : mesh.active_cell_iterators())
                  {
                    mapped.reinit(cell, 0, {});
                    method.add_cell_terms(mapped, matrix);
                  }
              })};
    }

    Comparison
    compare_writers(const AssembledBackend &backend,
                    const BackendSolver    &solver,
                    const Solution         &solution)
    {
      const std::filesystem::path directory = "benchmark_output";
      std::filesystem::create_directories(directory);
      const dealii::Vector<double> values(solver.vector().begin(),
                                          solver.vector().end());
      return {"The VTU file of P1", "ns/cell",
              nanoseconds_each(backend.n_cells(),
                               [&]() {
                                 write_vtu(solution.plot(), directory);
                               }),
              nanoseconds_each(backend.n_cells(), [&]() {
                dealii::DataOut<2>            out;
                dealii::DataOutBase::VtkFlags flags;
                flags.compression_level =
                  decltype(flags.compression_level)::no_compression;
                out.set_flags(flags);
                out.add_data_vector(backend.dof_handler(), values, "u");
                out.build_patches(get_default_linear_mapping(
                  backend.dof_handler().get_triangulation()));
                std::ofstream file(directory / "data_out.vtu");
                out.write_vtu(file);
              })};
    }

    /**
     * All that all_gather() adds to MPI's own call is to pack and to unpack.
     */
    Comparison
    compare_gathering(const Backend::Vector &vector)
    {
      const std::vector<double> values(vector.begin(), vector.end());
      std::vector<double>       copy;
      return {"Preparing numbers to be gathered", "ns/number",
              nanoseconds_each(
                values.size(),
                [&]() {
                  const std::string bytes(reinterpret_cast<const char *>(
                                            values.data()),
                                          values.size() * sizeof(double));
                  copy.resize(values.size());
                  bytes.copy(reinterpret_cast<char *>(copy.data()),
                             bytes.size());
                }),
              nanoseconds_each(values.size(), [&]() {
                copy = dealii::Utilities::unpack<std::vector<double>>(
                  dealii::Utilities::pack(values));
              })};
    }
  } // namespace

  std::vector<Comparison>
  compare_own_code()
  {
    constexpr unsigned int level = 8;
    const auto             backend =
      std::make_shared<AssembledBackend>(find_case("p1").method(level));
    BackendSolver       solver(backend);
    const LevelSolution solved = solver.solve(level);
    return {compare_formulas(), compare_cells(*backend),
            compare_writers(*backend, solver, *solved.solution),
            compare_gathering(solver.vector())};
  }
} // namespace Benchmarks
