#include <cornermg/base/exceptions.h>
#include <cornermg/base/row_operations.h>
#include <cornermg/base/threads.h>

#include <deal.II/lac/lapack_templates.h>

#include <cmath>

#include "spectrum/subspace.h"

namespace CornerMG::internal
{
  namespace
  {
    using Columns = std::vector<std::vector<double>>;

    /** So many entries of a few dozen vectors stay in the cache. */
    constexpr std::size_t tile = 512, tiles_per_task = 32;

    /** Call `work(task, first, length)` for the tiles of @p size entries. */
    template <typename Work>
    void
    for_each_tile(const std::size_t size, const Work &work)
    {
      constexpr std::size_t grain = tile * tiles_per_task;
      parallel_ranges(size, grain,
                      [&](const std::size_t first, const std::size_t end) {
                        for (std::size_t k = first; k < end; k += tile)
                          work(first / grain, k, std::min(tile, end - k));
                        return 0.;
                      });
    }

    /** Set each target to a sum of the sources, which may include it. */
    void
    combine(const VectorList &targets,
            const Columns    &factors,
            const VectorList &sources)
    {
      for_each_tile(sources[0]->size(), [&](std::size_t /*task*/,
                                            const std::size_t first,
                                            const std::size_t length) {
        thread_local std::vector<double>         sums;
        thread_local std::vector<const double *> rows;
        sums.resize(std::max(sums.size(), tile * targets.size()));
        rows.clear();
        for (const Pencil::Vector *const source : sources)
          rows.push_back(source->begin() + first);
        for (std::size_t j = 0; j < targets.size(); ++j)
          row_combine(length, rows.size(), factors[j].data(), rows.data(),
                      &sums[tile * j], false);
        for (std::size_t j = 0; j < targets.size(); ++j)
          std::copy_n(&sums[tile * j], length, targets[j]->begin() + first);
      });
    }

    /**
     * The eigenvalues of a symmetric matrix with the given lower triangle, the
     * greatest first. Its eigenvectors take its place.
     */
    std::vector<double>
    diagonalize(Columns &matrix)
    {
      using Index           = dealii::types::blas_int;
      const std::size_t   n = matrix.size();
      std::vector<double> entries(n * n), values(n), work(8 * n + 1);
      for (std::size_t j = 0; j < n; ++j)
        std::copy_n(matrix[j].begin(), j + 1, &entries[j * n]);
      const auto size = static_cast<Index>(n), room = 8 * size + 1;
      Index      info = 0;
      if (n > 0)
        dealii::syev("V", "U", &size, entries.data(), &size, values.data(),
                     work.data(), &room, &info);
      require<ExcNotConverged>(
        info == 0, "LAPACK has found no eigenvalues in a subspace.");
      for (std::size_t j = 0; j < n; ++j)
        matrix[n - 1 - j].assign(&entries[j * n], &entries[j * n] + n);
      std::reverse(values.begin(), values.end());
      return values;
    }

    /** The sum of `weights[k] columns[k]`. */
    std::vector<double>
    sum_of(const Columns &columns, const std::vector<double> &weights)
    {
      std::vector<double> sum(columns[0].size());
      for (std::size_t k = 0; k < columns.size(); ++k)
        for (std::size_t i = 0; i < sum.size(); ++i)
          sum[i] += weights[k] * columns[k][i];
      return sum;
    }

    /** Sums that are orthonormal in a matrix, of more than a share of their terms. */
    Columns
    orthonormal_basis(Columns matrix, const double least_share)
    {
      std::vector<double> scales;
      for (std::size_t j = 0; j < matrix.size(); ++j)
        {
          scales.push_back(matrix[j][j] > 0 ? 1 / std::sqrt(matrix[j][j]) : 0);
          for (std::size_t i = 0; i <= j; ++i)
            matrix[j][i] *= scales[i] * scales[j];
        }
      const std::vector<double> values = diagonalize(matrix);
      std::size_t               rank   = 0;
      for (; rank < values.size() && values[rank] > least_share; ++rank)
        for (std::size_t i = 0; i < scales.size(); ++i)
          matrix[rank][i] *= scales[i] / std::sqrt(values[rank]);
      matrix.resize(rank);
      return matrix;
    }
  } // namespace

  VectorList
  list_of(std::vector<Pencil::Vector> &vectors)
  {
    VectorList list;
    list.reserve(vectors.size());
    for (Pencil::Vector &vector : vectors)
      list.push_back(&vector);
    return list;
  }

  std::vector<double>
  works(const Pencil                              &pencil,
        const std::vector<const Pencil::Vector *> &loads,
        const VectorList                          &solutions)
  {
    const std::size_t   n = solutions.size();
    std::vector<double> sums(loads.size() * n);
    Columns parts(1 + pencil.n_paired / (tile * tiles_per_task), sums);
    for_each_tile(pencil.n_paired, [&](const std::size_t task,
                                       const std::size_t first,
                                       const std::size_t length) {
      for (std::size_t j = 0; j < n; ++j)
        for (std::size_t l = 0; l < loads.size(); ++l)
          parts[task][l * n + j] += row_dot(length, loads[l]->begin() + first,
                                            solutions[j]->begin() + first);
    });
    sums = sum_of(parts, std::vector<double>(parts.size(), 1));
    pencil.communicator.sum(sums);
    return sums;
  }

  void
  add_to(Pencil::Vector            &x,
         const double               own,
         const std::vector<double> &factors,
         const VectorList          &vectors)
  {
    Columns    all     = {factors};
    VectorList sources = vectors;
    all[0].push_back(own);
    sources.push_back(&x);
    combine({&x}, all, sources);
  }

  void
  Subspace::append(const VectorList                  &more,
                   const std::vector<const Vector *> &loads)
  {
    vectors.insert(vectors.end(), more.begin(), more.end());
    const std::vector<double> rows = works(pencil, loads, vectors);
    for (std::size_t l = 0; l < loads.size(); ++l)
      {
        Columns            &matrix = l % 2 == 0 ? stiffness : mass;
        const double *const row    = &rows[l * vectors.size()];
        matrix.emplace_back(row, row + matrix.size() + 1);
        require<ExcNotConverged>(
          std::isfinite(matrix.back().back()),
          "A mode is not finite. Scale the data closer to one.");
      }
  }

  Subspace::Squares
  Subspace::add(Vector       &x,
                const Vector &stiffness_load,
                const Vector &mass_load)
  {
    append({&x}, {&stiffness_load, &mass_load});
    return {stiffness.back().back(), mass.back().back()};
  }

  void
  Subspace::add(const VectorList &more)
  {
    // So many share one pass through the memory of all others.
    constexpr std::ptrdiff_t group = 4;
    for (auto first = more.begin(), end = first; first != more.end();
         first = end)
      {
        end = first + std::min(group, more.end() - first);
        std::vector<Vector> loads;
        for (auto x = first; x != end; ++x)
          {
            loads.push_back(pencil.times_stiffness(**x));
            loads.push_back(pencil.times_mass(**x));
          }
        const VectorList list = list_of(loads);
        append({first, end}, {list.begin(), list.end()});
      }
  }

  void
  Subspace::add_orthogonal(Vector &x, const Squares squares)
  {
    vectors.push_back(&x);
    stiffness.emplace_back(vectors.size()).back() = squares.stiffness;
    mass.emplace_back(vectors.size()).back()      = squares.mass;
  }

  std::vector<double>
  Subspace::reduce(VectorList        targets,
                   const std::size_t count,
                   const double      round_off)
  {
    const Columns basis =
      orthonormal_basis(stiffness, std::clamp(1e3 * round_off, 1e-9, 1e-2));
    if (basis.empty())
      return {};
    for (std::size_t j = 0; j < mass.size(); ++j)
      for (std::size_t i = j + 1; i < mass.size(); ++i)
        mass[j].push_back(mass[i][j]);
    Columns small(basis.size());
    for (std::size_t j = 0; j < basis.size(); ++j)
      {
        const std::vector<double> load = sum_of(mass, basis[j]);
        for (std::size_t i = 0; i <= j; ++i)
          small[j].push_back(
            row_dot(load.size(), load.data(), basis[i].data()));
      }
    std::vector<double> values = diagonalize(small);
    values.resize(std::min({count, targets.size(), values.size()}));
    Columns factors(values.size());
    for (std::size_t j = 0; j < values.size(); ++j)
      factors[j] = sum_of(basis, small[j]);
    targets.resize(values.size());
    combine(targets, factors, vectors);
    return values;
  }
} // namespace CornerMG::internal
