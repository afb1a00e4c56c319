#include <cornermg/base/text.h>

#include "app/declarations.h"

namespace CornerMG::internal
{
  Entries::Entries()
    : declarations(std::make_unique<Declarations>(*this))
  {
  }

  Entries::~Entries() = default;

  bool
  Entries::is_changed(const void *const member) const
  {
    const auto &entries = declarations->entries;
    return std::any_of(
      entries.begin(), entries.end(), [&](const Declarations::Entry &entry) {
        const std::string value = declarations->value(entry);
        return entry.member == member &&
               lower_case(value) != lower_case(entry.default_value) &&
               !(to_number(value) &&
                 to_number(value) == to_number(entry.default_value));
      });
  }

  bool
  Entries::is_set(const void *const member) const
  {
    const auto &entries = declarations->entries;
    return std::any_of(entries.begin(), entries.end(),
                       [&](const Declarations::Entry &entry) {
                         return entry.member == member && !entry.origin.empty();
                       });
  }

  std::string
  Entries::place_of(const void *const member) const
  {
    for (const Declarations::Entry &entry : declarations->entries)
      if (entry.member == member)
        return (entry.origin.empty() ? "" : entry.origin + ": ") +
               entry.path() + ": ";
    return {};
  }

} // namespace CornerMG::internal
