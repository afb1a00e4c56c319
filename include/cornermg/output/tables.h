#ifndef cornermg_output_tables_h
#define cornermg_output_tables_h

#include <cornermg/output/results.h>

namespace CornerMG
{
  /**
   * Rows of text under a heading, for a terminal, HTML, CSV or LaTeX. Text
   * stays text in each.
   *
   * @code
   * std::cout << quantity_table(results).to_text();
   * @endcode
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

    /** The title and all rows, aligned for a terminal. */
    std::string
    to_text() const;

    /** A heading and a `table` element. */
    std::string
    to_html() const;

    /**
     * The columns and rows, in a form that no spreadsheet takes for a formula.
     */
    std::string
    to_csv() const;

    /** A `tabular` environment. */
    std::string
    to_latex() const;
  };

  /**
   * Up to @p max_rows of the corners, the strongest first if there are more.
   */
  TextTable
  corner_table(const Results &results, std::size_t max_rows = no_index);

  /** The factors of up to @p max_rows cracks and notches. */
  TextTable
  tip_table(const Results &results, std::size_t max_rows = no_index);

  /** A row for each level: its size, iterations, energy, errors and time. */
  TextTable
  level_table(const Results &results);

  /** The energy, the values and derivatives at points, and the extremes. */
  TextTable
  quantity_table(const Results &results);

  /** The fluxes of up to @p max_rows of the parts that the problem names. */
  TextTable
  part_table(const Results &results, std::size_t max_rows = no_index);

  /** The eigenvalues, with their frequencies and their bounds. */
  TextTable
  eigenvalue_table(const Results &results);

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
