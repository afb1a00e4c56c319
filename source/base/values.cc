#include <cornermg/base/exceptions.h>
#include <cornermg/base/text.h>

#include <algorithm>

#include "base/values.h"

namespace CornerMG::internal
{
  double
  parse_number(const std::string &text)
  {
    const Formula formula = Formula::parse(text);
    require(formula.is_constant() && std::isfinite(formula({})), quote(text),
            " is not a finite number. Give one, as in 2.5 or 1/3.");
    return formula({});
  }

  double
  parse_positive(const std::string &text)
  {
    const double value = parse_number(text);
    require(value > 0, "The value is ", value, ". It must be positive.");
    return value;
  }

  unsigned int
  parse_count(const std::string &text,
              const unsigned int least,
              const unsigned int most)
  {
    const double value = to_number(text).value_or(-1);
    require(value >= least && value <= most && value == std::floor(value),
            quote(text), " is not a whole number from ", least, " to ", most,
            ". Give one.");
    return static_cast<unsigned int>(value);
  }

  bool
  is_automatic(const std::string &text)
  {
    return lower_case(text) == "auto";
  }

  Vec2
  parse_point(const std::string &text)
  {
    const bool is_enclosed = text.size() > 1 && text.front() == '(' &&
                             text.find(')') == text.size() - 1;
    const std::vector<std::string> coordinates =
      split(is_enclosed ? text.substr(1, text.size() - 2) : text, ',');
    require(
      coordinates.size() == 2, quote(text),
      " is not a point. Write two numbers with decimal points and a comma "
      "between them, and semicolons between points, as in 0.5, 1; 2, 0.");
    return {parse_number(coordinates[0]), parse_number(coordinates[1])};
  }

  std::vector<Vec2>
  parse_points(const std::string &text)
  {
    std::vector<Vec2> points;
    for (const std::string &item : split(text, ';'))
      points.push_back(parse_point(item));
    return points;
  }

  std::vector<Item>
  parse_items(const std::string &text)
  {
    std::vector<Item> items;
    for (const std::string &item : split(text, ';'))
      {
        // A colon after a question mark belongs to the formula.
        const std::size_t colon = item.rfind(':', item.find('?'));
        if (colon == std::string::npos)
          items.push_back({item, {}});
        else
          items.push_back(
            {trim(item.substr(0, colon)), trim(item.substr(colon + 1))});
      }
    return items;
  }

  std::vector<std::string>
  split_tuple(const std::string &text)
  {
    if (text.size() < 2 || text.front() != '(' || text.back() != ')')
      return {text};
    std::vector<std::string> entries = {""};
    int                      depth   = 0;
    for (const char letter : text.substr(1, text.size() - 2))
      {
        depth += letter == '(' ? 1 : letter == ')' ? -1 : 0;
        if (depth < 0)
          return {text};
        if (letter == ',' && depth == 0)
          entries.emplace_back();
        else
          entries.back() += letter;
      }
    std::transform(entries.begin(), entries.end(), entries.begin(), trim);
    return entries;
  }
} // namespace CornerMG::internal
