#include "app/body_input.h"
#include "app/items.h"
#include "base/values.h"

namespace CornerMG::internal
{
  namespace
  {
    using Text = std::optional<std::string>;

    /** The two entries of a pair. The word `exact` stands for both. */
    std::vector<std::string>
    split_pair(const std::string &text)
    {
      const std::vector<std::string> entries =
        says_exact(text) ? std::vector{text, text} : split_tuple(text);
      require(entries.size() == 2, quote(text),
              " is not a pair. Write both components, as in (0, 1).");
      return entries;
    }

    void
    read_displacement(const std::string &part,
                      const Text        &value,
                      Problem           &problem)
    {
      const std::vector<std::string> entries =
        split_pair(value.value_or("0") == "0" ? "(0, 0)" : *value);
      std::array<std::optional<Formula>, 2> formulas;
      for (unsigned int c = 0; c < 2; ++c)
        if (lower_case(entries[c]) != "free")
          formulas[c] = says_exact(entries[c]) ?
                          exact_displacement(problem).u[c] :
                          Formula::parse_on_boundary(entries[c]);
      problem.set_displacement(part, formulas[0], formulas[1]);
    }

    void
    read_symmetry(const std::string &part, const Text &value, Problem &problem)
    {
      require(!value, "The line of symmetry ", quote(part),
              " takes no value. Remove it.");
      problem.set_symmetry(part);
    }

    void
    read_traction(const std::string &part, const Text &value, Problem &problem)
    {
      require(value.has_value(), quote(part),
              " has no value. Write 'part: (x, y)'.");
      const std::vector<std::string> entries   = split_pair(*value);
      const auto                     component = [&](const unsigned int c) {
        return says_exact(entries[c]) ?
                                     exact_displacement(problem).traction()[c] :
                                     Formula::parse_on_boundary(entries[c]);
      };
      problem.add_traction(part, component(0), component(1));
    }

    void
    read_pressure(const std::string &part, const Text &value, Problem &problem)
    {
      require(value.has_value(), quote(part),
              " has no value. Write 'part: pressure'.");
      require(split_tuple(*value).size() == 1,
              "A pressure is one formula. For a pair, use Boundary/Traction.");
      problem.add_pressure(part, Formula::parse_on_boundary(*value));
    }
  } // namespace

  std::vector<Formula>
  parse_displacement(const std::string &text)
  {
    const std::vector<std::string> entries = split_pair(text);
    return {Formula::parse(entries[0]), Formula::parse(entries[1])};
  }

  ManufacturedDisplacement
  exact_displacement(const Problem &problem)
  {
    require(!problem.exact_displacement.empty(),
            "The word 'exact' needs Problem/Exact solution. Set it.");
    return {problem, problem.exact_displacement};
  }

  void
  read_body_conditions(const Entries &p, Problem &problem)
  {
    const auto read =
      [&](const std::string &entry,
          void (*const use)(const std::string &, const Text &, Problem &)) {
        p.interpret(entry, [&](const std::string &text) {
          require(text.empty() || n_components(problem.strain) > 1,
                  "This is for the equations 'plane stress' and 'plane "
                  "strain'. Remove it, or change Problem/Equation.");
          for (const auto &[key, value] : parse_items(text))
            for (const std::string &part : names_in(key, problem.mesh.parts))
              use(part, value, problem);
        });
      };
    read(p.boundary.displacement, read_displacement);
    read(p.boundary.symmetry, read_symmetry);
    read(p.boundary.traction, read_traction);
    read(p.boundary.pressure, read_pressure);
  }
} // namespace CornerMG::internal
