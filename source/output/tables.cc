#include <cornermg/base/exceptions.h>
#include <cornermg/base/text.h>
#include <cornermg/output/tables.h>

#include <set>
#include <tuple>

#include "output/eigenvalue_tables.h"
#include "output/numbers.h"

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    using Row = std::vector<std::string>;

    std::string
    sides_of(const Corner &corner, const bool is_body)
    {
      std::array<const char *, 10> names = {"inside",  "Dirichlet", "Neumann",
                                            "clamped", "supported", "free",
                                            "Robin",   "floating",  "guided",
                                            "sliding"};
      if (is_body)
        std::tie(names[1], names[2]) = std::pair("fixed", "free");
      const auto [first, last] = corner.conditions;
      return concatenate(names[static_cast<int>(first)],
                         first == last || last == EdgeCondition::interior ?
                           "" :
                           concatenate("-", names[static_cast<int>(last)]),
                         corner.joins_regions ? ", regions" : "");
    }
  } // namespace

  TextTable
  corner_table(const Results &results, const std::size_t max_rows)
  {
    std::vector<CornerResult> corners = results.corners;
    TextTable                 table{"Corners",
                    {"point", "angle", "sides", "exponent", "ratio"},
                    {}};
    if (corners.size() > max_rows)
      {
        std::stable_sort(corners.begin(), corners.end(),
                         [](const Corner &a, const Corner &b) {
                           return a.exponent < b.exponent;
                         });
        table.title =
          concatenate("The ", max_rows, " strongest of ", corners.size(),
                      " corners; results.json has all");
        corners.resize(max_rows);
      }
    const bool has_factors =
      std::any_of(corners.begin(), corners.end(), [](const CornerResult &c) {
        return c.intensity_factor || !c.note.empty();
      });
    if (has_factors)
      table.columns.emplace_back("intensity factor");
    for (const CornerResult &corner : corners)
      {
        table.rows.push_back(
          {place(corner.point), format_number("%.1f", corner.angle * 180 / pi),
           sides_of(corner, results.is_body),
           format_number("%.6f", corner.exponent) +
             (corner.imaginary_exponent != 0 ?
                format_number("%+.4fi", corner.imaginary_exponent) :
                ""),
           format_number("%.3f", corner.ratio)});
        if (has_factors)
          table.rows.back().push_back(
            corner.intensity_factor ? with_error(*corner.intensity_factor) :
            corner.note.empty()     ? "" :
                                      "none: " + corner.note);
        for (std::size_t k = 1;
             k < corner.terms.size() &&
             (results.is_body || std::isfinite(corner.terms[k].error));
             ++k)
          table.rows.push_back(
            {"", "", "",
             corner.terms[k].imaginary_exponent != 0 &&
                 corner.terms[k].exponent == corner.terms[k - 1].exponent ?
               "imaginary part" :
               format_number("%.6f", corner.terms[k].exponent),
             "",
             with_error({corner.terms[k].coefficient, corner.terms[k].error})});
      }
    return table;
  }

  TextTable
  tip_table(const Results &results, const std::size_t max_rows)
  {
    TextTable   table{"Tips", {"point", "kind", "quantity", "value"}, {}};
    std::size_t count = 0;
    for (const CornerResult &corner : results.corners)
      if (const TipFactors &tip = corner.tip;
          !tip.kind.empty() && count++ == max_rows)
        table.title =
          concatenate("The first ", max_rows, " tips; results.json has all");
      else if (!tip.kind.empty() && count <= max_rows)
        {
          Row head = {place(corner.point), tip.kind};
          if (corner.terms[0].imaginary_exponent != 0)
            table.rows.push_back(
              {std::exchange(head[0], ""), std::exchange(head[1], ""),
               "epsilon",
               format_number("%.10g", corner.terms[0].imaginary_exponent)});
          for (const auto &[name, factor] :
               {std::pair("K_I", tip.k_1), std::pair("K_II", tip.k_2),
                std::pair("T-stress", tip.t_stress),
                std::pair("energy release rate", tip.energy_release_rate)})
            if (factor)
              table.rows.push_back({std::exchange(head[0], ""),
                                    std::exchange(head[1], ""), name,
                                    with_error(*factor)});
          if (tip.energy_release_rate && !tip.t_stress)
            table.rows.push_back(
              {"", "", "T-stress",
               "none: the data of the sides is not smooth at the tip"});
        }
    return table;
  }

  TextTable
  level_table(const Results &results)
  {
    if (!results.eigenvalues.empty())
      return eigenvalues_by_level(results);
    // A direct solver has no iterations to show, and the time of a cell depends
    // on its degree.
    const bool is_direct =
      !results.levels.empty() && results.levels[0].backend == "hp";
    TextTable  table{"Levels",
                    {"level", "unknowns", is_direct ? "degree" : "iterations"},
                    {},
                    {0, 10, 0}};
    const bool has_energy = results.infinite_energy_at.empty();
    if (has_energy)
      {
        table.columns.emplace_back("energy");
        table.widths.push_back(17);
      }
    if (!results.levels.empty() && results.levels[0].errors)
      {
        table.columns.insert(table.columns.end(),
                             {"L2 error", "order", "energy error", "order"});
        table.widths.push_back(9);
      }
    table.columns.insert(table.columns.end(),
                         {"seconds", is_direct ? "worst error" : "ns/unknown"});
    const LevelResult *previous = nullptr;
    for (const LevelResult &level : results.levels)
      {
        Row row = {std::to_string(level.refinements),
                   std::to_string(level.n_unknowns),
                   std::to_string(is_direct ? level.degree :
                                              level.report.iterations()) +
                     (level.report.converged ? "" : " (failed)")};
        if (has_energy)
          row.push_back(level.report.converged ?
                          beside(level.energy,
                                 previous == nullptr ?
                                   std::nullopt :
                                   std::optional(previous->energy),
                                 11) :
                          "-");
        if (level.errors)
          for (const double Errors::*const norm :
               {&Errors::l2, &Errors::energy})
            {
              const double order =
                previous == nullptr ?
                  NAN :
                  observed_order((*previous->errors).*norm,
                                 (*level.errors).*norm,
                                 static_cast<double>(previous->n_cells),
                                 static_cast<double>(level.n_cells));
              row.insert(row.end(),
                         {format_number("%.3e", (*level.errors).*norm),
                          std::isfinite(order) &&
                              (!is_direct || level.degree == previous->degree) ?
                            format_number("%.2f", order) :
                            "-"});
            }
        const double seconds = level.seconds.setup + level.seconds.solve;
        row.insert(row.end(),
                   {format_number("%.3f", seconds),
                    is_direct ? format_number("%.1e", level.estimated_error) :
                    level.n_unknowns == 0 ?
                                "-" :
                                format_number("%.0f", 1e9 * seconds /
                                                        static_cast<double>(
                                                          level.n_unknowns))});
        table.rows.push_back(row);
        previous = &level;
      }
    return table;
  }

  TextTable
  quantity_table(const Results &results)
  {
    TextTable table{"Results", {"quantity", "value"}, {}};
    if (results.levels.empty() || !results.eigenvalues.empty())
      return table;
    const LevelResult &level = results.levels.back();
    if (!level.report.converged)
      return table;
    // Digits that have no estimate end where the level before differs.
    const LevelResult &coarser =
      results.levels.rbegin()[results.levels.size() > 1 ? 1 : 0];
    const auto before = [&](const double value) {
      return &coarser == &level ? std::nullopt : std::optional(value);
    };

    table.rows.push_back(
      {results.names.energy,
       results.infinite_energy_at.empty() ?
         with_error(results.extrapolated_energy.value_or(
                      Estimate{level.energy}),
                    before(coarser.energy)) :
         "infinite at " + place(results.infinite_energy_at[0])});
    for (std::size_t i = 0;
         i < level.point_values.size() + level.point_displacements.size(); ++i)
      {
        if (results.is_body)
          {
            const Vec2 u   = level.point_displacements[i],
                       old = coarser.point_displacements.at(i);
            const std::array<Estimate, 2> limit =
              i < results.extrapolated_point_displacements.size() ?
                results.extrapolated_point_displacements[i] :
                std::array<Estimate, 2>{{{u.x}, {u.y}}};
            table.rows.push_back({"u_x at " + place(results.points[i]),
                                  with_error(limit[0], before(old.x))});
            table.rows.push_back(
              {"u_y there", with_error(limit[1], before(old.y))});
          }
        else
          table.rows.push_back(
            {"u at " + place(results.points[i]),
             with_error(i < results.extrapolated_point_values.size() ?
                          results.extrapolated_point_values[i] :
                          Estimate{level.point_values[i]},
                        before(coarser.point_values.at(i)))});
        if (i < results.extrapolated_point_gradients.size())
          for (unsigned int axis = 0; axis < 2; ++axis)
            table.rows.push_back(
              {axis == 0 ? "du/dx there" : "du/dy there",
               with_error(results.extrapolated_point_gradients[i][axis])});
        if (i >= level.point_moments.size())
          continue;
        const auto [xx, yy, xy]           = level.point_moments[i];
        const Hessian                &old = coarser.point_moments.at(i);
        const std::array<Estimate, 3> stress =
          i < results.extrapolated_point_moments.size() ?
            results.extrapolated_point_moments[i] :
            std::array<Estimate, 3>{{{xx}, {yy}, {xy}}};
        const std::vector<std::string> names =
          results.names.stress_entries.empty() ?
            std::vector<std::string>{"m_xx", "m_yy", "m_xy"} :
            results.names.stress_entries;
        for (std::size_t k = 0; k < stress.size(); ++k)
          table.rows.push_back(
            {names.at(k) + " there",
             with_error(stress[k],
                        before(std::array{old.xx, old.yy, old.xy}[k]))});
        if (i < results.extrapolated_point_von_mises.size())
          table.rows.push_back(
            {"von_mises there",
             with_error(results.extrapolated_point_von_mises[i])});
      }
    for (std::size_t k = 0; k < level.extremes.size(); ++k)
      {
        const Range &range = level.extremes[k];
        const double size = std::max(-range.minimum.value, range.maximum.value);
        for (const auto &[word, end] :
             {std::pair("least ", &Range::minimum),
              std::pair("greatest ", &Range::maximum)})
          {
            const auto [value, point] = range.*end;
            // The least of a length says little.
            const bool is_length =
              results.is_body && (k == 0 || k + 1 == level.extremes.size());
            if (!std::isfinite(value) || (is_length && end == &Range::minimum))
              continue;
            // High degrees find them only on the last level, and to three
            // digits.
            const double change =
              coarser.extremes.empty() ?
                size / 10 :
                before(std::abs(value - (coarser.extremes.at(k).*end).value))
                  .value_or(size);
            // Next to a disc that is left out, the nearest cell changes by
            // chance from level to level.
            const double least =
              k > 0 && !results.infinite_stress_at.empty() ? 0.01 : 1e-5;
            table.rows.push_back(
              {concatenate(word, range.name, " on level ", level.refinements),
               down_to(value,
                       std::clamp(change / 100, least * size, 0.01 * size)) +
                 " near (" + format_number("%.4g", point.x) + ", " +
                 format_number("%.4g", point.y) + ")"});
          }
      }
    return table;
  }

  TextTable
  part_table(const Results &results, const std::size_t max_rows)
  {
    TextTable table{"Parts", {"part", results.names.flux}, {}};
    if (results.levels.empty() || (results.levels.back().fluxes.empty() &&
                                   results.levels.back().forces.empty()))
      return table;
    if (results.is_body)
      table.columns = {"part", results.names.flux + " in x",
                       results.names.flux + " in y"};
    const bool has_values =
      std::any_of(results.parts.begin(), results.parts.end(),
                  [](const PartResult &part) {
                    return part.floating_value.has_value();
                  });
    if (has_values)
      table.columns.emplace_back("floating value");
    for (const PartResult &part : results.parts)
      if (part.is_named && table.rows.size() == max_rows)
        table.title =
          concatenate("The first ", max_rows, " parts; results.json has all");
      else if (part.is_named)
        {
          table.rows.push_back({part.name, with_error(part.flux)});
          if (part.force)
            table.rows.back().push_back(with_error((*part.force)[1]));
          if (has_values)
            table.rows.back().push_back(
              part.floating_value ? with_error(*part.floating_value) : "");
        }
    return table;
  }

  TextTable
  contraction_table(const Results &results)
  {
    std::set<unsigned int>                                 levels;
    std::map<unsigned int, std::map<unsigned int, double>> values;
    for (const auto &[level, steps, value] : results.contraction_numbers)
      {
        levels.insert(level);
        values[steps][level] = value;
      }
    TextTable table{"Contraction numbers in the energy norm for " +
                      results.title,
                    {"steps"},
                    {}};
    for (const unsigned int level : levels)
      table.columns.push_back(concatenate("level ", level));
    for (const auto &[steps, row] : values)
      {
        table.rows.push_back({std::to_string(steps)});
        for (const unsigned int level : levels)
          table.rows.back().push_back(
            row.count(level) > 0 ? format_number("%.4f", row.at(level)) : "");
      }
    return table;
  }
} // namespace CornerMG
