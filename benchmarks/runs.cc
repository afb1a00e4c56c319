#include <cornermg/assembled/assembled_backend.h>
#include <cornermg/backend/loads.h>
#include <cornermg/base/stopwatch.h>
#include <cornermg/lattice/lattice.h>
#include <cornermg/multigrid/hierarchy.h>

#include <numeric>

#include "runs.h"

namespace Benchmarks
{
  using namespace CornerMG;
  using internal::Stopwatch;

  namespace
  {
    /** The new number of each unknown that is kept, and -1 for the others. */
    std::vector<int>
    renumbering(const std::vector<bool> &dropped)
    {
      std::vector<int> numbers;
      for (int count = 0; numbers.size() < dropped.size();)
        numbers.push_back(dropped[numbers.size()] ? -1 : count++);
      return numbers;
    }

    /** Zeros are left out too, which would only cost the peers time. */
    SparseMatrix
    part_of(const LevelMatrix      &matrix,
            const std::vector<int> &row_numbers,
            const std::vector<int> &column_numbers)
    {
      const internal::SparseRows<double> &rows = matrix.rows();
      SparseMatrix                        result;
      result.n_columns =
        1 + *std::max_element(column_numbers.begin(), column_numbers.end());
      result.columns.reserve(rows.columns.size());
      result.values.reserve(rows.columns.size());
      std::vector<std::pair<int, double>> entries;
      for (unsigned int row = 0; row < rows.n_rows(); ++row)
        {
          if (row_numbers[row] < 0)
            continue;
          entries.clear();
          for (unsigned int k = rows.start[row]; k < rows.start[row + 1]; ++k)
            if (column_numbers[rows.columns[k]] >= 0 && rows.values[k] != 0)
              entries.emplace_back(column_numbers[rows.columns[k]],
                                   rows.values[k]);
          std::sort(entries.begin(), entries.end());
          for (const auto &[column, value] : entries)
            {
              result.columns.push_back(column);
              result.values.push_back(value);
            }
          result.start.push_back(static_cast<int>(result.columns.size()));
        }
      return result;
    }

    /** Prescribed unknowns have nothing off the diagonal. */
    std::vector<bool>
    lonely_rows(const LevelMatrix &matrix)
    {
      const internal::SparseRows<double> &rows = matrix.rows();
      std::vector<bool>                   is_lonely(rows.n_rows(), true);
      for (unsigned int row = 0; row < rows.n_rows(); ++row)
        for (unsigned int k = rows.start[row]; k < rows.start[row + 1]; ++k)
          if (rows.columns[k] != row && rows.values[k] != 0)
            is_lonely[row] = false;
      return is_lonely;
    }

    double
    norm_of(const double *const values, const std::size_t n)
    {
      return std::sqrt(std::inner_product(values, values + n, values, 0.));
    }

    Measurement
    solve(const char *const name,
          Backend          &backend,
          const double      setup_seconds,
          Backend::Vector  &x)
    {
      Backend::Vector load = assemble_load(backend);
      backend.communicator.sum(0);
      Stopwatch          watch;
      const SolverReport report = backend.solve(x, std::move(load), {});
      const double       seconds =
        backend.communicator.max(setup_seconds + watch.lap());
      internal::require(report.converged, "The ", name,
                        " back end has not converged.");
      Measurement result{name, seconds, report.iterations(),
                         backend.dot(assemble_load(backend), x)};
      result.cycle_seconds = report.cycle_seconds;
      result.setup_seconds = setup_seconds;
      result.n_unknowns    = static_cast<double>(backend.n_unknowns());
      return result;
    }

    CellShape
    shape_for(const bool has_quadrilaterals)
    {
      return has_quadrilaterals ? CellShape::quadrilateral :
                                  CellShape::triangle;
    }
  } // namespace

  std::vector<double>
  SparseMatrix::operator*(const std::vector<double> &x) const
  {
    std::vector<double> product(size());
    for (int row = 0; row < size(); ++row)
      for (int k = start[row]; k < start[row + 1]; ++k)
        product[row] += values[k] * x[columns[k]];
    return product;
  }

  Measurement
  lattice(const Method       &method,
          const unsigned int  level,
          const Communicator &communicator,
          const bool          checks)
  {
    communicator.sum(0);
    Stopwatch watch;
    Lattice   backend(method, {}, communicator);
    backend.refine_to(level);
    Backend::Vector x;
    Measurement     result = solve("lattice", backend, watch.lap(), x);
    if (checks)
      {
        Backend::Vector load = assemble_load(backend), rest(load.size());
        backend.make_homogeneous(load.begin());
        backend.make_homogeneous(x.begin());
        backend.multiply(rest.begin(), x.begin());
        std::transform(load.begin(), load.end(), rest.begin(), rest.begin(),
                       std::minus<>());
        result.residual = norm_of(rest.begin(), rest.size()) /
                          norm_of(load.begin(), load.size());
      }
    return result;
  }

  Measurement
  assembled(const Case         &problem,
            const unsigned int  level,
            const Communicator &communicator)
  {
    AssembledBackend backend(problem.method(level), {}, communicator,
                             shape_for(problem.has_quadrilaterals));
    backend.refine_to(level);
    Backend::Vector x;
    return solve("assembled", backend,
                 backend.seconds.setup - backend.seconds.finest_matrix, x);
  }

  LinearSystem
  linear_system(const Method      &method,
                const unsigned int level,
                const bool         has_quadrilaterals)
  {
    // The peers have smoothers of their own, and this one is built at once.
    SolverSettings settings = method->default_solver();
    if (!has_quadrilaterals)
      {
        settings.multigrid.smoother = SmootherType::jacobi;
        settings.multigrid.damping  = 1;
      }
    AssembledBackend backend(method, settings, {},
                             shape_for(has_quadrilaterals));
    backend.refine_to(level);
    const Hierarchy &levels = backend.hierarchy();

    LinearSystem     system;
    std::vector<int> numbers;
    for (std::size_t l = 0; l < levels.matrices.size(); ++l)
      {
        const LevelMatrix &matrix = levels.matrices[l];
        if (matrix.m() == 0)
          continue;
        const std::vector<int> below =
          std::exchange(numbers, renumbering(lonely_rows(matrix)));
        if (levels.relaxations[l] == nullptr)
          {
            system.coarse_matrices.clear();
            system.prolongations.clear();
          }
        else
          {
            system.coarse_matrices.push_back(std::move(system.matrix));
            system.prolongations.push_back(
              part_of(levels.prolongations[l], numbers, below));
          }
        system.matrix = part_of(matrix, numbers, numbers);
      }
    const Backend::Vector load = assemble_load(backend);
    for (std::size_t i = 0; i < numbers.size(); ++i)
      if (numbers[i] >= 0)
        system.load.push_back(load[i]);

    system.n_components =
      static_cast<int>(n_components(method->problem().strain));
    if (system.n_components == 1)
      return system;
    system.motions.assign(3, std::vector<double>(system.load.size()));
    backend.for_each_cell({}, [&](const Cell         &cell,
                                  const unsigned int *indices) {
      for (unsigned int i = 0; i < cell.unknowns().size(); ++i)
        if (const int number = numbers[indices[i]]; number >= 0)
          {
            const unsigned int c      = cell.unknowns()[i].component;
            system.motions[c][number] = 1;
            system.motions[2][number] =
              c == 0 ? -cell.node(i).y : cell.node(i).x;
          }
    });
    return system;
  }

  Measurement
  run_peer(const Peer &peer, const LinearSystem &system)
  {
    std::vector<double> x(system.load.size());
    Measurement         result = peer.solve(system, x);
    std::vector<double> rest   = system.matrix * x;
    std::transform(rest.begin(), rest.end(), system.load.begin(), rest.begin(),
                   std::minus<>());
    result.name = peer.name;
    result.energy =
      std::inner_product(x.begin(), x.end(), system.load.begin(), 0.);
    result.residual =
      norm_of(rest.data(), x.size()) / norm_of(system.load.data(), x.size());
    return result;
  }
} // namespace Benchmarks
