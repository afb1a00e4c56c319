#include <cornermg/base/text.h>

#include <charconv>

#include "scanner.h"

namespace CornerMG::internal
{
  namespace
  {
    bool
    is_blank(const char c)
    {
      return c == ' ' || (c >= '\t' && c <= '\r');
    }
  } // namespace

  Scanner::Scanner(std::string content, const char comment)
    : content(std::move(content))
    , comment(comment)
  {
  }

  bool
  Scanner::at_end()
  {
    while (position < content.size())
      if (is_blank(content[position]))
        ++position;
      else if (comment != '\0' && content[position] == comment)
        line();
      else
        return false;
    return true;
  }

  std::string_view
  Scanner::peek()
  {
    at_end();
    std::size_t end = position;
    while (end < content.size() && !is_blank(content[end]) &&
           (comment == '\0' || content[end] != comment))
      ++end;
    return std::string_view(content).substr(position, end - position);
  }

  std::string_view
  Scanner::word()
  {
    const std::string_view next = peek();
    if (next.empty())
      truncated();
    position += next.size();
    return next;
  }

  void
  Scanner::expect(const std::string_view wanted)
  {
    if (const std::string_view found = word();
        lower_case(found) != lower_case(wanted))
      error(
        "Expected '", wanted, "' but found ", quote(found),
        ". The file is damaged, or a count in it is wrong; export it again.");
  }

  std::string_view
  Scanner::line()
  {
    const std::size_t start = position;
    const std::size_t end = std::min(content.find('\n', start), content.size());
    position              = std::min(end + 1, content.size());
    return std::string_view(content).substr(start, end - start);
  }

  void
  Scanner::skip_past(const std::string_view text)
  {
    const std::size_t found = content.find(text, position);
    if (found == std::string::npos)
      truncated();
    position = found + text.size();
  }

  long long
  Scanner::integer()
  {
    const std::string_view text  = word();
    long long              value = 0;
    const auto [end, failure] =
      std::from_chars(text.data(), text.data() + text.size(), value);
    if (failure != std::errc() || end != text.data() + text.size() ||
        value < -(1LL << 62) || value > (1LL << 62))
      error(
        "Expected a whole number but found ", quote(text),
        ". The file is damaged, or a count in it is wrong; export it again.");
    return value;
  }

  double
  Scanner::real()
  {
    const std::string_view      text  = word();
    const std::optional<double> value = to_number(text);
    if (!value)
      error("Expected a finite number but found ", quote(text),
            ". Write numbers as in 1.5e-3, with a decimal point.");
    return *value;
  }

  std::size_t
  Scanner::count(const long long n_items, const char *const items) const
  {
    if (n_items < 0 ||
        static_cast<std::size_t>(n_items) > content.size() - position)
      error("The file announces ", n_items, " ", items,
            ", which its remaining ", content.size() - position,
            " bytes cannot hold. It is truncated or damaged; export it again.");
    return n_items;
  }

  std::size_t
  Scanner::line_number() const
  {
    const std::string_view before =
      std::string_view(content).substr(0, position > 0 ? position - 1 : 0);
    return 1 + std::count(before.begin(), before.end(), '\n');
  }

  void
  Scanner::truncated() const
  {
    error("The file ends too early. It is truncated; copy or export it again.");
  }
} // namespace CornerMG::internal
