// Highway includes this file once for each instruction set.
#if defined(cornermg_lattice_rows_row_kernels_inl_h) == \
  defined(HWY_TARGET_TOGGLE)
#  ifdef cornermg_lattice_rows_row_kernels_inl_h
#    undef cornermg_lattice_rows_row_kernels_inl_h
#  else
#    define cornermg_lattice_rows_row_kernels_inl_h
#  endif

HWY_BEFORE_NAMESPACE();
namespace CornerMG::internal::HWY_NAMESPACE
{
  namespace hn = hwy::HWY_NAMESPACE;

  template <typename T>
  using Tag = hn::ScalableTag<T>;

  template <typename T>
  using Vector = hn::Vec<Tag<T>>;

  template <typename T>
  constexpr int width = static_cast<int>(hn::MaxLanes(Tag<T>()));

  /**
   * Load numbers of type In as a vector of T. Loads may run past the end of a
   * row.
   */
  template <typename T, typename In>
  HWY_INLINE Vector<T>
             load(const In *const address)
  {
    if constexpr (std::is_same_v<T, In>)
      return hn::LoadU(Tag<T>(), address);
    else
      return hn::PromoteTo(Tag<T>(),
                           hn::LoadU(hn::Rebind<In, Tag<T>>(), address));
  }

  HWY_INLINE double
  total(const Vector<double> v)
  {
    return hn::GetLane(hn::SumOfLanes(Tag<double>(), v));
  }

  /**
   * The lanes of a vector that lie within a row: all of them, or the first
   * `count`.
   */
  template <typename T, bool all>
  struct Lanes
  {
    int count;

    HWY_INLINE Vector<T>
               keep(const Vector<T> v) const
    {
      return all ? v : hn::IfThenElseZero(hn::FirstN(Tag<T>(), count), v);
    }

    template <typename Out>
    HWY_INLINE void
    store(const Vector<T> v, Out *const address) const
    {
      const hn::Rebind<Out, Tag<T>> d;
      hn::Vec<decltype(d)>          converted;
      if constexpr (std::is_same_v<T, Out>)
        converted = v;
      else
        converted = hn::DemoteTo(d, v);
      if (all)
        hn::StoreU(converted, d, address);
      else
        hn::BlendedStore(converted, hn::FirstN(d, count), d, address);
    }
  };

  /** Call `body(i, lanes)` for the vectors that cover [0, n). */
  template <typename T, typename Body>
  HWY_INLINE void
  for_each_vector(const std::ptrdiff_t n, const Body &body)
  {
    std::ptrdiff_t first = 0;
    for (; first + width<T> <= n; first += width<T>)
      body(first, Lanes<T, true>{});
    if (first < n)
      body(first, Lanes<T, false>{static_cast<int>(n - first)});
  }

  /** The most terms of any stencil. */
  constexpr int max_terms = 38;

  /** Call `sink(i, Σ weights[t] rows[t][i], lanes)` along a row. */
  template <typename T, typename In, typename Sink>
  HWY_INLINE void
  sum_rows(const int              n_terms,
           const T *const         weights,
           const In *const *const rows,
           const int              length,
           const Sink            &sink)
  {
    constexpr int w = width<T>;
    // The last vector of a group may be partly outside the row.
    const auto sum_group = [&](const int i, const auto n_vectors,
                               const auto last_lanes) HWY_ATTR {
      const Tag<T>  d;
      constexpr int n = decltype(n_vectors)::value;
      Vector<T>     sums[n];
#  pragma GCC unroll 4
      for (int k = 0; k < n; ++k)
        sums[k] = hn::Zero(d);
      for (int t = 0; t < n_terms; ++t)
        {
#  pragma GCC unroll 4
          for (int k = 0; k < n; ++k)
            sums[k] = hn::MulAdd(hn::Set(d, weights[t]),
                                 load<T>(rows[t] + i + k * w), sums[k]);
        }
#  pragma GCC unroll 4
      for (int k = 0; k + 1 < n; ++k)
        sink(i + k * w, sums[k], Lanes<T, true>{});
      sink(i + (n - 1) * w, sums[n - 1], last_lanes);
    };
    int i = 0;
    for (; i + 4 * w < length; i += 4 * w)
      sum_group(i, std::integral_constant<int, 4>(), Lanes<T, true>{});
    const int             left = length - i;
    const Lanes<T, false> last{(left - 1) % w + 1};
    if (left > 3 * w)
      sum_group(i, std::integral_constant<int, 4>(), last);
    else if (left > 2 * w)
      sum_group(i, std::integral_constant<int, 3>(), last);
    else if (left > w)
      sum_group(i, std::integral_constant<int, 2>(), last);
    else if (left > 0)
      sum_group(i, std::integral_constant<int, 1>(), last);
  }

  /** A stretch of a row. */
  struct Span
  {
    int first;
    int length;
  };

  /** The rows of a patch. */
  class Rows
  {
  public:
    /**
     * Two objects that are in use at once need different numbers, 0 or 1, for
     * @p table.
     */
    HWY_INLINE
    Rows(const Layout &layout, const int n, const unsigned int table = 0)
      : layout(layout)
      , n(n)
      , kinds(static_cast<int>(layout.kinds.size()))
    {
      // Stencils look up to two rows past the patch, and find the nearest real
      // one.
      thread_local std::array<std::vector<int>, 2> tables;
      tables[table].resize(
        std::max<std::size_t>(tables[table].size(), (n + 5) * kinds));
      int *const entries = tables[table].data() + 2 * kinds;
      for (int kind = 0, slot = 0; kind < kinds; ++kind)
        for (int j = -2; j <= n + 2;
             slot += j < 0 ? 0 : std::max(0, length(kind, j)), ++j)
          entries[j * kinds + kind] = slot;
      starts = entries;
    }

    HWY_INLINE int
    n_kinds() const
    {
      return kinds;
    }

    HWY_INLINE int
    length(const int kind, const int j) const
    {
      return n + 1 - j - layout.kinds[kind].extent;
    }

    /** The slot of the first unknown of a row. */
    HWY_INLINE std::ptrdiff_t
               start(const int kind, const std::ptrdiff_t j) const
    {
      return starts[j * kinds + kind];
    }

    HWY_INLINE Span
    regular(const int kind, const int j) const
    {
      const Layout::Kind &k = layout.kinds[kind];
      return {k.left, j < k.bottom ? 0 : n - k.right - j - k.left + 1};
    }

    /** Call `sink(i, (A x)(first + i, j), lanes)` for i below @p count. */
    template <typename T, typename In, typename Sink>
    HWY_INLINE void
    apply(const T *const  stencil,
          const In *const x,
          const int       kind,
          const int       first,
          const int       j,
          const int       count,
          const Sink     &sink) const
    {
      const In *rows[max_terms];
      sum_rows(find_rows(x, kind, first, j, rows),
               stencil + layout.term_start[kind], rows, count, sink);
    }

    /**
     * Like apply(), for a stencil that sums to zero. Its round-off is in
     * proportion to the differences of x rather than to x, so a stiff region
     * puts no false load on its surroundings.
     */
    template <typename Sink>
    HWY_INLINE void
    apply_to_differences(const double *const stencil,
                         const double *const x,
                         const int           kind,
                         const int           first,
                         const int           j,
                         const int           count,
                         const Sink         &sink) const
    {
      const double       *rows[max_terms];
      const int           n_terms = find_rows(x, kind, first, j, rows);
      const double *const weights = stencil + layout.term_start[kind];
      const double *const here    = x + start(kind, j) + first;
      for_each_vector<double>(count, [&](const int  i,
                                         const auto lanes) HWY_ATTR {
        const Tag<double>    d;
        const Vector<double> center = hn::LoadU(d, here + i);
        Vector<double>       sum    = hn::Zero(d);
        for (int t = 0; t < n_terms; ++t)
          sum = hn::MulAdd(hn::Set(d, weights[t]),
                           hn::Sub(hn::LoadU(d, rows[t] + i), center), sum);
        sink(i, sum, lanes);
      });
    }

    const Layout &layout;
    const int     n;

  private:
    /**
     * Point to the entries of x under each term of a stencil, and count them.
     */
    template <typename In>
    HWY_INLINE int
    find_rows(const In *const  x,
              const int        kind,
              const int        first,
              const int        j,
              const In **const rows) const
    {
      int n_terms = 0;
      for (unsigned int t = layout.term_start[kind];
           t < layout.term_start[kind + 1]; ++t)
        {
          const Offset &term = layout.terms[t];
          rows[n_terms++] = x + start(term.kind, j + term.dj) + first + term.di;
        }
      return n_terms;
    }

    int        kinds;
    const int *starts = nullptr;
  };
} // namespace CornerMG::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
