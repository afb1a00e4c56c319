// Highway includes this file once for each instruction set.
#if defined(cornermg_lattice_rows_line_kernels_inl_h) == \
  defined(HWY_TARGET_TOGGLE)
#  ifdef cornermg_lattice_rows_line_kernels_inl_h
#    undef cornermg_lattice_rows_line_kernels_inl_h
#  else
#    define cornermg_lattice_rows_line_kernels_inl_h
#  endif

HWY_BEFORE_NAMESPACE();
namespace CornerMG::internal::HWY_NAMESPACE
{
  /** Transpose a square of numbers in registers. */
  template <typename T>
  HWY_INLINE void
  transpose([[maybe_unused]] Vector<T> *const v)
  {
#  if HWY_TARGET != HWY_SCALAR
    constexpr int w = width<T>;
#    pragma GCC   unroll 4
    for (int round = 1; round < w; round *= 2)
      {
        Vector<T> next[w];
#    pragma GCC unroll 8
        for (int i = 0; i < w / 2; ++i)
          {
            next[i]         = hn::ConcatEven(Tag<T>(), v[2 * i + 1], v[2 * i]);
            next[w / 2 + i] = hn::ConcatOdd(Tag<T>(), v[2 * i + 1], v[2 * i]);
          }
#    pragma GCC unroll 16
        for (int i = 0; i < w; ++i)
          v[i] = next[i];
      }
#  endif
  }

  /**
   * Zebra line Gauss-Seidel on a patch. Lines of one parity do not couple, and
   * the factor of a short line is the start of that of a long one. So each lane
   * of a vector solves one line.
   */
  template <typename T>
  class Lines
  {
  public:
    HWY_INLINE
    Lines(const Rows &rows, const PatchWork<T> &work)
      : rows(rows)
      , work(work)
    {
      // An odd number of vectors keeps the lanes from sharing cache sets.
      stride = ((work.n / w + 4) | 1) * w;
      thread_local Buffer<T> memory;
      const std::size_t      size =
        (2 * n_members() * stride + 2 * bandwidth() + 4) * w + 128;
      if (memory.size() < size)
        memory = Buffer<T>(size);
      residuals = memory.begin() +
                  (64 - reinterpret_cast<std::uintptr_t>(memory.begin()) % 64) /
                    sizeof(T);
      unknowns = residuals + (n_members() * stride + bandwidth()) * w;
    }

    /** Room for two rows, which solve() overwrites. */
    T *
    scratch() const
    {
      return residuals;
    }

    /** Solve every other line from @p first on, before @p end. */
    void
    solve(int first, const int end)
    {
      while (first < margin())
        first += 2;
      const int n_lines =
        (std::min(end, work.n - 2 * margin() + 1) - first + 1) / 2;
      if (n_lines <= 0)
        return;
      const int length = work.n - first - 2 * margin() + 1;
      for (int lane = 0; lane < n_lines; ++lane)
        for (int m = 0; m < n_members(); ++m)
          {
            const Offset         at = member(m);
            const int            j  = first + 2 * lane + at.dj;
            const std::ptrdiff_t start =
              rows.start(at.kind, j) + margin() + at.di;
            const T *const b        = work.b + start;
            T *const       residual = residuals + (m * w + lane) * stride;
            targets[m * w + lane]   = work.x + start;
            rows.apply(work.stencil, work.x, at.kind, margin() + at.di, j,
                       length - 2 * lane,
                       [&](const int i, const Vector<T> product,
                           auto /*lanes*/) HWY_ATTR {
                         hn::Store(hn::Sub(hn::LoadU(Tag<T>(), b + i), product),
                                   Tag<T>(), residual + i);
                       });
          }
      forward(length);
      backward(length, n_lines);
    }

  private:
    static constexpr int w = width<T>;

    HWY_INLINE int
    n_members() const
    {
      return static_cast<int>(rows.layout.members.size());
    }

    HWY_INLINE int
    bandwidth() const
    {
      return rows.layout.bandwidth;
    }

    HWY_INLINE int
    margin() const
    {
      return rows.layout.margin;
    }

    HWY_INLINE Offset
    member(const int m) const
    {
      return rows.layout.members[m];
    }

    HWY_INLINE const T *
    factor_row(const int vertex, const int m) const
    {
      return work.factor +
             (std::min(vertex, work.n_factor_vertices - 1) * n_members() + m) *
               (2 * bandwidth() + 1);
    }

    /**
     * Subtract `Σ weights[k] y[step (k + 1)]`, where @p nearest is the first of
     * these y.
     */
    HWY_INLINE Vector<T>
               eliminate(Vector<T>       value,
                         const T *const  weights,
                         const T *const  y,
                         const int       step,
                         const Vector<T> nearest) const
    {
      const Tag<T> d;
      for (int k = bandwidth() - 1; k > 0; --k)
        value = hn::NegMulAdd(hn::Set(d, weights[k]),
                              hn::Load(d, y + step * (k + 1)), value);
      return hn::NegMulAdd(hn::Set(d, weights[0]), nearest, value);
    }

    /**
     * Lanes past the end of their line hold anything; backward() masks them.
     */
    HWY_INLINE void
    forward(const int length)
    {
      const Tag<T> d;
      Vector<T>    previous = hn::Zero(d);
      for (int k = 1; k <= bandwidth(); ++k)
        hn::Store(previous, d, unknowns - k * w);
      for (int tile = 0; tile < length; tile += w)
        {
          for (int m = 0; m < n_members(); ++m)
            {
              Vector<T> v[w];
#  pragma GCC unroll 16
              for (int lane = 0; lane < w; ++lane)
                v[lane] =
                  hn::Load(d, residuals + (m * w + lane) * stride + tile);
              transpose<T>(v);
#  pragma GCC unroll 16
              for (int i = 0; i < w; ++i)
                hn::Store(v[i], d,
                          unknowns + ((tile + i) * n_members() + m) * w);
            }
          for (int i = tile; i < std::min(length, tile + w); ++i)
            for (int m = 0; m < n_members(); ++m)
              {
                T *const y = unknowns + (i * n_members() + m) * w;
                hn::Store(previous = eliminate(hn::Load(d, y), factor_row(i, m),
                                               y, -w, previous),
                          d, y);
              }
        }
    }

    HWY_INLINE void
    backward(const int length, const int n_lines)
    {
      const Tag<T> d;
      Vector<T>    next = hn::Zero(d);
      for (int k = 0; k < bandwidth(); ++k)
        hn::Store(next, d, unknowns + (length * n_members() + k) * w);
      for (int tile = (length - 1) / w * w; tile >= 0; tile -= w)
        {
          for (int i = std::min(length, tile + w) - 1; i >= tile; --i)
            {
              const auto is_in_line =
                hn::FirstN(d, std::min(n_lines, (length - i + 1) / 2));
              for (int m = n_members() - 1; m >= 0; --m)
                {
                  T *const       y   = unknowns + (i * n_members() + m) * w;
                  const T *const row = factor_row(i, m) + bandwidth();
                  hn::Store(next = hn::IfThenElseZero(
                              is_in_line, eliminate(hn::Mul(hn::Load(d, y),
                                                            hn::Set(d, row[0])),
                                                    row + 1, y, w, next)),
                            d, y);
                }
            }
          for (int m = 0; m < n_members(); ++m)
            {
              Vector<T> v[w];
#  pragma GCC unroll 16
              for (int i = 0; i < w; ++i)
                v[i] =
                  hn::Load(d, unknowns + ((tile + i) * n_members() + m) * w);
              transpose<T>(v);
#  pragma GCC unroll 16
              for (int lane = 0; lane < w; ++lane)
                if (const int left = length - 2 * lane - tile;
                    lane < n_lines && left > 0)
                  {
                    T *const x = targets[m * w + lane] + tile;
                    if (left >= w)
                      hn::StoreU(hn::Add(hn::LoadU(d, x), v[lane]), d, x);
                    else
                      Lanes<T, false>{left}.store(hn::Add(hn::LoadU(d, x),
                                                          v[lane]),
                                                  x);
                  }
            }
        }
    }

    const Rows         &rows;
    const PatchWork<T> &work;
    int                 stride;

    /** One row for each member and lane. */
    T *residuals;

    /** The same transposed: one vector for each vertex and member. */
    T *unknowns;

    T *targets[max_components * max_dofs_per_cell * w];
  };
} // namespace CornerMG::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
