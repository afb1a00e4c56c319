#ifndef cornermg_lattice_packs_small_matrix_h
#define cornermg_lattice_packs_small_matrix_h

#include "lattice/packs/lanes.h"

namespace CornerMG::internal
{
  /**
   * A matrix of one or two rows and columns, of numbers or of Lanes. With it,
   * one kernel serves scalar equations and elasticity.
   */
  template <typename S, int rows, int columns>
  struct SmallMatrix
  {
    CORNERMG_INLINE S &
    operator()(const int i, const int j = 0)
    {
      return entries[i * columns + j];
    }

    CORNERMG_INLINE const S &
    operator()(const int i, const int j = 0) const
    {
      return entries[i * columns + j];
    }

    S entries[rows * columns];
  };

  /** The C components at one point of each patch of a Pack. */
  template <typename T, int C>
  using Value = SmallMatrix<Lanes<T>, C, 1>;

  /** The couplings between two such points. */
  template <typename T, int C>
  using Block = SmallMatrix<Lanes<T>, C, C>;

  /** The same in a single patch. */
  template <int C>
  using PlainBlock = SmallMatrix<double, C, C>;

  /** The matrix with the entries `entry(i, j)`. */
  template <int rows, int columns, typename Entry>
  CORNERMG_INLINE auto
  make_matrix(const Entry &entry)
  {
    using Result =
      SmallMatrix<std::decay_t<decltype(entry(0, 0))>, rows, columns>;
    if constexpr (rows * columns == 1)
      return Result{{entry(0, 0)}};
    else if constexpr (rows * columns == 2)
      return Result{{entry(0, 0), entry(rows - 1, columns - 1)}};
    else
      return Result{{entry(0, 0), entry(0, 1), entry(1, 0), entry(1, 1)}};
  }

  template <typename S, int R, int K>
  CORNERMG_INLINE SmallMatrix<S, R, K>
  operator+(const SmallMatrix<S, R, K> &a, const SmallMatrix<S, R, K> &b)
  {
    return make_matrix<R, K>([&](int i, int j) { return a(i, j) + b(i, j); });
  }

  template <typename S, int R, int K>
  CORNERMG_INLINE SmallMatrix<S, R, K>
  operator-(const SmallMatrix<S, R, K> &a, const SmallMatrix<S, R, K> &b)
  {
    return make_matrix<R, K>([&](int i, int j) { return a(i, j) - b(i, j); });
  }

  template <typename S, int R, int K>
  CORNERMG_INLINE void
  operator+=(SmallMatrix<S, R, K> &a, const SmallMatrix<S, R, K> &b)
  {
    a = a + b;
  }

  template <typename S, int R, int K>
  CORNERMG_INLINE void
  operator-=(SmallMatrix<S, R, K> &a, const SmallMatrix<S, R, K> &b)
  {
    a = a - b;
  }

  /** `factor` is a number, or has one for each lane. */
  template <typename Factor, typename S, int R, int K>
  CORNERMG_INLINE SmallMatrix<S, R, K>
                  scaled(const Factor &factor, const SmallMatrix<S, R, K> &a)
  {
    return make_matrix<R, K>([&](int i, int j) { return factor * a(i, j); });
  }

  template <typename S, int R, int M, int K>
  CORNERMG_INLINE SmallMatrix<S, R, K>
  operator*(const SmallMatrix<S, R, M> &a, const SmallMatrix<S, M, K> &b)
  {
    return make_matrix<R, K>([&](int i, int j) {
      if constexpr (M == 1)
        return a(i, 0) * b(0, j);
      else
        return a(i, 0) * b(0, j) + a(i, 1) * b(1, j);
    });
  }

  template <typename S, int R, int K>
  CORNERMG_INLINE SmallMatrix<S, K, R>
                  transposed(const SmallMatrix<S, R, K> &a)
  {
    return make_matrix<K, R>([&](int i, int j) { return a(j, i); });
  }

  template <typename S, int C>
  CORNERMG_INLINE S
  dot(const SmallMatrix<S, C, 1> &a, const SmallMatrix<S, C, 1> &b)
  {
    return (transposed(a) * b)(0);
  }

  template <typename S, int C>
  CORNERMG_INLINE S
  trace(const SmallMatrix<S, C, C> &a)
  {
    if constexpr (C == 1)
      return a(0);
    else
      return a(0, 0) + a(1, 1);
  }

  template <typename S, int C>
  CORNERMG_INLINE S
  determinant(const SmallMatrix<S, C, C> &a)
  {
    if constexpr (C == 1)
      return a(0);
    else
      return a(0, 0) * a(1, 1) - a(0, 1) * a(1, 0);
  }

  template <typename S, int C>
  CORNERMG_INLINE SmallMatrix<S, C, C>
                  inverse(const SmallMatrix<S, C, C> &a)
  {
    const S factor = lanewise(determinant(a), [](auto d) { return 1 / d; });
    if constexpr (C == 1)
      return {{factor}};
    else
      return {{factor * a(1, 1), -1. * factor * a(0, 1), -1. * factor * a(1, 0),
               factor * a(0, 0)}};
  }

  /** The root of a aᵀ, which for a number is its magnitude. */
  template <typename S, int C>
  CORNERMG_INLINE SmallMatrix<S, C, C>
                  magnitude(const SmallMatrix<S, C, C> &a)
  {
    const S size = lanewise(determinant(a), [](auto d) { return std::abs(d); });
    if constexpr (C == 1)
      return {{size}};
    else
      {
        SmallMatrix<S, C, C> root = a * transposed(a);
        root(0, 0)                = root(0, 0) + size;
        root(1, 1)                = root(1, 1) + size;
        return scaled(lanewise(trace(root),
                               [](auto t) {
                                 return t > 0 ? 1 / std::sqrt(t) : 0;
                               }),
                      root);
      }
  }

  template <typename To, typename From, int R, int K>
  CORNERMG_INLINE SmallMatrix<Lanes<To>, R, K>
                  convert(const SmallMatrix<Lanes<From>, R, K> &a)
  {
    return make_matrix<R, K>(
      [&](int i, int j) { return convert<To>(a(i, j)); });
  }

  template <typename T, int R, int K>
  CORNERMG_INLINE SmallMatrix<double, R, K>
                  lane_of(const SmallMatrix<Lanes<T>, R, K> &a, const int lane)
  {
    return make_matrix<R, K>(
      [&](int i, int j) -> double { return a(i, j)[lane]; });
  }

  template <typename T, int R, int K>
  CORNERMG_INLINE void
  add_to_lane(SmallMatrix<Lanes<T>, R, K>     &a,
              const int                        lane,
              const SmallMatrix<double, R, K> &term)
  {
    for (int k = 0; k < R * K; ++k)
      a.entries[k][lane] += static_cast<T>(term.entries[k]);
  }
} // namespace CornerMG::internal

#endif
