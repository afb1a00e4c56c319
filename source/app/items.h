#ifndef cornermg_app_items_h
#define cornermg_app_items_h

#include <cornermg/base/text.h>

#include <algorithm>

namespace CornerMG::internal
{
  /** The groups that a key names: one, or several between commas. */
  template <typename Group>
  std::vector<std::string>
  names_in(const std::string &key, const std::vector<Group> &groups)
  {
    const bool is_name =
      std::any_of(groups.begin(), groups.end(),
                  [&](const Group &group) { return group.name == key; });
    return is_name || split(key, ',').empty() ? std::vector{key} :
                                                split(key, ',');
  }

  /** Whether a value is to come from the exact solution. */
  inline bool
  says_exact(const std::string &text)
  {
    return lower_case(text) == "exact";
  }
} // namespace CornerMG::internal

#endif
