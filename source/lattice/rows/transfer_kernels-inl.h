// Highway includes this file once for each instruction set.
#if defined(cornermg_lattice_rows_transfer_kernels_inl_h) == \
  defined(HWY_TARGET_TOGGLE)
#  ifdef cornermg_lattice_rows_transfer_kernels_inl_h
#    undef cornermg_lattice_rows_transfer_kernels_inl_h
#  else
#    define cornermg_lattice_rows_transfer_kernels_inl_h
#  endif

HWY_BEFORE_NAMESPACE();
namespace CornerMG::internal::HWY_NAMESPACE
{
  /** Add the prolongation to the regular unknowns in row j. */
  template <typename T>
  HWY_INLINE void
  prolongate_row(const Rows         &rows,
                 const Rows         &coarse,
                 const PatchWork<T> &work,
                 const int           j,
                 T *const            scratch)
  {
    const Tag<T>         d;
    const TransferShape &shape = *work.transfer;
    const int            ratio = shape.ratio;
    for (int kind = 0; kind < rows.n_kinds(); ++kind)
      {
        const Span span = rows.regular(kind, j);
        if (span.length <= 0)
          continue;
        const int n_coarse = (span.first + span.length + ratio - 1) / ratio;
        T *const  odd      = scratch + 2 * n_coarse + 2 * width<T>;
        for (int parity = ratio - 1; parity >= 0; --parity)
          {
            const std::size_t stencil =
              TransferShape::stencil(kind, j % ratio, parity);
            const unsigned int first = shape.term_start[stencil];
            const int          n_terms =
              static_cast<int>(shape.term_start[stencil + 1] - first);
            const T *sources[max_terms];
            for (int t = 0; t < n_terms; ++t)
              sources[t] = work.coarse +
                           coarse.start(shape.terms[first + t].kind,
                                        j / ratio + shape.terms[first + t].dj) +
                           shape.terms[first + t].di;
            sum_rows(n_terms, work.transfer_weights + first, sources, n_coarse,
                     [&](const int i, const Vector<T> value, auto /*lanes*/)
                       HWY_ATTR {
                         if (parity == 1 || ratio == 1)
                           hn::StoreU(value, d,
                                      (parity == 1 ? odd : scratch) + i);
                         else
                           hn::StoreInterleaved2(value, hn::LoadU(d, odd + i),
                                                 d, scratch + 2 * i);
                       });
          }
        T *const x = work.x + rows.start(kind, j) + span.first;
        for_each_vector<T>(span.length, [&](const int  i,
                                            const auto lanes) HWY_ATTR {
          lanes.store(hn::Add(hn::LoadU(d, x + i),
                              hn::LoadU(d, scratch + span.first + i)),
                      x + i);
        });
      }
  }

  /**
   * Add the transpose of that, applied to the residual, to the coarse patch.
   */
  template <typename T>
  HWY_INLINE void
  restrict_row(const Rows         &rows,
               const Rows         &coarse,
               const PatchWork<T> &work,
               const int           j,
               T *const            scratch)
  {
    const Tag<T>         d;
    constexpr int        w     = width<T>;
    constexpr int        gap   = std::max(w, 4);
    const TransferShape &shape = *work.transfer;
    const int            ratio = shape.ratio;
    for (int kind = 0; kind < rows.n_kinds(); ++kind)
      {
        const Span span = rows.regular(kind, j);
        if (span.length <= 0)
          continue;

        // The residual of the whole row, with zeros on the border and around
        // it.
        T *const       residual = scratch + gap;
        const int      end      = span.first + span.length;
        const T *const b        = work.b + rows.start(kind, j) + span.first;
        std::fill_n(scratch, 2 * gap, T(0));
        rows.apply(work.stencil, work.x, kind, span.first, j, span.length,
                   [&](const int i, const Vector<T> product, auto /*lanes*/)
                     HWY_ATTR {
                       hn::StoreU(hn::Sub(hn::LoadU(d, b + i), product), d,
                                  residual + span.first + i);
                     });
        std::fill_n(residual + end, 2 * w + 8, T(0));

        std::array<T *, 2> parities = {residual, residual + end + 2 * w + 8};
        for (int i = 0; ratio == 2 && 2 * i < end + 8; i += w)
          {
            Vector<T> even, odd;
            hn::LoadInterleaved2(d, residual + 2 * i, even, odd);
            hn::StoreU(even, d, parities[0] + i);
            hn::StoreU(odd, d, parities[1] + i);
          }

        for (const TransferShape::Target &target :
             shape.targets[2 * kind + j % ratio])
          {
            const T *sources[max_terms];
            T        weights[max_terms];
            int      n_terms = 0;
            for (const TransferShape::Source &source : target.sources)
              {
                sources[n_terms]   = parities[source.parity] - source.di;
                weights[n_terms++] = work.transfer_weights[source.term];
              }
            const int row = j / ratio + target.dj;
            T *const  sum = work.coarse + coarse.start(target.kind, row);
            sum_rows(n_terms, weights, sources,
                     row < 0 ? 0 : coarse.length(target.kind, row),
                     [&](const int i, const Vector<T> value, const auto lanes)
                       HWY_ATTR {
                         lanes.store(hn::Add(hn::LoadU(d, sum + i), value),
                                     sum + i);
                       });
          }
      }
  }
} // namespace CornerMG::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
