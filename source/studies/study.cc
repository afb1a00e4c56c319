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

  bool
  Run::fits(const unsigned int level) const
  {
    return job.memory_needed(level, communicator.size()) <= free_memory;
  }

  StudyRegistration::StudyRegistration(std::string            name,
                                       std::string            description,
                                       std::vector<Parameter> parameters,
                                       Factory                factory)
    : description(std::move(description))
    , parameters(std::move(parameters))
    , factory(std::move(factory))
  {
    registry().emplace(std::move(name), *this);
  }

  const std::map<std::string, StudyRegistration> &
  StudyRegistration::all()
  {
    return registry();
  }
} // namespace CornerMG::internal
