#include <cornermg/base/text.h>

#include "app/body_input.h"
#include "app/items.h"
#include "base/values.h"
#include "models/stresses.h"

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

  void
  refuse_for_body(const Entries &p, const Model &model)
  {
    if (n_components(model.strain()) == 1)
      return;
    for (const std::string *const member :
         {&p.problem.point_loads, &p.problem.point_supports})
      require(!p.is_changed(member), p.place_of(member),
              "Under a force at a point, a body gives way without bound. "
              "Spread it over a short side, with Boundary/Pressure or "
              "Boundary/Traction. Loads that balance need no support.");
    for (const auto &entry : p.boundary.conditions)
      require(entry.second.empty(), p.place_of(&entry.second),
              "A body takes Boundary/Displacement, Symmetry, Traction and "
              "Pressure. Use these; sides that nothing names are free.");
  }

  void
  check_body(const Entries &p, Job &job)
  {
    const Problem &problem = job.discretization->problem();
    if (n_components(problem.strain) == 1)
      return;
    if (const std::string &load =
          p.problem.data.at(ModelParameter::right_hand_side().name);
        p.is_set(&load) && !p.is_changed(&load))
      job.notices.push_back(p.place_of(&load) +
                            "The default of 1 stands for no body force. "
                            "Write one as a pair, such as (0, -9.81).");
    std::vector<Vec2> infinite = job.infinite_energy_at;
    for (const Corner &corner : job.discretization->corners())
      if (corner.exponent < 1)
        infinite.push_back(corner.point);
    for (const auto [vertex, is_infinite] : find_traction_jumps(problem))
      (is_infinite ? infinite : job.undefined_stress_at)
        .push_back(problem.mesh.vertices[vertex]);
    // Any radius is a choice, as the stress grows all the way to such a
    // point.
    constexpr double share_of_domain = 0.05;
    for (const Vec2 point : infinite)
      if (std::none_of(job.infinite_stress_at.begin(),
                       job.infinite_stress_at.end(), [&](const Annulus &disc) {
                         return norm(disc.center - point) == 0;
                       }))
        job.infinite_stress_at.push_back(
          {point, 0, share_of_domain * std::sqrt(problem.mesh.area())});
    job.undefined_stress_at.insert(job.undefined_stress_at.end(),
                                   infinite.begin(), infinite.end());
    if (const std::size_t n = job.discretization->free_body().motions.size();
        n > 0)
      job.notices.push_back(
        concatenate("The loads balance, and the supports leave ", n,
                    " rigid motion(s) free. The displacement is the one that "
                    "has no share of those."));
  }
} // namespace CornerMG::internal
