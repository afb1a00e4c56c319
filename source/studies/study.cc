#include <cornermg/output/tables.h>

#include "studies/body_results.h"
#include "studies/study.h"

namespace CornerMG::internal
{
  namespace
  {
    std::map<std::string, StudyRegistration> &
    registry()
    {
      static std::map<std::string, StudyRegistration> studies;
      return studies;
    }
  } // namespace

  void
  Run::note(const std::string &notice)
  {
    if (notice.empty() ||
        std::count(results.notices.begin(), results.notices.end(), notice) > 0)
      return;
    results.notices.push_back(notice);
    log << "Note: " << notice << '\n';
  }

  void
  Run::summarize(std::vector<std::string> notices, const unsigned int level)
  {
    constexpr std::size_t rows_in_log = 40;
    const bool            is_static   = results.eigenvalues.empty();
    log << '\n'
        << (is_static ? quantity_table(results) : eigenvalue_table(results))
             .to_text();
    if (const TextTable parts = part_table(results, rows_in_log);
        !parts.rows.empty())
      log << '\n' << parts.to_text();
    const TextTable tips = tip_table(results, rows_in_log);
    if (!tips.rows.empty())
      log << '\n' << tips.to_text();
    if (is_static && n_derivatives(job.discretization->problem().strain) == 1 &&
        std::any_of(results.corners.begin(), results.corners.end(),
                    [](const CornerResult &corner) {
                      return corner.tip.kind.empty();
                    }))
      log << '\n' << corner_table(results, rows_in_log).to_text();
    for (std::string &notice : body_notices(results))
      if (is_static)
        notices.push_back(std::move(notice));
    if (job.infinite_energy_at.empty() &&
        std::any_of(results.parts.begin(), results.parts.end(),
                    [](const PartResult &part) {
                      return part.is_named && std::isnan(part.flux.value);
                    }))
      notices.push_back(
        "Some parts meet at a corner where the " + results.names.flux +
        " of each is infinite. Their sum is finite: make them one "
        "part, with Boundary/Parts.");
    if (const std::string about_files = output->notice(level);
        !about_files.empty())
      notices.push_back(about_files);
    log << (notices.empty() ? "" : "\n");
    for (const std::string &notice : notices)
      note(notice);
  }

  bool
  Run::fits(const unsigned int level) const
  {
    return job.memory_needed(level, communicator.size()) <= free_memory;
  }

  StudyRegistration::StudyRegistration(std::string            name,
                                       std::string            description,
                                       std::vector<Parameter> parameters,
                                       Needs                  needs,
                                       Factory                factory)
    : description(std::move(description))
    , parameters(std::move(parameters))
    , needs(std::move(needs))
    , factory(std::move(factory))
  {
    registry().emplace(std::move(name), *this);
  }

  bool
  StudyRegistration::has_parameter(const std::string &name) const
  {
    return std::any_of(parameters.begin(), parameters.end(),
                       [&](const Parameter &own) { return own.name == name; });
  }

  const std::map<std::string, StudyRegistration> &
  StudyRegistration::all()
  {
    return registry();
  }
} // namespace CornerMG::internal
