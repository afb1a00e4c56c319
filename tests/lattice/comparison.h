#ifndef cornermg_tests_lattice_comparison_h
#define cornermg_tests_lattice_comparison_h

#include <cornermg/assembled/assembled_backend.h>
#include <cornermg/backend/backend_solution.h>
#include <cornermg/backend/loads.h>
#include <cornermg/lattice/lattice.h>

#include "base/helpers.h"

namespace Testing
{
  /** Each component at a point of each coarse cell, with its gradient. */
  inline std::vector<double>
  samples_of(const Backend &backend, const Backend::Vector &x)
  {
    const Problem      &problem = backend.discretization->problem();
    std::vector<double> samples;
    for (unsigned int k = 0; k < problem.mesh.triangles.size(); ++k)
      {
        const Triangle      cell = problem.mesh.triangle(k);
        std::vector<double> sums(6);
        backend.for_each_cell_at(
          cell.point({0.3141, 0.2718}),
          [&](const Cell &fine, const unsigned int *indices, const Vec2 place) {
            Shapes shapes;
            fine.tabulate_at({place}, shapes);
            for (std::size_t c = 0; c < n_components(problem.strain); ++c)
              {
                const PointValue u =
                  evaluate(fine, shapes, 0, x.begin(), indices, c);
                sums[3 * c]     = u.value;
                sums[3 * c + 1] = u.gradient.x * cell.diameter();
                sums[3 * c + 2] = u.gradient.y * cell.diameter();
              }
          });
        backend.communicator.sum(sums);
        samples.insert(samples.end(), sums.begin(), sums.end());
      }
    return samples;
  }

  /** The largest difference, as a share of the largest entry of @p expected. */
  inline double
  deviation(const std::vector<double> &found,
            const std::vector<double> &expected)
  {
    double size = 1e-300, most = 0;
    for (std::size_t k = 0; k < expected.size(); ++k)
      {
        size = std::max(size, std::abs(expected[k]));
        most = std::abs(found[k] - expected[k]) <= most ?
                 most :
                 std::abs(found[k] - expected[k]);
      }
    return most / size;
  }

  /** The samples of the direct solution of the assembled matrix. */
  inline std::vector<double>
  direct_samples(const std::shared_ptr<const Discretization> &method,
                 const unsigned int                           level)
  {
    SolverSettings settings;
    settings.method = SolverMethod::direct;
    AssembledBackend backend(method, settings);
    backend.refine_to(level);
    Backend::Vector x;
    backend.solve(x, assemble_load(backend), boundary_values(backend));
    return samples_of(backend, x);
  }

  /** Expect the lattice to find them, and return its iterations. */
  inline unsigned int
  expect_direct_solution(Lattice           &lattice,
                         const unsigned int level,
                         const double       tolerance)
  {
    lattice.refine_to(level);
    Backend::Vector    x;
    const SolverReport report =
      lattice.solve(x, assemble_load(lattice), boundary_values(lattice));
    EXPECT_TRUE(report.converged) << "level " << level;
    EXPECT_LT(deviation(samples_of(lattice, x),
                        direct_samples(lattice.discretization, level)),
              tolerance)
      << "level " << level;
    return report.iterations();
  }
} // namespace Testing

#endif
