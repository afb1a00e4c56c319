// Highway includes this file once for each instruction set.
#if defined(cornermg_lattice_batch_kernels_inl_h) == defined(HWY_TARGET_TOGGLE)
#  ifdef cornermg_lattice_batch_kernels_inl_h
#    undef cornermg_lattice_batch_kernels_inl_h
#  else
#    define cornermg_lattice_batch_kernels_inl_h
#  endif

HWY_BEFORE_NAMESPACE();
namespace CornerMG::internal::HWY_NAMESPACE
{
  /**
   * The kernels of P1 for small patches, whose rows would not fill a vector.
   * Each lane holds a whole patch instead, so the loops read like scalar code.
   */
  template <typename T>
  class Batch
  {
  public:
    /** All @p count patches have the same n and the same work to do. */
    HWY_INLINE
    Batch(const PatchWork<T> *const work, const int count)
      : work(work)
      , count(count)
      , n(work->n)
    {
      thread_local Buffer<T> memory(
        (3 * (size_of(largest_batched_patch) + w) + 2) * w);
      x = reinterpret_cast<V *>(
        memory.begin() +
        (64 - reinterpret_cast<std::uintptr_t>(memory.begin()) % 64) /
          sizeof(T));
      b      = x + size_of(n) + w;
      coarse = b + size_of(n) + w;
      gather(x, size_of(n), &PatchWork<T>::x);
      gather(b, size_of(n), &PatchWork<T>::b);
      for (int k = 0; k < 4; ++k)
        {
          HWY_ALIGN T lanes[w];
          for (int lane = 0; lane < w; ++lane)
            lanes[lane] = work[std::min(lane, count - 1)].stencil[k];
          weights[k] = hn::Load(d, lanes);
        }
      V multiplier = hn::Zero(d);
      for (int i = 1; i < n - 1; ++i)
        {
          inverse_pivots[i] =
            hn::Div(hn::Set(d, 1),
                    hn::NegMulAdd(multiplier, weights[2], weights[3]));
          multipliers[i] = multiplier = hn::Mul(weights[2], inverse_pivots[i]);
        }
    }

    void
    descend()
    {
      if (work->smooth)
        {
          solve_lines(2);
          solve_lines(1);
          scatter<false>(x, size_of(n), &PatchWork<T>::x);
        }
      if (work->coarse == nullptr)
        return;
      std::fill_n(coarse, size_of(n / 2), hn::Zero(d));
      for_each_interpolated(
        [&](const int i, const int j, V &first, V &second) HWY_ATTR {
          const V *const here = x + start(n, j) + i;
          const V        half =
            hn::Mul(hn::Set(d, 0.5),
                    hn::NegMulAdd(weights[2], hn::Add(here[-1], here[1]),
                                  hn::NegMulAdd(weights[3], here[0],
                                                across(i, j))));
          first  = hn::Add(first, half);
          second = hn::Add(second, half);
        });
      scatter<true>(coarse, size_of(n / 2), &PatchWork<T>::coarse);
    }

    void
    ascend()
    {
      if (work->coarse != nullptr)
        {
          gather(coarse, size_of(n / 2), &PatchWork<T>::coarse);
          for_each_interpolated([&](const int i, const int j, V &first,
                                    V &second) HWY_ATTR {
            V &value = x[start(n, j) + i];
            value = hn::MulAdd(hn::Set(d, 0.5), hn::Add(first, second), value);
          });
        }
      if (work->smooth)
        {
          solve_lines(1);
          solve_lines(2);
        }
      scatter<false>(x, size_of(n), &PatchWork<T>::x);
    }

  private:
    using V                = Vector<T>;
    static constexpr int w = width<T>;

    static constexpr int
    start(const int n, const int j)
    {
      return j * (2 * n + 3 - j) / 2;
    }

    static constexpr int
    size_of(const int n)
    {
      return start(n, n + 1);
    }

    template <typename Pointer>
    HWY_INLINE void
    gather(V *const  target,
           const int size,
           Pointer PatchWork<T>::*const array) const
    {
      for (int tile = 0; tile < size; tile += w)
        {
          V v[w];
#  pragma GCC unroll 16
          for (int lane = 0; lane < w; ++lane)
            v[lane] =
              hn::LoadU(d, work[std::min(lane, count - 1)].*array + tile);
          transpose<T>(v);
#  pragma GCC unroll 16
          for (int i = 0; i < w; ++i)
            target[tile + i] = v[i];
        }
    }

    template <bool add>
    HWY_INLINE void
    scatter(const V *const source,
            const int      size,
            T *PatchWork<T>::*const array) const
    {
      for_each_vector<T>(size, [&](const int tile, const auto lanes) HWY_ATTR {
        V v[w];
#  pragma GCC unroll 16
        for (int i = 0; i < w; ++i)
          v[i] = source[tile + i];
        transpose<T>(v);
#  pragma GCC unroll 16
        for (int lane = 0; lane < w; ++lane)
          if (lane < count)
            lanes.store(add ? hn::Add(v[lane],
                                      hn::LoadU(d, work[lane].*array + tile)) :
                              v[lane],
                        work[lane].*array + tile);
      });
    }

    /** The right-hand side less the couplings to the rows below and above. */
    HWY_INLINE V
    across(const int i, const int j) const
    {
      const V *const below = x + start(n, j - 1) + i;
      const V *const above = x + start(n, j + 1) + i;
      return hn::NegMulAdd(weights[1], hn::Add(below[1], above[-1]),
                           hn::NegMulAdd(weights[0],
                                         hn::Add(below[0], above[0]),
                                         b[start(n, j) + i]));
    }

    HWY_INLINE void
    solve_lines(const int first)
    {
      for (int j = first; j < n - 1; j += 2)
        {
          V *const row    = x + start(n, j);
          V        value  = row[0];
          V        factor = weights[2];
          for (int i = 1; i < n - j; factor = multipliers[i++])
            row[i] = value = hn::NegMulAdd(factor, value, across(i, j));
          value = row[n - j];
          for (int i = n - j - 1; i > 0; --i)
            row[i] = value = hn::NegMulAdd(multipliers[i], value,
                                           hn::Mul(row[i], inverse_pivots[i]));
        }
    }

    /**
     * Visit each inner point with the two coarse values that it is the mean of.
     */
    template <typename Visitor>
    HWY_INLINE void
    for_each_interpolated(const Visitor &visit) const
    {
      for (int j = work->smooth ? 2 : 1; j < n - 1; j += work->smooth ? 2 : 1)
        {
          V *const lower = coarse + start(n / 2, j / 2);
          V *const upper = coarse + start(n / 2, (j + 1) / 2);
          for (int i = 1; i < n - j; ++i)
            visit(i, j, lower[(i + 1) / 2], upper[i / 2]);
        }
    }

    const Tag<T>        d{};
    const PatchWork<T> *work;
    int                 count;
    int                 n;
    V                  *x;
    V                  *b;
    V                  *coarse;
    V                   weights[4];
    V                   multipliers[largest_batched_patch];
    V                   inverse_pivots[largest_batched_patch];
  };
} // namespace CornerMG::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
