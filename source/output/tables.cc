#include <cornermg/base/exceptions.h>
#include <cornermg/base/text.h>
#include <cornermg/output/tables.h>

#include <set>

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    using Row = std::vector<std::string>;

    std::string
    place(const Vec2 point)
    {
      return "(" + format_number("%.8g", point.x) + ", " +
             format_number("%.8g", point.y) + ")";
    }

    /** A value down to the decimal place of @p unit, with 1 to 15 digits. */
    std::string
    down_to(const double value, const double unit)
    {
      if (!std::isfinite(value) || value == 0)
        return format_number("%g", value == 0 ? 0 : value);
      const double place  = std::floor(std::log10(unit));
      const double digits = std::floor(std::log10(std::abs(value))) - place + 1;
      if (digits < 1)
        return "0";
      const int   count = static_cast<int>(std::min(digits, 15.));
      std::string text =
        format_number(concatenate("%#.", count, "g").c_str(), value);
      // The flag that keeps trailing zeros also keeps a bare point.
      const std::size_t point = text.find('.');
      return point + 1 == text.size() || text[point + 1] == 'e' ?
               text.erase(point, 1) :
               text;
    }

    /**
     * A value of one level, to two places beyond its change from the level
     * before, and with at least three digits.
     */
    std::string
    beside(const double                value,
           const std::optional<double> before,
           const unsigned int          most_digits)
    {
      const double size   = std::abs(value);
      const double change = before ? std::abs(value - *before) : size;
      return down_to(value, std::clamp(change / 100,
                                       size * std::pow(0.1, most_digits - 1),
                                       size / 100));
    }

    /** The error is rounded up to two digits, and the value ends with them. */
    std::string
    with_error(const Estimate             &estimate,
               const std::optional<double> before = {})
    {
      if (std::isnan(estimate.value))
        return "none: the solution is singular there";
      if (!std::isfinite(estimate.error))
        return beside(estimate.value, before, 4) + " (no error estimate)";
      if (estimate.error == 0)
        return format_number("%.15g", estimate.value == 0 ? 0 : estimate.value);
      const double unit =
        std::pow(10., std::floor(std::log10(estimate.error)) - 1);
      return down_to(estimate.value, 1.5 * unit) + " +- " +
             format_number("%.1e",
                           unit * std::ceil(estimate.error / unit + 0.5));
    }

    std::string
    sides_of(const Corner &corner)
    {
      static const std::array<const char *, 9> names = {
        "inside", "Dirichlet", "Neumann",  "clamped", "supported",
        "free",   "Robin",     "floating", "guided"};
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
           sides_of(corner),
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
             k < corner.terms.size() && std::isfinite(corner.terms[k].error);
             ++k)
          table.rows.push_back(
            {"", "", "", format_number("%.6f", corner.terms[k].exponent), "",
             with_error({corner.terms[k].coefficient, corner.terms[k].error})});
      }
    return table;
  }

  TextTable
  level_table(const Results &results)
  {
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
    if (results.levels.empty())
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
    for (std::size_t i = 0; i < level.point_values.size(); ++i)
      {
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
            // High degrees find them only on the last level, and to three
            // digits.
            const double change =
              coarser.extremes.empty() ?
                size / 10 :
                before(std::abs(value - (coarser.extremes.at(k).*end).value))
                  .value_or(size);
            table.rows.push_back(
              {concatenate(word, range.name, " on level ", level.refinements),
               down_to(value,
                       std::clamp(change / 100, 1e-5 * size, 0.01 * size)) +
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
    if (results.levels.empty() || results.levels.back().fluxes.empty())
      return table;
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
