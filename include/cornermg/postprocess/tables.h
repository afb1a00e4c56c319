#ifndef cornermg_postprocess_tables_h
#define cornermg_postprocess_tables_h

#include <cornermg/postprocess/results.h>

namespace CornerMG
{
  /**
   * Rows of text under a heading, for a terminal, HTML, CSV or LaTeX. Text
   * stays text in each.
   */
  struct TextTable
  {
    std::string                           title;
    std::vector<std::string>              columns;
    std::vector<std::vector<std::string>> rows;

    /**
     * The least width of each column on a terminal, so that rows can be printed
     * as they come.
     */
    std::vector<std::size_t> widths = {};

    /** One row for a terminal. */
    std::string
    format_row(const std::vector<std::string> &cells) const;

    std::string
    to_text() const;

    std::string
    to_html() const;

    std::string
    to_csv() const;

    std::string
    to_latex() const;
  };

  /**
   * Up to @p max_rows of the corners, the strongest first if there are more.
   */
  TextTable
  corner_table(const Results &results, std::size_t max_rows = no_index);

  TextTable
  level_table(const Results &results);

  /** The final energy, point values and extremes. */
  TextTable
  quantity_table(const Results &results);

  /** A row for each number of smoothing steps and a column for each level. */
  TextTable
  contraction_table(const Results &results);

  namespace internal
  {
    std::string
    escape_html(std::string_view text);
  }
} // namespace CornerMG

#endif
