#ifndef cornermg_benchmarks_table_h
#define cornermg_benchmarks_table_h

#include <cornermg/base/text.h>

#include <iostream>

/** Tables in Markdown. */
namespace Benchmarks
{
  using CornerMG::internal::concatenate;
  using CornerMG::internal::format_number;

  inline void
  print_row(const std::vector<std::string> &cells)
  {
    std::cout << "| " << CornerMG::internal::join(cells, " | ") << " |"
              << std::endl;
  }

  inline void
  print_heading(const std::vector<std::string> &columns)
  {
    std::cout << '\n';
    print_row(columns);
    print_row(std::vector<std::string>(columns.size(), "---"));
  }

  inline std::string
  whole(const double value)
  {
    return format_number("%.0f", value);
  }

  inline std::string
  ratio(const double value)
  {
    return format_number(value < 3 ? "%.2f" : "%.1f", value);
  }
} // namespace Benchmarks

#endif
