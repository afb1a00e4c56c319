#ifndef cornermg_base_values_h
#define cornermg_base_values_h

#include <cornermg/base/formula.h>

#include <optional>

/** The small languages in the values of parameters. */
namespace CornerMG::internal
{
  /** A formula without x and y. */
  double
  parse_number(const std::string &text);

  /** The same, but positive. */
  double
  parse_positive(const std::string &text);

  unsigned int
  parse_count(const std::string &text, unsigned int least, unsigned int most);

  /** Whether the text is `auto`, in any case. */
  bool
  is_automatic(const std::string &text);

  /** `x, y`, with or without parentheses. */
  Vec2
  parse_point(const std::string &text);

  /** Points between semicolons. */
  std::vector<Vec2>
  parse_points(const std::string &text);

  /** An item of a list such as `hot: 500; cold`. */
  struct Item
  {
    std::string                key;
    std::optional<std::string> value;
  };

  std::vector<Item>
  parse_items(const std::string &text);

  /** The entries of `(a, b, c)`. Any other text is the only entry. */
  std::vector<std::string>
  split_tuple(const std::string &text);
} // namespace CornerMG::internal

#endif
