// Highway compiles this file once for each instruction set. Arrays of vectors
// rule out the scalable ones, and old x86 processors take the portable code.
#define HWY_DISABLED_TARGETS                                               \
  (HWY_SSSE3 | HWY_SSE4 | HWY_AVX3_DL | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | \
   HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lattice/kernels.cc"

#include <cornermg/base/memory.h>
#include <cornermg/base/sparse_rows.h>

#include "lattice/kernels.h"
#include "lattice/transfer.h"

// The order matters from here on.
// clang-format off
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "lattice/row_kernels-inl.h"
#include "lattice/line_kernels-inl.h"
#include "lattice/transfer_kernels-inl.h"
#include "lattice/batch_kernels-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace CornerMG::internal::HWY_NAMESPACE
{
  /**
   * The steps follow each other through the patch a few rows apart, while these
   * are in cache. With one kind of unknown, solving the odd lines leaves no
   * residual on them and overrides what was there before, so the transfers skip
   * them.
   */
  template <bool one_kind, typename T>
  void
  descend_in_patch(const PatchWork<T> &work)
  {
    const Rows<one_kind> rows(*work.layout, work.n);
    const Rows<one_kind> coarse(work.transfer->coarse,
                                work.n / work.transfer->ratio, 1);
    Lines<one_kind, T>   lines(rows, work);
    constexpr int        band = 2 * width<T>;
    for (int base = 0, restricted = 0; restricted < work.n; base += band)
      {
        if (work.smooth)
          {
            lines.solve(base + 2, base + band + 1);
            lines.solve(base + 1, base + band);
          }
        for (; restricted < std::min(work.n, base + band - 1); ++restricted)
          if (work.coarse != nullptr &&
              !(one_kind && work.smooth && restricted % 2 == 1))
            restrict_row(rows, coarse, work, restricted, lines.scratch());
      }
  }

  template <bool one_kind, typename T>
  void
  ascend_in_patch(const PatchWork<T> &work)
  {
    const Rows<one_kind> rows(*work.layout, work.n);
    const Rows<one_kind> coarse(work.transfer->coarse,
                                work.n / work.transfer->ratio, 1);
    Lines<one_kind, T>   lines(rows, work);
    constexpr int        band = 2 * width<T>;
    for (int base = 0, prolongated = 0; base < work.n; base += band)
      {
        for (; prolongated < std::min(work.n, base + band + 2); ++prolongated)
          if (work.coarse != nullptr &&
              !(one_kind && work.smooth && prolongated % 2 == 1))
            prolongate_row(rows, coarse, work, prolongated, lines.scratch());
        if (work.smooth)
          {
            lines.solve(base + 1, base + band);
            lines.solve(base, base + band);
          }
      }
  }

  /** Run the kernel that fits the patches, which all have one n. */
  template <typename T, bool is_descent>
  void
  run_on_patches(const PatchWork<T> *const patches, const int count)
  {
    if (is_batched(*patches->layout, patches->n, patches->transfer->ratio))
      for (int first = 0; first < count; first += width<T>)
        {
          Batch<T> batch(patches + first, std::min(width<T>, count - first));
          is_descent ? batch.descend() : batch.ascend();
        }
    else
      for (const PatchWork<T> *work = patches; work != patches + count; ++work)
        if (work->layout->kinds.size() == 1)
          is_descent ? descend_in_patch<true>(*work) :
                       ascend_in_patch<true>(*work);
        else
          is_descent ? descend_in_patch<false>(*work) :
                       ascend_in_patch<false>(*work);
  }

  /** The sum of the stencil of one kind; zero if it is only round-off. */
  inline double
  stencil_sum(const Layout &layout, const double *const stencil, const int kind)
  {
    double sum  = 0;
    double size = 0;
    for (unsigned int t = layout.term_start[kind];
         t < layout.term_start[kind + 1]; ++t)
      {
        sum += stencil[t];
        size += std::abs(stencil[t]);
      }
    return is_round_off(sum, size) ? 0 : sum;
  }

  /**
   * Call `sink(slot, A p, lanes)` for all regular unknowns, in double
   * precision. Large contrasts have p in double, and take differences.
   */
  template <typename T, typename Sink>
  HWY_INLINE void
  for_each_product(const Layout       &layout,
                   const int           n,
                   const double *const stencil,
                   const T *const      p,
                   const Sink         &sink)
  {
    std::array<bool, max_components * max_dofs_per_cell> takes_differences{};
    for (unsigned int kind = 0;
         std::is_same_v<T, double> && kind < layout.kinds.size(); ++kind)
      takes_differences[kind] =
        !layout.element.has_slopes() &&
        stencil_sum(layout, stencil, static_cast<int>(kind)) == 0;
    const auto run = [&](const auto &rows) HWY_ATTR {
      for (int j = 0; j < n; ++j)
        for (int kind = 0; kind < rows.n_kinds(); ++kind)
          if (const Span span = rows.regular(kind, j); span.length > 0)
            {
              const std::ptrdiff_t first = rows.start(kind, j) + span.first;
              const auto           take =
                [&](const int i, const Vector<double> product, const auto lanes)
                  HWY_ATTR { sink(first + i, product, lanes); };
              if constexpr (std::is_same_v<T, double>)
                if (takes_differences[kind])
                  {
                    rows.apply_to_differences(stencil, p, kind, span.first, j,
                                              span.length, take);
                    continue;
                  }
              rows.apply(stencil, p, kind, span.first, j, span.length, take);
            }
    };
    layout.kinds.size() == 1 ? run(Rows<true>(layout, n)) :
                               run(Rows<false>(layout, n));
  }

  /**
   * For one kind. Differences lose so little that the precision of p itself is
   * enough.
   */
  template <typename T>
  double
  energy_by_differences(const Layout       &layout,
                        const int           n,
                        const double *const stencil,
                        const T *const      p,
                        const T *const      other)
  {
    const Tag<T>     d;
    const Rows<true> rows(layout, n);
    const Vector<T>  w[3] = {hn::Set(d, static_cast<T>(stencil[0])),
                             hn::Set(d, static_cast<T>(stencil[1])),
                             hn::Set(d, static_cast<T>(stencil[2]))};
    const Vector<T>  reaction =
      hn::Set(d, static_cast<T>(stencil_sum(layout, stencil, 0)));
    double result = 0;
    for (int first = 1; first < n - 1; first += 16)
      {
        Vector<T> sum = hn::Zero(d);
        for (int j = first; j < std::min(first + 16, n - 1); ++j)
          {
            const T *const below = p + rows.start(0, j - 1) + 1;
            const T *const here  = p + rows.start(0, j) + 1;
            const T *const above = p + rows.start(0, j + 1) + 1;
            for_each_vector<T>(n - 1 - j, [&](const int  i,
                                              const auto lanes) HWY_ATTR {
              const Vector<T> center = load<T>(here + i);
              const auto      bend   = [&](const T *const a,
                                    const T *const b) HWY_ATTR {
                return hn::Add(hn::Sub(load<T>(a + i), center),
                                      hn::Sub(load<T>(b + i), center));
              };
              const Vector<T> product =
                hn::MulAdd(w[0], bend(below, above),
                           hn::MulAdd(w[1], bend(below + 1, above - 1),
                                      hn::MulAdd(w[2], bend(here - 1, here + 1),
                                                 hn::Mul(reaction, center))));
              sum = hn::Add(sum, lanes.keep(hn::Mul(
                                   product, load<T>(other + (here - p) + i))));
            });
          }
        result += hn::GetLane(hn::SumOfLanes(d, sum));
      }
    return result;
  }

  template <typename T>
  double
  energy(const Layout       &layout,
         const int           n,
         const double *const stencil,
         const T *const      p,
         const T *const      other)
  {
    if (layout.kinds.size() == 1)
      return energy_by_differences(layout, n, stencil, p, other);
    Vector<double> sum = hn::Zero(Tag<double>());
    for_each_product(
      layout, n, stencil, p,
      [&](const std::ptrdiff_t slot, const Vector<double> product,
          const auto lanes) HWY_ATTR {
        sum = hn::Add(sum,
                      lanes.keep(hn::Mul(product, load<double>(other + slot))));
      });
    return total(sum);
  }

  template <typename T>
  double
  update_residual(const Layout       &layout,
                  const int           n,
                  const double *const stencil,
                  const T *const      p,
                  const double        alpha,
                  double *const       r,
                  T *const            scaled,
                  const double        scale)
  {
    const Tag<double> d;
    Vector<double>    sum = hn::Zero(d);
    for_each_product(layout, n, stencil, p,
                     [&, a = hn::Set(d, alpha),
                      s = hn::Set(d, scale)](const std::ptrdiff_t slot,
                                             const Vector<double> product,
                                             const auto lanes) HWY_ATTR {
                       const Vector<double> residual = lanes.keep(
                         hn::NegMulAdd(a, product, hn::LoadU(d, r + slot)));
                       lanes.store(residual, r + slot);
                       if (scaled != nullptr)
                         lanes.store(hn::Mul(s, residual), scaled + slot);
                       sum = hn::MulAdd(residual, residual, sum);
                     });
    return total(sum);
  }

  template <typename T>
  void
  combine(const std::size_t n,
          const T           a,
          T *const          x,
          const T           b,
          T *const          y,
          const bool        clear_x)
  {
    const Tag<T> d;
    for_each_vector<T>(n, [&](const std::ptrdiff_t i,
                              const auto           lanes) HWY_ATTR {
      lanes.store(hn::MulAdd(hn::Set(d, a), hn::LoadU(d, x + i),
                             hn::Mul(hn::Set(d, b), hn::LoadU(d, y + i))),
                  y + i);
      if (clear_x)
        lanes.store(hn::Zero(d), x + i);
    });
  }

  template <typename T>
  void
  accumulate(const std::size_t n,
             const double      a,
             const T *const    x,
             double *const     y)
  {
    const Tag<double> d;
    for_each_vector<double>(n, [&](const std::ptrdiff_t i,
                                   const auto           lanes) HWY_ATTR {
      lanes.store(hn::MulAdd(hn::Set(d, a), load<double>(x + i),
                             hn::LoadU(d, y + i)),
                  y + i);
    });
  }

  template <typename T>
  void
  round(const std::size_t n, const double a, const double *const x, T *const y)
  {
    for_each_vector<double>(n, [&](const std::ptrdiff_t i,
                                   const auto           lanes) HWY_ATTR {
      lanes.store(hn::Mul(hn::Set(Tag<double>(), a), load<double>(x + i)),
                  y + i);
    });
  }

  template <typename T>
  double
  dot(const std::size_t n, const T *const x, const T *const y)
  {
    Vector<double> sum = hn::Zero(Tag<double>());
    for_each_vector<double>(n, [&](const std::ptrdiff_t i,
                                   const auto           lanes) HWY_ATTR {
      sum =
        hn::Add(sum,
                lanes.keep(hn::Mul(load<double>(x + i), load<double>(y + i))));
    });
    return total(sum);
  }

  template <typename T>
  constexpr Kernels<T> kernels = {run_on_patches<T, true>,
                                  run_on_patches<T, false>,
                                  energy<T>,
                                  update_residual<T>,
                                  combine<T>,
                                  accumulate<T>,
                                  round<T>,
                                  dot<T>};

  const Kernels<float> *
  single_kernels()
  {
    return &kernels<float>;
  }

  const Kernels<double> *
  double_kernels()
  {
    return &kernels<double>;
  }
} // namespace CornerMG::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace CornerMG::internal
{
  HWY_EXPORT(single_kernels);
  HWY_EXPORT(double_kernels);

  template <>
  const Kernels<float> &
  Kernels<float>::get()
  {
    return *HWY_DYNAMIC_DISPATCH(single_kernels)();
  }

  template <>
  const Kernels<double> &
  Kernels<double>::get()
  {
    return *HWY_DYNAMIC_DISPATCH(double_kernels)();
  }
} // namespace CornerMG::internal
#endif
