#ifndef cornermg_base_huge_pages_h
#define cornermg_base_huge_pages_h

#include <cornermg/base/sparse_rows.h>

namespace CornerMG::internal
{
  /** Ask the kernel to back the whole huge pages within a block as such. */
  void
  prefer_huge_pages(void *block, std::size_t n_bytes);

  /**
   * SparseRows::reserve() for rows that will be filled to the end. With small
   * pages, the faults take a sixth of the set-up of the assembled back end.
   */
  template <typename Number>
  void
  reserve_in_huge_pages(SparseRows<Number> &rows,
                        const std::size_t   n_rows,
                        const std::size_t   n_entries)
  {
    rows.reserve(n_rows, n_entries);
    prefer_huge_pages(rows.columns.data(), n_entries * sizeof(unsigned int));
    prefer_huge_pages(rows.values.data(), n_entries * sizeof(Number));
  }
} // namespace CornerMG::internal

#endif
