#ifndef cornermg_mesh_formats_gmsh_groups_h
#define cornermg_mesh_formats_gmsh_groups_h

#include <cornermg/mesh/read_mesh.h>

#include "tag_arrays.h"

namespace CornerMG::internal
{
  /** What the sections of a Gmsh file hold. */
  struct GmshContent
  {
    double version = 1;

    /** With the physical groups and their names. */
    MeshDescription mesh;

    /** For each element, the number of its curve or surface. */
    std::vector<long long> entities;

    /** The physical groups of points that have names. */
    std::vector<GroupName> points;

    /** The bytes inside each `$ElementData`. */
    std::vector<std::string_view> element_data;

    /**
     * meshio numbers the elements of version 4.0 from 0, but their data from 1.
     */
    bool has_element_zero = false;

    bool binary     = false;
    bool swap_bytes = false;
  };

  /**
   * Settle the parts and regions, from the physical groups or their stand-ins.
   */
  MeshDescription
  name_gmsh_groups(GmshContent content, const MeshFileOptions &options);
} // namespace CornerMG::internal

#endif
