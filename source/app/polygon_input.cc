#include <cornermg/base/exceptions.h>
#include <cornermg/base/text.h>

#include <set>

#include "app/polygon_input.h"
#include "base/values.h"
#include "mesh/level_curves.h"

namespace CornerMG::internal
{
  namespace
  {
    /** What follows a word at the start of an item, without its parentheses. */
    std::optional<std::string>
    after(const std::string &word, const std::string &item)
    {
      if (lower_case(item).rfind(word, 0) != 0)
        return {};
      return join(split_tuple(trim(item.substr(word.size()))), ",");
    }

    Domains::Side
    parse_circle(const std::string &text)
    {
      const std::vector<std::string> numbers = split(text, ',');
      require(numbers.size() == 3, quote("circle " + text),
              " is not a circle. Write its center and its radius, as in circle "
              "1, 2, 0.5.");
      return Domains::circle({parse_number(numbers[0]),
                              parse_number(numbers[1])},
                             parse_number(numbers[2]));
    }

    std::vector<Domains::Side>
    parse_loop(const std::string &text)
    {
      const std::vector<std::string> items = split(text, ';');
      std::vector<Domains::Side>     sides;
      // The center of the arc that starts at each point; the last is for one
      // before the first point.
      std::vector<std::optional<Vec2>> centers(items.size() + 1);
      for (const std::string &item : items)
        if (const std::optional<std::string> circle = after("circle", item))
          {
            require(items.size() == 1,
                    "A circle is a loop of its own. Put a | between ",
                    quote(item), " and the rest.");
            return {parse_circle(*circle)};
          }
        else if (const std::optional<std::string> arc = after("arc", item))
          {
            std::optional<Vec2> &center =
              sides.empty() ? centers.back() : centers[sides.size() - 1];
            require(!center, "Two arcs follow each other at ", quote(item),
                    ". Put the point where they meet between them.");
            center = parse_point(*arc);
          }
        else
          sides.push_back({parse_point(item)});
      if (centers.back())
        {
          require(!sides.empty() && !centers[sides.size() - 1],
                  "An arc bends the side between the points before and after "
                  "it. Write one, as in 1,0; arc 0,0; 0,1.");
          centers[sides.size() - 1] = centers.back();
        }
      for (std::size_t i = 0; i < sides.size(); ++i)
        if (centers[i])
          sides[i] =
            Domains::arc(sides[i].start, sides[(i + 1) % sides.size()].start,
                         *centers[i]);
      // The first point may be repeated at the end.
      if (sides.size() > 2 && norm(sides.back().start - sides[0].start) <=
                                1e-11 * norm(sides[1].start - sides[0].start))
        sides.pop_back();
      return sides;
    }
  } // namespace

  Loops
  parse_loops(const std::string &text)
  {
    Loops loops;
    for (const std::string &loop : split(text, '|'))
      loops.push_back(parse_loop(loop));
    return loops;
  }

  void
  bend_sides(Loops             &loops,
             const CoarseMesh  &mesh,
             const std::string &part,
             const Formula     &formula)
  {
    std::set<std::array<unsigned int, 2>> edges;
    for (const Part *const found : mesh.find_parts(part))
      edges.insert(found->edges.begin(), found->edges.end());
    unsigned int number = 0;
    for (std::vector<Domains::Side> &loop : loops)
      for (std::size_t i = 0; i < loop.size(); ++i)
        if (edges.count(
              mesh.find_parts(std::to_string(++number)).at(0)->edges.at(0)) > 0)
          {
            Vec2        &from   = loop[i].start;
            Vec2        &to     = loop[(i + 1) % loop.size()].start;
            const double length = norm(to - from);
            require(length > 0, "Side ", number,
                    " is a circle already. Leave it out here.");
            from    = move_onto_curve(from, length, formula);
            to      = move_onto_curve(to, length, formula);
            loop[i] = Domains::level_curve(from, to, formula);
          }
  }
} // namespace CornerMG::internal
