#include <cornermg/base/row_assembler.h>
#include <cornermg/base/row_operations.h>
#include <cornermg/base/threads.h>

#include "backend/mass_operator.h"

namespace CornerMG::internal
{
  MassOperator::MassOperator(const Backend &backend, const Eigenproblem &form)
    : backend(backend)
    , blocks(backend.n_tasks())
  {
    const Discretization &method  = *backend.discretization;
    const Problem        &problem = method.problem();
    bool has_blocks = backend.name() == "lattice" && backend.has_rows();
    for (unsigned int cell = 0; cell < problem.mesh.triangles.size(); ++cell)
      has_blocks = has_blocks && form.is_uniform(problem, cell);
    if (has_blocks)
      {
        for (unsigned int task = 0; task < blocks.size(); ++task)
          backend.for_each_block(task, {}, [&](const CellBlock &block) {
            LocalMatrix matrix{};
            form.add_terms(method, ElementCell(method.element(), block.cell),
                           matrix);
            blocks[task].push_back(
              {matrix, block.runs, block.component_stride});
          });
        return;
      }

    RowAssembler        assembler(backend.partition().n_local(),
                                  method.element().usual_row_length());
    std::vector<double> entries;
    backend.for_each_cell({}, [&](const Cell               &cell,
                                  const unsigned int *const indices) {
      const unsigned int n = cell.unknowns().size();
      entries.assign(std::size_t(n) * n, 0);
      const CellMatrix matrix(entries.data(), n);
      form.add_terms(method, cell, matrix);
      for (unsigned int i = 0; i < n; ++i)
        for (unsigned int j = 0; j < n; ++j)
          assembler.add(indices[i], indices[j], matrix(i, j));
    });
    others = assembler.finish();
  }

  Backend::Vector
  MassOperator::operator*(const Backend::Vector &x) const
  {
    Backend::Vector load = backend.make_vector();
    parallel_ranges(others.n_rows(), 1 << 14,
                    [&](const std::size_t first, const std::size_t end) {
                      for (std::size_t row = first; row < end; ++row)
                        load[row] = others.times(row, x.begin());
                      return 0.;
                    });
    const Discretization &method = *backend.discretization;
    const unsigned int    n      = method.element().n_dofs();
    parallel_for(blocks.size(), [&](const std::size_t task) {
      for (const auto &[matrix, runs, stride] : blocks[task])
        for (std::size_t c = 0; c < n_components(method.problem().strain); ++c)
          for (const CellRun &run : runs)
            {
              std::array<const double *, max_dofs_per_cell> rows{};
              for (unsigned int j = 0; j < n; ++j)
                rows[j] = &x[c * stride + run.indices[j]];
              for (unsigned int i = 0; i < n; ++i)
                row_combine(run.count, n, matrix[i].data(), rows.data(),
                            &load[c * stride + run.indices[i]], true);
            }
    });
    backend.compress(load);
    return load;
  }
} // namespace CornerMG::internal
