#include <cornermg/base/text.h>

#include "output/eigenvalue_tables.h"
#include "output/numbers.h"

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    /** Rounded away from the value, a few digits beyond their distance. */
    std::string
    bound_text(const std::optional<double> bound,
               const double                value,
               const double                direction)
    {
      if (!bound || *bound == 0)
        return bound ? "0" : "";
      const double distance =
        std::clamp(std::abs(*bound - value), 1e-11 * *bound, *bound);
      const double unit = std::pow(10., std::floor(std::log10(distance)) - 2);
      return down_to(direction * unit * std::ceil(direction * *bound / unit),
                     1.5 * unit);
    }
  } // namespace

  TextTable
  eigenvalue_table(const Results &results)
  {
    TextTable table{"Results", {"mode", results.name_of_eigenvalue}, {}};
    const std::vector<Eigenvalue> &all = results.eigenvalues;
    const auto has = [&](const auto member, const char *const title) {
      const bool is_there =
        std::any_of(all.begin(), all.end(), [&](const Eigenvalue &eigenvalue) {
          return (eigenvalue.*member).has_value();
        });
      if (is_there)
        table.columns.emplace_back(title);
      return is_there;
    };
    const bool has_lower = has(&Eigenvalue::lower_bound, "lower bound");
    const bool has_upper = has(&Eigenvalue::upper_bound, "upper bound");
    const bool has_hertz = has(&Eigenvalue::frequency, "frequency, Hz");
    for (std::size_t k = 0; k < all.size(); ++k)
      {
        std::vector<std::string> row = {std::to_string(k + 1),
                                        with_error(all[k])};
        if (has_lower)
          row.push_back(bound_text(all[k].lower_bound, all[k].value, -1));
        if (has_upper)
          row.push_back(bound_text(all[k].upper_bound, all[k].value, 1));
        if (has_hertz)
          row.push_back(all[k].frequency ? with_error(*all[k].frequency) : "");
        table.rows.push_back(row);
      }
    return table;
  }

  TextTable
  internal::eigenvalues_by_level(const Results &results)
  {
    const std::vector<LevelResult> &levels = results.levels;
    const bool is_direct = !levels.empty() && levels[0].backend == "hp";
    // Rigid modes say nothing.
    std::size_t       first = 0;
    const std::size_t last  = results.eigenvalues.size() - 1;
    while (first < last && results.eigenvalues[first].value == 0)
      ++first;
    std::vector<std::size_t> shown = {first, last};
    shown.resize(first < last ? 2 : 1);

    TextTable table{"Levels",
                    {"level", "unknowns", is_direct ? "degree" : "steps"},
                    {},
                    {0, 10, 0}};
    for (const std::size_t k : shown)
      {
        table.columns.push_back(
          concatenate(results.name_of_eigenvalue, ' ', k + 1));
        table.widths.push_back(17);
      }
    table.columns.insert(table.columns.end(), {"seconds", "worst error"});
    for (std::size_t l = 0; l < levels.size(); ++l)
      {
        const LevelResult       &level = levels[l];
        std::vector<std::string> row   = {
            std::to_string(level.refinements), std::to_string(level.n_unknowns),
            std::to_string(is_direct ? level.degree : level.report.iterations()) +
              (level.report.converged ? "" : " (failed)")};
        for (const std::size_t k : shown)
          row.push_back(
            beside(level.eigenvalues.at(k).value,
                   l == 0 ?
                     std::nullopt :
                     std::optional(levels[l - 1].eigenvalues.at(k).value),
                   11));
        row.push_back(
          format_number("%.3f", level.seconds.setup + level.seconds.solve));
        row.push_back(std::isfinite(level.estimated_error) ?
                        format_number("%.1e", level.estimated_error) :
                        "-");
        table.rows.push_back(row);
      }
    return table;
  }
} // namespace CornerMG
