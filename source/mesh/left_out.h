#ifndef cornermg_mesh_left_out_h
#define cornermg_mesh_left_out_h

#include <cornermg/mesh/coarse_mesh.h>

#include <map>

/*
 * A mesh file may name groups that cannot become parts or regions. The mesh is
 * of use without them, so they get a notice, and only a request for one of them
 * is refused. Below, `kind` is "part" or "region".
 */
namespace CornerMG::internal
{
  /** The name of a group of a MeshDescription, given its table of names. */
  GroupName
  name_of(long long number, const std::map<long long, std::string> &names);

  /** Add the notice that @p groups, if there are any, are left out. */
  void
  leave_out(std::vector<std::string>     &notices,
            const std::string            &kind,
            const std::vector<GroupName> &groups,
            const std::string            &reason);

  /** Throw the notice of leave_out() that has @p key, if there is one. */
  void
  refuse_if_left_out(const std::vector<std::string> &notices,
                     const std::string              &kind,
                     const std::string              &key);

  /**
   * The notices that may explain why a group is missing, each after a space.
   */
  std::string
  notices_about_groups(const std::vector<std::string> &notices,
                       const std::string              &kind);
} // namespace CornerMG::internal

#endif
