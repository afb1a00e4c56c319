#ifndef cornermg_models_names_h
#define cornermg_models_names_h

#include <cornermg/base/text.h>

#include <algorithm>

namespace CornerMG::internal
{
  /**
   * Whether @p key means everything, rather than a group of the mesh called so.
   */
  template <typename Group>
  bool
  means_all(const std::string &key, const std::vector<Group> &groups)
  {
    return lower_case(key) == "all" &&
           std::none_of(groups.begin(), groups.end(),
                        [&](const Group &group) { return group.name == key; });
  }
} // namespace CornerMG::internal

#endif
