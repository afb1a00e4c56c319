#ifndef cornermg_lattice_packs_lanes_h
#define cornermg_lattice_packs_lanes_h

#include <cmath>
#include <cstring>
#include <type_traits>

/** For the helpers of a kernel, which must take its instruction set. */
#define CORNERMG_INLINE inline __attribute__((always_inline))

namespace CornerMG::internal
{
  /**
   * So many floats fill a register of AVX2, and so many doubles a cache line.
   */
  constexpr int n_lanes = 8;

  /** One number for each patch of a Pack, with the arithmetic of a number. */
  template <typename T>
  struct alignas(32) Lanes
  {
    typedef T Part __attribute__((vector_size(32)));

    static constexpr int n_parts = n_lanes * sizeof(T) / 32;

    Lanes() = default;

    CORNERMG_INLINE explicit Lanes(const Part &all)
      : parts{all}
    {
    }

    CORNERMG_INLINE
    Lanes(const Part &low, const Part &high)
      : parts{low, high}
    {
    }

    /** A plain copy would go through memory, in pieces of half a register. */
    CORNERMG_INLINE
    Lanes(const Lanes &other)
    {
      *this = other;
    }

    CORNERMG_INLINE Lanes &
    operator=(const Lanes &other)
    {
      parts[0] = other.parts[0];
      if constexpr (n_parts == 2)
        parts[1] = other.parts[1];
      return *this;
    }

    CORNERMG_INLINE T &
    operator[](const int lane)
    {
      return reinterpret_cast<T *>(parts)[lane];
    }

    CORNERMG_INLINE T
    operator[](const int lane) const
    {
      return reinterpret_cast<const T *>(parts)[lane];
    }

    Part parts[n_parts];
  };

#define CORNERMG_LANEWISE(op)                                                \
  template <typename T>                                                      \
  CORNERMG_INLINE Lanes<T> operator op(const Lanes<T> &a, const Lanes<T> &b) \
  {                                                                          \
    if constexpr (Lanes<T>::n_parts == 1)                                    \
      return Lanes<T>(a.parts[0] op b.parts[0]);                             \
    else                                                                     \
      return {a.parts[0] op b.parts[0], a.parts[1] op b.parts[1]};           \
  }

  CORNERMG_LANEWISE(+)
  CORNERMG_LANEWISE(-)
  CORNERMG_LANEWISE(*)
  CORNERMG_LANEWISE(/)
#undef CORNERMG_LANEWISE

  template <typename T>
  CORNERMG_INLINE Lanes<T>
                  operator*(const double factor, const Lanes<T> &a)
  {
    if constexpr (Lanes<T>::n_parts == 1)
      return Lanes<T>(static_cast<T>(factor) * a.parts[0]);
    else
      return {factor * a.parts[0], factor * a.parts[1]};
  }

  /** The lanes with the values `entry(lane)`. */
  template <typename T, typename Entry>
  CORNERMG_INLINE Lanes<T>
                  make_lanes(const Entry &entry)
  {
    using Part = typename Lanes<T>::Part;
    if constexpr (Lanes<T>::n_parts == 1)
      return Lanes<T>(Part{T(entry(0)), T(entry(1)), T(entry(2)), T(entry(3)),
                           T(entry(4)), T(entry(5)), T(entry(6)), T(entry(7))});
    else
      return {Part{T(entry(0)), T(entry(1)), T(entry(2)), T(entry(3))},
              Part{T(entry(4)), T(entry(5)), T(entry(6)), T(entry(7))}};
  }

  template <typename T>
  CORNERMG_INLINE Lanes<T>
                  reciprocal(const Lanes<T> &a)
  {
    return make_lanes<T>([](int /*lane*/) { return 1; }) / a;
  }

  /** The same numbers in the precision `To`. */
  template <typename To, typename From>
  CORNERMG_INLINE Lanes<To>
                  convert(const Lanes<From> &a)
  {
    typedef float Half __attribute__((vector_size(16)));
    if constexpr (std::is_same_v<To, From>)
      return a;
    else if constexpr (std::is_same_v<To, double>)
      return make_lanes<To>([&](const int lane) { return a.parts[0][lane]; });
    else
      {
        const Half low  = __builtin_convertvector(a.parts[0], Half);
        const Half high = __builtin_convertvector(a.parts[1], Half);
#if defined(__clang__) || __GNUC__ >= 12
        return Lanes<To>(
          __builtin_shufflevector(low, high, 0, 1, 2, 3, 4, 5, 6, 7));
#else
        return make_lanes<To>([&](const int lane) {
          return lane < 4 ? low[lane % 4] : high[lane % 4];
        });
#endif
      }
  }

  template <typename T>
  CORNERMG_INLINE double
  total(const Lanes<T> &a)
  {
    const Lanes<double> wide = convert<double>(a);
    const auto          sum  = wide.parts[0] + wide.parts[1];
    return (sum[0] + sum[1]) + (sum[2] + sum[3]);
  }

  /** `function(a)` in each lane, or for a plain number. */
  template <typename T, typename Function>
  CORNERMG_INLINE Lanes<T>
                  lanewise(const Lanes<T> &a, const Function &function)
  {
    Lanes<T> result;
    for (int lane = 0; lane < n_lanes; ++lane)
      result[lane] = function(a[lane]);
    return result;
  }

  template <typename Function>
  CORNERMG_INLINE double
  lanewise(const double a, const Function &function)
  {
    return function(a);
  }

  /** Start to fetch so many objects into the cache. They need not exist. */
  template <int count, typename Object>
  CORNERMG_INLINE void
  prefetch(const Object *const first)
  {
    constexpr int cache_line = 64;
    for (int k = 0; k < count * int(sizeof(Object)); k += cache_line)
      __builtin_prefetch(reinterpret_cast<const char *>(first) + k);
  }

  /**
   * Zero so many objects. A long run comes into the cache without a read from memory.
   */
  template <typename Object>
  CORNERMG_INLINE void
  clear(Object *const first, const std::ptrdiff_t count)
  {
    if (count > 0)
      std::memset(static_cast<void *>(first), 0, count * sizeof(Object));
  }

  /** Whether the processor has AVX2 and FMA. A test may switch them off. */
  bool &
  uses_wide_registers();

#ifdef __x86_64__
  template <typename Kernel>
  __attribute__((target("avx2,fma"), flatten, noinline)) auto
  in_wide_registers(const Kernel &kernel)
  {
    return kernel();
  }
#endif

  /**
   * Run a kernel, and all that it calls, in the best instructions that the
   * processor has. What it returns must hold no Lanes.
   */
  template <typename Kernel>
  auto
  vectorized(const Kernel &kernel)
  {
#ifdef __x86_64__
    if (uses_wide_registers())
      return in_wide_registers(kernel);
#endif
    return kernel();
  }
} // namespace CornerMG::internal

#endif
