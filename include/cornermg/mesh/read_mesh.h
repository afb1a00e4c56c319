#ifndef cornermg_mesh_read_mesh_h
#define cornermg_mesh_read_mesh_h

#include <cornermg/mesh/coarse_mesh.h>

#include <filesystem>
#include <string_view>

namespace CornerMG
{
  /**
   * Read a mesh file: Gmsh 2.2 or 4.1, legacy VTK, Abaqus, MFEM, or either file
   * of Triangle's .node and .ele pair. The content decides the format, and is
   * never run as a script.
   */
  CoarseMesh
  read_mesh(const std::filesystem::path &path);

  /** Like read_mesh(), for the content of a file. */
  CoarseMesh
  parse_mesh(std::string_view content);

  /** Like read_mesh(), for the contents of Triangle's files; @p edges may be
   * empty. */
  CoarseMesh
  parse_triangle_mesh(std::string_view nodes,
                      std::string_view elements,
                      std::string_view edges = {});
} // namespace CornerMG

#endif
