#include <cornermg/base/threads.h>

#include "lattice/level.h"
#include "lattice/level_assembly.h"

#ifdef __SSE2__
#  include <xmmintrin.h>
#endif

namespace CornerMG::internal
{
  namespace
  {
    /** The number of sparse rows that is worth a task. */
    constexpr std::size_t row_grain = 4096;

    /** Lines with zero data decay into subnormal numbers, which are slow; this
     * flushes them. */
    class FlushSubnormals
    {
#ifdef __SSE2__
    public:
      FlushSubnormals()
      {
        _mm_setcsr(state | 0x8040U);
      }

      ~FlushSubnormals()
      {
        _mm_setcsr(state);
      }

    private:
      unsigned int state = _mm_getcsr();
#endif
    };

    template <typename Number>
    void
    clear(Number *const vector, const std::size_t n)
    {
      parallel_ranges(n, 1 << 17,
                      [&](const std::size_t first, const std::size_t end) {
                        std::fill(vector + first, vector + end, Number(0));
                        return 0.;
                      });
    }

    /** The part of a patch's work that concerns the transfer. */
    template <typename Number>
    void
    set_transfer(PatchWork<Number>      &work,
                 const Transfer<Number> &transfer,
                 const Space            &coarse,
                 const Space            &fine,
                 const unsigned int      p,
                 Number *const           coarse_vector)
    {
      work.transfer         = &transfer.shape;
      work.transfer_weights = transfer.weights_of(p - fine.mesh->first_owned);
      work.coarse =
        coarse_vector +
        coarse.first_slot(transfer.shape.ratio == 1 ? p : fine.patch(p).parent);
    }
  } // namespace

  template <typename Number>
  Level<Number>::Level(std::shared_ptr<const Space> own_space,
                       std::shared_ptr<Level>       lower)
    : space(std::move(own_space))
    , below(std::move(lower))
  {
    LevelAssembly             assembly(*space, !below);
    const SparseRows<double> &rows      = assembly.rows;
    const Partition          &partition = space->partition;
    stencils                            = std::move(assembly.stencils);
    border_rows.reserve(assembly.border_rows.size(),
                        assembly.border_rows.size() *
                          space->layout->element.usual_row_length());
    for (const unsigned int row : assembly.border_rows)
      {
        for (unsigned int k = rows.start[row]; k < rows.start[row + 1]; ++k)
          border_rows.append(assembly.positions[rows.columns[k]],
                             rows.values[k]);
        border_rows.close();
      }

    if (!below)
      {
        std::vector<MatrixEntry> entries;
        for (unsigned int row = 0; row < rows.n_rows(); ++row)
          for (unsigned int k = rows.start[row];
               k < rows.start[row + 1] &&
               assembly.positions[row] < partition.n_owned();
               ++k)
            entries.push_back(
              {partition.to_global(assembly.positions[row]),
               partition.to_global(assembly.positions[rows.columns[k]]),
               rows.values[k]});
        direct = std::make_unique<DirectSolver>(
          entries, partition.communicator(),
          space->method->problem().is_floating());
        return;
      }

    cycle_stencils.assign(stencils.begin(), stencils.end());
    cycle_border_rows = {border_rows.start,
                         border_rows.columns,
                         {border_rows.values.begin(),
                          border_rows.values.end()}};
    for (unsigned int p = space->mesh->first_owned; p < space->mesh->end_owned;
         ++p)
      {
        if (const int length =
              space->patch(p).n - 3 * space->layout->margin + 1;
            length > 0)
          {
            const std::vector<double> factor =
              factor_line(*space->layout, stencil_of(p), length,
                          std::numeric_limits<Number>::epsilon());
            factors.insert(factors.end(), factor.begin(), factor.end());
          }
        factor_starts.push_back(factors.size());
      }
    band_smoother = BlockGaussSeidel<Number>(rows, assembly.positions,
                                             assembly.blocks, partition);
    transfer      = std::make_unique<Transfer<Number>>(*below->space, *space);
    coarse_x      = Buffer<Number>(below->space->partition.n_local());
    coarse_b      = Buffer<Number>(coarse_x.size());
    border_residual.resize(space->border.size());
  }

  template <typename Number>
  void
  Level<Number>::on_patches(void (*const kernel)(const PatchWork<Number> &),
                            Number *const       x,
                            const Number *const b,
                            const bool          smooth,
                            Number *const       coarse) const
  {
    const Layout &layout = *space->layout;
    parallel_for(space->tasks.size(), [&](const std::size_t t) {
      [[maybe_unused]] const FlushSubnormals flush;
      for (unsigned int p = space->tasks[t].first_patch;
           p < space->tasks[t].end_patch; ++p)
        {
          if (space->patch(p).n == 1)
            continue;
          const unsigned int own               = p - space->mesh->first_owned;
          const int          n_factor_vertices = static_cast<int>(
            (factor_starts[own + 1] - factor_starts[own]) /
            (layout.members.size() * (2 * layout.bandwidth + 1)));
          PatchWork<Number> work{&layout,
                                 space->patch(p).n,
                                 &cycle_stencils[own * layout.terms.size()],
                                 x + space->first_slot(p),
                                 b + space->first_slot(p),
                                 smooth && n_factor_vertices > 0 ?
                                   &factors[factor_starts[own]] :
                                   nullptr,
                                 n_factor_vertices,
                                 nullptr,
                                 nullptr,
                                 nullptr};
          if (coarse != nullptr)
            set_transfer(work, *transfer, *below->space, *space, p, coarse);
          kernel(work);
        }
    });
  }

  template <typename Number>
  void
  Level<Number>::precondition(Number *const            x,
                              Number *const            b,
                              const MultigridSettings &settings) const
  {
    clear(x, space->partition.n_local());
    cycle(x, b, settings, settings.cycle, 1);
  }

  template <typename Number>
  void
  Level<Number>::cycle(Number *const            x,
                       Number *const            b,
                       const MultigridSettings &settings,
                       const CycleType          type,
                       const unsigned int       step_factor) const
  {
    const Partition &partition = space->partition;
    if (direct)
      {
        direct->solve(x, b, partition.first_owned());
        return space->distribute(x);
      }
    const Kernels<Number>           &kernels = Kernels<Number>::get();
    const std::vector<unsigned int> &border  = space->border;
    partition.update_ghosts(b);
    clear(coarse_b.begin(), coarse_b.size());

    const unsigned int n_pre = settings.pre_steps * step_factor;
    for (unsigned int step = 0; step < std::max(n_pre, 1U); ++step)
      {
        if (n_pre > 0)
          {
            band_smoother.sweep(x, b, false);
            space->distribute(x);
          }
        on_patches(kernels.descend, x, b, n_pre > 0,
                   step + 1 >= n_pre ? coarse_b.begin() : nullptr);
      }
    partition.update_ghosts(x);
    parallel_ranges(border.size(), row_grain,
                    [&](const std::size_t first, const std::size_t end) {
                      for (std::size_t row = first; row < end; ++row)
                        border_residual[row] =
                          b[border[row]] - cycle_border_rows.times(row, x);
                      return 0.;
                    });
    for (unsigned int row = 0; row < border.size(); ++row)
      transfer->rows.add_row(row, border_residual[row], coarse_b.begin());
    below->space->compress(coarse_b.begin());
    below->space->zero_held(coarse_b.begin());

    correct_from_below(settings, type,
                       type == CycleType::variable_v ? 2 * step_factor : 1);

    parallel_ranges(border.size(), row_grain,
                    [&](const std::size_t first, const std::size_t end) {
                      for (std::size_t row = first; row < end; ++row)
                        x[border[row]] +=
                          transfer->rows.times(row, coarse_x.begin());
                      return 0.;
                    });
    space->distribute(x);
    const unsigned int n_post = settings.post_steps * step_factor;
    for (unsigned int step = 0; step < std::max(n_post, 1U); ++step)
      {
        on_patches(kernels.ascend, x, b, n_post > 0,
                   step == 0 ? coarse_x.begin() : nullptr);
        if (n_post > 0)
          band_smoother.sweep(x, b, true);
        space->distribute(x);
      }
  }

  template <typename Number>
  void
  Level<Number>::correct_from_below(const MultigridSettings &settings,
                                    const CycleType          type,
                                    const unsigned int       step_factor) const
  {
    const auto damping =
      static_cast<Number>(below->direct ? 1 : settings.coarse_damping);
    const auto mix = [&](const Number a, const Buffer<Number> &x,
                         const Number b, Buffer<Number> &y) {
      parallel_ranges(x.size(), 1 << 16,
                      [&](const std::size_t first, const std::size_t end) {
                        Kernels<Number>::get().combine(end - first, a,
                                                       &x[first], b, &y[first]);
                        return 0.;
                      });
    };
    clear(coarse_x.begin(), coarse_x.size());
    below->cycle(coarse_x.begin(), coarse_b.begin(), settings, type,
                 step_factor);
    if (damping != 1)
      mix(0, coarse_x, damping, coarse_x);
    if (below->direct || (type != CycleType::w && type != CycleType::f))
      return;

    if (damping != 1)
      {
        if (coarse_start.size() == 0)
          coarse_start = Buffer<Number>(coarse_x.size());
        mix(1, coarse_x, 0, coarse_start);
      }
    below->cycle(coarse_x.begin(), coarse_b.begin(), settings,
                 type == CycleType::w ? type : CycleType::v, step_factor);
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
    const double regular =
      parallel_sum(space->tasks.size(), [&](const std::size_t t) {
        const Space::Task &task = space->tasks[t];
        prepare(task.first_slot, task.end_slot);
        double sum = 0;
        for (unsigned int k = task.first_patch; k < task.end_patch; ++k)
          sum += Kernels<Number>::get().energy(*space->layout,
                                               space->patch(k).n, stencil_of(k),
                                               p + space->first_slot(k),
                                               other + space->first_slot(k));
        return sum;
      });
    prepare(space->partition.n_owned(), space->partition.n_local());
    return regular +
           parallel_ranges(space->border.size(), row_grain,
                           [&](const std::size_t first, const std::size_t end) {
                             double sum = 0;
                             for (std::size_t row = first; row < end; ++row)
                               sum += other[space->border[row]] *
                                      border_rows.times(row, p);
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
                        const double    scale) const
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
            sum += kernels.update_residual(*space->layout, space->patch(k).n,
                                           stencil_of(k), p + first, alpha,
                                           r + first,
                                           scaled == nullptr ? nullptr :
                                                               scaled + first,
                                           scale);
          }
        return sum;
      });
    return regular +
           parallel_ranges(space->border.size(), row_grain,
                           [&](const std::size_t first, const std::size_t end) {
                             double sum = 0;
                             for (std::size_t row = first; row < end; ++row)
                               {
                                 const double value = r[space->border[row]] -=
                                   alpha * border_rows.times(row, p);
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
    // The kernel restricts b - A x, so give it a zero stencil.
    const Transfer<double>    transfer(coarse, fine);
    const std::vector<double> no_stencil(fine.layout->terms.size());
    parallel_for(fine.tasks.size(), [&](const std::size_t t) {
      for (unsigned int p = fine.tasks[t].first_patch;
           p < fine.tasks[t].end_patch; ++p)
        {
          if (fine.patch(p).n == 1)
            continue;
          double *const     values = fine_vector + fine.first_slot(p);
          PatchWork<double> work{fine.layout.get(),
                                 fine.patch(p).n,
                                 no_stencil.data(),
                                 values,
                                 values,
                                 nullptr,
                                 0,
                                 nullptr,
                                 nullptr,
                                 nullptr};
          set_transfer(work, transfer, coarse, fine, p, coarse_vector);
          (transposed ? Kernels<double>::get().descend :
                        Kernels<double>::get().ascend)(work);
        }
    });
    for (unsigned int row = 0; row < fine.border.size(); ++row)
      if (transposed)
        transfer.rows.add_row(row, fine_vector[fine.border[row]],
                              coarse_vector);
      else
        fine_vector[fine.border[row]] +=
          transfer.rows.times(row, coarse_vector);
    if (transposed)
      coarse.compress(coarse_vector);
    else
      fine.distribute(fine_vector);
  }

  template class Level<float>;
  template class Level<double>;
  template double
  Level<float>::update(
    const float *, double, double *, double *, float *, double) const;
  template double
  Level<float>::update(
    const double *, double, double *, double *, double *, double) const;
  template double
  Level<double>::update(
    const double *, double, double *, double *, double *, double) const;
} // namespace CornerMG::internal
