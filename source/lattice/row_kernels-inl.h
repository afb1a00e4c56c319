// Highway includes this file once for each instruction set.
#if defined(cornermg_lattice_row_kernels_inl_h) == defined(HWY_TARGET_TOGGLE)
#  ifdef cornermg_lattice_row_kernels_inl_h
#    undef cornermg_lattice_row_kernels_inl_h
#  else
#    define cornermg_lattice_row_kernels_inl_h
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

  /** Load numbers of type In as a vector of T. Loads may run past the end of a
   * row. */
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

  /** The lanes of a vector that lie within a row: all of them, or the first
   * `count`. */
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

  /** Call `body(i, lanes)` for the vectors that cover [first, n). */
  template <typename T, typename Body>
  HWY_INLINE void
  for_each_vector(const std::ptrdiff_t n,
                  const Body          &body,
                  std::ptrdiff_t       first = 0)
  {
    for (; first + width<T> <= n; first += width<T>)
      body(first, Lanes<T, true>{});
    if (first < n)
      body(first, Lanes<T, false>{static_cast<int>(n - first)});
  }

  /** The most terms of any stencil. */
  constexpr int max_terms = 24;

  /** Call `sink(i, Σ weights[t] rows[t][i], lanes)` along a row. */
  template <typename T, typename In, typename Sink>
  HWY_INLINE void
  sum_rows(const int              n_terms,
           const T *const         weights,
           const In *const *const rows,
           const int              length,
           const Sink            &sink)
  {
    const Tag<T>  d;
    constexpr int w = width<T>;
    int           i = 0;
    for (; i + 4 * w <= length; i += 4 * w)
      {
        Vector<T> sums[4] = {hn::Zero(d), hn::Zero(d), hn::Zero(d),
                             hn::Zero(d)};
        for (int t = 0; t < n_terms; ++t)
          for (int k = 0; k < 4; ++k)
            sums[k] = hn::MulAdd(hn::Set(d, weights[t]),
                                 load<T>(rows[t] + i + k * w), sums[k]);
        for (int k = 0; k < 4; ++k)
          sink(i + k * w, sums[k], Lanes<T, true>{});
      }
    for_each_vector<T>(
      length,
      [&](const int at, const auto lanes) HWY_ATTR {
        Vector<T> sum = hn::Zero(d);
        for (int t = 0; t < n_terms; ++t)
          sum = hn::MulAdd(hn::Set(d, weights[t]), load<T>(rows[t] + at), sum);
        sink(at, sum, lanes);
      },
      i);
  }

  /** A stretch of a row. */
  struct Span
  {
    int first;
    int length;
  };

  /** The rows of a patch. With one kind of unknown, which is P1, all is known
   * at compile time. */
  template <bool one_kind>
  class Rows
  {
  public:
    HWY_INLINE
    Rows(const Layout &layout, const int n)
      : layout(layout)
      , n(n)
    {
      for (int kind = 1; kind < n_kinds(); ++kind)
        planes[kind] = planes[kind - 1] + layout.plane_size(kind - 1, n);
    }

    HWY_INLINE int
    n_kinds() const
    {
      return one_kind ? 1 : static_cast<int>(layout.kinds.size());
    }

    HWY_INLINE int
    length(const int kind, const int j) const
    {
      return n + 1 - j - (one_kind ? 0 : layout.kinds[kind].extent);
    }

    /** The slot of the first unknown of a row. */
    HWY_INLINE std::ptrdiff_t
               start(const int kind, const std::ptrdiff_t j) const
    {
      return one_kind ? j * (2 * n + 3 - j) >> 1 :
                        planes[kind] + layout.row_start(kind, n, j);
    }

    HWY_INLINE Span
    regular(const int kind, const int j) const
    {
      if (one_kind)
        return {1, j < 1 ? 0 : n - 1 - j};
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
      if constexpr (one_kind)
        {
          // The stencil is symmetric: terms t and 6 - t have one weight.
          const Tag<T>    d;
          const In *const here  = x + start(0, j) + first;
          const In *const below = here - length(0, j - 1);
          const In *const above = here + length(0, j);
          const Vector<T> w[4]  = {hn::Set(d, stencil[0]),
                                   hn::Set(d, stencil[1]),
                                   hn::Set(d, stencil[2]),
                                   hn::Set(d, stencil[3])};
          for_each_vector<T>(count, [&](const int  i,
                                        const auto lanes) HWY_ATTR {
            Vector<T> sum = hn::Mul(w[3], load<T>(here + i));
            sum =
              hn::MulAdd(w[2],
                         hn::Add(load<T>(here + i - 1), load<T>(here + i + 1)),
                         sum);
            sum = hn::MulAdd(w[1],
                             hn::Add(load<T>(below + i + 1),
                                     load<T>(above + i - 1)),
                             sum);
            sink(i,
                 hn::MulAdd(w[0],
                            hn::Add(load<T>(below + i), load<T>(above + i)),
                            sum),
                 lanes);
          });
        }
      else
        {
          const unsigned int first_term = layout.term_start[kind];
          const int          n_terms =
            static_cast<int>(layout.term_start[kind + 1] - first_term);
          const In *rows[max_terms];
          for (int t = 0; t < n_terms; ++t)
            {
              const Offset &term = layout.terms[first_term + t];
              rows[t] = x + start(term.kind, j + term.dj) + first + term.di;
            }
          sum_rows(n_terms, stencil + first_term, rows, count, sink);
        }
    }

    const Layout &layout;
    const int     n;

  private:
    std::array<std::ptrdiff_t, 6> planes{};
  };
} // namespace CornerMG::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
