#include <cornermg/base/threads.h>

#include "lattice/rows/band_assembly.h"
#include "lattice/rows/level.h"
#include "lattice/rows/stencils.h"

namespace CornerMG::internal
{
  namespace
  {
    template <typename Number>
    void
    clear(Buffer<Number> &vector)
    {
      parallel_ranges(vector.size(), 1 << 17,
                      [&](const std::size_t first, const std::size_t end) {
                        std::fill_n(&vector[first], end - first, Number(0));
                        return 0.;
                      });
    }

    std::unique_ptr<DirectSolver>
    factorize(const Space &space, const BandAssembly &assembly)
    {
      const SparseRows<double> &rows      = assembly.rows;
      const Partition          &partition = space.partition;
      std::vector<MatrixEntry>  entries;
      for (unsigned int row = 0; row < rows.n_rows(); ++row)
        for (unsigned int k = rows.start[row];
             k < rows.start[row + 1] &&
             assembly.positions[row] < partition.n_owned();
             ++k)
          entries.push_back(
            {partition.to_global(assembly.positions[row]),
             partition.to_global(assembly.positions[rows.columns[k]]),
             rows.values[k]});
      return std::make_unique<DirectSolver>(entries, partition.communicator(),
                                            space.method->is_singular());
    }

  } // namespace

  template <typename Number>
  Level<Number>::Level(std::shared_ptr<const Space>         own_space,
                       std::shared_ptr<const Cycle<Number>> lower)
    : Cycle<Number>(std::move(own_space))
    , below(std::move(lower))
    , stencils(assemble_stencils(*space))
  {
    if (!below)
      {
        const BandAssembly assembly(*space, BandAssembly::Extent::everything);
        border = make_sparse_border<Number>(*space, nullptr, assembly);
        direct = factorize(*space, assembly);
        return;
      }
    const Space &coarse = *below->space;
    border              = make_sparse_border<Number>(
      *space, &coarse, BandAssembly(*space, BandAssembly::Extent::all_borders));
    interior = std::make_unique<Interior<Number>>(*space, coarse, stencils);
    coarse_x = Buffer<Number>(coarse.partition.n_local());
    coarse_b = Buffer<Number>(coarse_x.size());
  }


  template <typename Number>
  void
  Level<Number>::cycle(Number *const            x,
                       Number *const            b,
                       const MultigridSettings &settings,
                       const CycleType          type,
                       const unsigned int       step_factor,
                       const bool               x_is_zero) const
  {
    if (direct)
      {
        direct->solve(x, b, space->partition.first_owned());
        return space->distribute(x);
      }
    if (x_is_zero)
      border->prepare(b);
    clear(coarse_b);

    const unsigned int n_pre = settings.pre_steps * step_factor;
    for (unsigned int step = 0; step < std::max(n_pre, 1U); ++step)
      {
        if (n_pre > 0)
          border->smooth(x, b, false);
        interior->descend(x, b, n_pre > 0,
                          step + 1 >= n_pre ? coarse_b.begin() : nullptr);
      }
    border->restrict_residual(x, b, coarse_b.begin());
    below->space->compress(coarse_b.begin());
    below->space->zero_held(coarse_b.begin());

    correct_from_below(settings, type,
                       type == CycleType::variable_v ? 2 * step_factor : 1);

    border->add_prolongation(x, coarse_x.begin());
    const unsigned int n_post = settings.post_steps * step_factor;
    for (unsigned int step = 0; step < std::max(n_post, 1U); ++step)
      {
        interior->ascend(x, b, n_post > 0,
                         step == 0 ? coarse_x.begin() : nullptr);
        if (n_post > 0)
          border->smooth(x, b, true);
      }
    if (n_post == 0)
      space->partition.update_ghosts(x);
  }

  template <typename Number>
  void
  Level<Number>::correct_from_below(const MultigridSettings &settings,
                                    const CycleType          type,
                                    const unsigned int       step_factor) const
  {
    const auto damping =
      static_cast<Number>(below->is_exact() ? 1 : settings.coarse_damping);
    const auto mix = [&](const Number a, Buffer<Number> &x, const Number b,
                         Buffer<Number> &y) {
      parallel_ranges(x.size(), 1 << 16,
                      [&](const std::size_t first, const std::size_t end) {
                        Kernels<Number>::get().combine(end - first, a,
                                                       &x[first], b, &y[first],
                                                       false);
                        return 0.;
                      });
    };
    clear(coarse_x);
    below->cycle(coarse_x.begin(), coarse_b.begin(), settings, type,
                 step_factor, true);
    if (damping != 1)
      mix(0, coarse_x, damping, coarse_x);
    if (below->is_exact() || (type != CycleType::w && type != CycleType::f))
      return;

    if (damping != 1)
      {
        if (coarse_start.size() == 0)
          coarse_start = Buffer<Number>(coarse_x.size());
        mix(1, coarse_x, 0, coarse_start);
      }
    below->cycle(coarse_x.begin(), coarse_b.begin(), settings,
                 type == CycleType::w ? type : CycleType::v, step_factor,
                 false);
    if (damping != 1)
      mix(1 - damping, coarse_start, damping, coarse_x);
  }

  template <typename Number>
  double
  Level<Number>::energy(
    const Number *const                                  p,
    const Number *const                                  other,
    const std::function<void(std::size_t, std::size_t)> &prepare) const
  {
    const Kernels<Number> &kernels = Kernels<Number>::get();
    const double           regular =
      parallel_sum(space->tasks.size(), [&](const std::size_t t) {
        const Space::Task &task = space->tasks[t];
        prepare(task.first_slot, task.end_slot);
        double sum = 0;
        for (unsigned int k = task.first_patch; k < task.end_patch; ++k)
          sum += kernels.energy(*space->layout, space->size_of(k),
                                stencil_of(k), p + space->first_slot(k),
                                other + space->first_slot(k));
        return sum;
      });
    prepare(space->partition.n_owned(), space->partition.n_local());
    border_product.resize(space->border.size());
    border->multiply(p, border_product.data());
    return regular +
           parallel_ranges(border_product.size(), 8192,
                           [&](const std::size_t first, const std::size_t end) {
                             double sum = 0;
                             for (std::size_t row = first; row < end; ++row)
                               sum += other[space->border[row]] *
                                      border_product[row];
                             return sum;
                           });
  }

  template <typename Number>
  template <typename In>
  double
  Level<Number>::update(const In *const p,
                        const double    alpha,
                        double *const   x,
                        double *const   r,
                        In *const       scaled,
                        const double    scale,
                        const bool      follows_energy) const
  {
    const Kernels<In> &kernels = Kernels<In>::get();
    const double       regular =
      parallel_sum(space->tasks.size(), [&](const std::size_t t) {
        const Space::Task &task = space->tasks[t];
        if (x != nullptr)
          kernels.accumulate(task.end_slot - task.first_slot, alpha,
                             p + task.first_slot, x + task.first_slot);
        double sum = 0;
        for (unsigned int k = task.first_patch; k < task.end_patch; ++k)
          {
            const std::size_t first = space->first_slot(k);
            sum += kernels.update_residual(*space->layout, space->size_of(k),
                                           stencil_of(k), p + first, alpha,
                                           r + first,
                                           scaled == nullptr ? nullptr :
                                                               scaled + first,
                                           scale);
          }
        return sum;
      });
    border_product.resize(space->border.size());
    if (!follows_energy)
      border->multiply(p, border_product.data());
    return regular +
           parallel_ranges(border_product.size(), 8192,
                           [&](const std::size_t first, const std::size_t end) {
                             double sum = 0;
                             for (std::size_t row = first; row < end; ++row)
                               {
                                 const double value = r[space->border[row]] -=
                                   alpha * border_product[row];
                                 if (scaled != nullptr)
                                   scaled[space->border[row]] =
                                     static_cast<In>(scale * value);
                                 sum += value * value;
                               }
                             return sum;
                           });
  }

  void
  apply_transfer(const Space  &coarse,
                 const Space  &fine,
                 double *const coarse_vector,
                 double *const fine_vector,
                 const bool    transposed)
  {
    // Without a matrix, the residual that the kernel restricts is the vector
    // itself.
    const Interior<double> interior(fine, coarse, {});
    if (transposed)
      interior.descend(fine_vector, fine_vector, false, coarse_vector);
    else
      interior.ascend(fine_vector, fine_vector, false, coarse_vector);
    const SparseRows<double> rows = border_prolongation(coarse, fine);
    for (unsigned int row = 0; row < fine.border.size(); ++row)
      if (transposed)
        rows.add_row(row, fine_vector[fine.border[row]], coarse_vector);
      else
        fine_vector[fine.border[row]] += rows.times(row, coarse_vector);
  }

  template class Level<float>;
  template class Level<double>;
  template double
  Level<float>::update(
    const float *, double, double *, double *, float *, double, bool) const;
  template double
  Level<float>::update(
    const double *, double, double *, double *, double *, double, bool) const;
  template double
  Level<double>::update(
    const double *, double, double *, double *, double *, double, bool) const;
} // namespace CornerMG::internal
