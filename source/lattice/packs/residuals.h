#ifndef cornermg_lattice_packs_residuals_h
#define cornermg_lattice_packs_residuals_h

#include "lattice/packs/packing.h"

/** The two ways in which an iteration on packs keeps its residual. */
namespace CornerMG::internal
{
  /** A residual, and unless that is null, a `copy` of `scale` times it. */
  template <typename T, int C>
  struct DoubleResidual
  {
    static constexpr bool is_float = false;
    using Sums                     = Lanes<double>;

    CORNERMG_INLINE DoubleResidual
    from(const std::size_t first) const
    {
      return {r + first, copy == nullptr ? nullptr : copy + first, scale};
    }

    CORNERMG_INLINE Value<double, C>
                    operator[](const Slot s) const
    {
      return r[s];
    }

    CORNERMG_INLINE void
    set(const Slot s, const Value<double, C> &value) const
    {
      r[s] = value;
      if (copy != nullptr)
        copy[s] = convert<T>(scaled(scale, value));
    }

    template <int count>
    CORNERMG_INLINE void
    prefetch(const Slot s) const
    {
      internal::prefetch<count>(r + s);
      if (copy != nullptr)
        internal::prefetch<count>(copy + s);
    }

    /** Subtract a multiple of @p product, and add the result's square. */
    CORNERMG_INLINE void
    subtract(const Slot              s,
             const double            alpha,
             const Value<double, C> &product,
             Sums                   &squares) const
    {
      const Value<double, C> value = r[s] - scaled(alpha, product);
      set(s, value);
      squares = squares + dot(value, value);
    }

    CORNERMG_INLINE double
    sum_of(const Sums &squares) const
    {
      return total(squares);
    }

    Value<double, C> *r;
    Value<T, C>      *copy;
    double            scale;
  };

  /** The copy alone, at a third of the traffic. Its scale stays as it is. */
  template <int C>
  struct FloatResidual
  {
    static constexpr bool is_float = true;
    using Sums                     = Lanes<float>;

    CORNERMG_INLINE FloatResidual
    from(const std::size_t first) const
    {
      return {copy + first, scale};
    }

    CORNERMG_INLINE Value<double, C>
                    operator[](const Slot s) const
    {
      return scaled(1 / scale, convert<double>(copy[s]));
    }

    CORNERMG_INLINE void
    set(const Slot s, const Value<double, C> &value) const
    {
      copy[s] = convert<float>(scaled(scale, value));
    }

    template <int count>
    CORNERMG_INLINE void
    prefetch(const Slot s) const
    {
      internal::prefetch<count>(copy + s);
    }

    template <typename Number>
    CORNERMG_INLINE void
    subtract(const Slot              s,
             const double            alpha,
             const Value<Number, C> &product,
             Sums                   &squares) const
    {
      const Value<float, C> value =
        copy[s] - scaled(alpha * scale, convert<float>(product));
      copy[s] = value;
      squares = squares + dot(value, value);
    }

    CORNERMG_INLINE double
    sum_of(const Sums &squares) const
    {
      return total(squares) / (scale * scale);
    }

    Value<float, C> *copy;
    double           scale;
  };

} // namespace CornerMG::internal

#endif
