#include <cornermg/base/text.h>
#include <cornermg/output/tables.h>

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    using Row = std::vector<std::string>;

    std::string
    replace_letters(const std::string_view              text,
                    const std::map<char, const char *> &replacements)
    {
      std::string result;
      for (const char letter : text)
        if (const auto found = replacements.find(letter);
            found != replacements.end())
          result += found->second;
        else
          result += letter;
      return result;
    }

    std::string
    escape_csv(const std::string_view text)
    {
      // A spreadsheet would run a cell that starts like a formula.
      const bool is_formula =
        !text.empty() &&
        std::string_view("=+-@\t\r").find(text[0]) != std::string_view::npos &&
        !to_number(text);
      if (!is_formula &&
          text.find_first_of(",\"\n\r") == std::string_view::npos)
        return std::string(text);
      return (is_formula ? "\"'" : "\"") +
             replace_letters(text, {{'"', "\"\""}}) + '"';
    }

    std::string
    escape_latex(const std::string_view text)
    {
      return replace_letters(text, {{'\\', "\\textbackslash{}"},
                                    {'{', "\\{"},
                                    {'}', "\\}"},
                                    {'&', "\\&"},
                                    {'%', "\\%"},
                                    {'$', "\\$"},
                                    {'#', "\\#"},
                                    {'_', "\\_"},
                                    {'^', "\\^{}"},
                                    {'~', "\\~{}"},
                                    {'<', "\\textless{}"},
                                    {'>', "\\textgreater{}"},
                                    {'[', "{[}"},
                                    {'\n', " "}});
    }

    std::string
    format_line(Row cells,
                std::string (*const escape)(std::string_view),
                const char *const before,
                const char *const between,
                const char *const after)
    {
      std::transform(cells.begin(), cells.end(), cells.begin(), escape);
      return before + join(cells, between) + after;
    }
  } // namespace

  std::string
  internal::escape_html(const std::string_view text)
  {
    return replace_letters(to_utf8(text), {{'&', "&amp;"},
                                           {'<', "&lt;"},
                                           {'>', "&gt;"},
                                           {'"', "&quot;"},
                                           {'\'', "&#39;"}});
  }

  std::string
  TextTable::format_row(const Row &cells) const
  {
    std::string line;
    for (std::size_t c = 0; c < cells.size(); ++c)
      {
        std::size_t width =
          std::max(columns[c].size(), c < widths.size() ? widths[c] : 0);
        for (const Row &row : rows)
          width = std::max(width, row[c].size());
        line += std::string(2 + width - std::min(width, cells[c].size()), ' ') +
                cells[c];
      }
    return line + '\n';
  }

  std::string
  TextTable::to_text() const
  {
    std::string text = title + '\n' + format_row(columns);
    for (const Row &row : rows)
      text += format_row(row);
    return text;
  }

  std::string
  TextTable::to_html() const
  {
    std::string text = "<h2>" + escape_html(title) +
                       "</h2>\n<div class=\"table\"><table>\n" +
                       format_line(columns, escape_html, "<tr><th>",
                                   "</th><th>", "</th></tr>\n");
    for (const Row &row : rows)
      text +=
        format_line(row, escape_html, "<tr><td>", "</td><td>", "</td></tr>\n");
    return text + "</table></div>\n";
  }

  std::string
  TextTable::to_csv() const
  {
    std::string text = format_line(columns, escape_csv, "", ",", "\n");
    for (const Row &row : rows)
      text += format_line(row, escape_csv, "", ",", "\n");
    return text;
  }

  std::string
  TextTable::to_latex() const
  {
    std::string text =
      "\\begin{table}\n\\centering\n\\begin{tabular}{" +
      std::string(columns.size(), 'r') + "}\n" +
      format_line(columns, escape_latex, "", " & ", " \\\\\n\\hline\n");
    for (const Row &row : rows)
      text += format_line(row, escape_latex, "", " & ", " \\\\\n");
    return text + "\\end{tabular}\n\\caption{" + escape_latex(title) +
           "}\n\\end{table}\n";
  }
} // namespace CornerMG
