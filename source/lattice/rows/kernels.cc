// Highway compiles this file once for each instruction set. Arrays of vectors
// rule out the scalable ones, and old x86 processors take the portable code.
#define HWY_DISABLED_TARGETS                                               \
  (HWY_SSSE3 | HWY_SSE4 | HWY_AVX3_DL | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | \
   HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lattice/rows/kernels.cc"

#include <cornermg/base/memory.h>
#include <cornermg/base/sparse_rows.h>

#include "lattice/rows/kernels.h"
#include "lattice/rows/transfer.h"

// The order matters from here on.
// clang-format off
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "lattice/rows/row_kernels-inl.h"
#include "lattice/rows/line_kernels-inl.h"
#include "lattice/rows/transfer_kernels-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace CornerMG::internal::HWY_NAMESPACE
{
  /**
   * The steps follow each other through the patch a few rows apart, while these
   * are in cache.
   */
  template <typename T>
  void
  descend_in_patch(const PatchWork<T> &work)
  {
    const Rows rows(*work.layout, work.n);
    const Rows coarse(work.transfer->coarse, work.n / work.transfer->ratio, 1);
    Lines<T>   lines(rows, work);
    constexpr int band = 2 * width<T>;
    for (int base = 0, restricted = 0; restricted < work.n; base += band)
      {
        if (work.smooth)
          {
            lines.solve(base + 2, base + band + 1);
            lines.solve(base + 1, base + band);
          }
        for (; restricted < std::min(work.n, base + band - 1); ++restricted)
          if (work.coarse != nullptr)
            restrict_row(rows, coarse, work, restricted, lines.scratch());
      }
  }

  template <typename T>
  void
  ascend_in_patch(const PatchWork<T> &work)
  {
    const Rows rows(*work.layout, work.n);
    const Rows coarse(work.transfer->coarse, work.n / work.transfer->ratio, 1);
    Lines<T>   lines(rows, work);
    constexpr int band = 2 * width<T>;
    for (int base = 0, prolongated = 0; base < work.n; base += band)
      {
        for (; prolongated < std::min(work.n, base + band + 2); ++prolongated)
          if (work.coarse != nullptr)
            prolongate_row(rows, coarse, work, prolongated, lines.scratch());
        if (work.smooth)
          {
            lines.solve(base + 1, base + band);
            lines.solve(base, base + band);
          }
      }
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
    const Rows rows(layout, n);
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
  }

  template <typename T>
  double
  energy(const Layout       &layout,
         const int           n,
         const double *const stencil,
         const T *const      p,
         const T *const      other)
  {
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
  constexpr Kernels<T> kernels = {
    descend_in_patch<T>, ascend_in_patch<T>, energy<T>, update_residual<T>,
    combine<T>,          accumulate<T>,      round<T>,  dot<T>};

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
