#include <cornermg/base/exceptions.h>
#include <cornermg/base/files.h>
#include <cornermg/base/text.h>
#include <cornermg/mesh/read_mesh.h>

#include "readers.h"

namespace CornerMG
{
  using namespace internal;

  CoarseMesh
  parse_mesh(const std::string_view content)
  {
    const std::string start =
      lower_case(trim(decode_text(content.substr(0, 65536))));
    const auto has = [&](const char *const text) {
      return start.find(text) != std::string::npos;
    };
    require(!start.empty(), "The file is empty. Export the mesh again.");
    if (has("$meshformat"))
      return make_coarse_mesh(read_gmsh(content));
    if (has("# vtk datafile"))
      return make_coarse_mesh(read_vtk(content));
    if (start.rfind("mfem", 0) == 0)
      return make_coarse_mesh(read_mfem(content));
    if (start[0] == '*' || has("\n*node"))
      return make_coarse_mesh(read_abaqus(content));
    fail("This is not a mesh in a known format: Gmsh 2.2 or 4.1, legacy VTK, "
         "Abaqus, MFEM, or Triangle's .node and .ele. If it is a Gmsh "
         "geometry, mesh it first with 'gmsh -2'.");
  }

  CoarseMesh
  parse_triangle_mesh(const std::string_view nodes,
                      const std::string_view elements,
                      const std::string_view edges)
  {
    return make_coarse_mesh(read_triangle(nodes, elements, edges));
  }

  CoarseMesh
  read_mesh(const std::filesystem::path &path)
  {
    const std::string content   = read_file(path, "mesh file");
    const std::string extension = lower_case(path.extension().string());
    const auto sibling = [&](const char *const lower, const char *const upper) {
      return std::filesystem::path(path).replace_extension(
        path.extension() == extension ? lower : upper);
    };
    try
      {
        if (extension != ".node" && extension != ".ele")
          return parse_mesh(content);
        const std::filesystem::path edges = sibling(".edge", ".EDGE");
        return parse_triangle_mesh(
          read_file(sibling(".node", ".NODE"), "node file"),
          read_file(sibling(".ele", ".ELE"), "element file"),
          std::filesystem::exists(edges) ? read_file(edges, "edge file") : "");
      }
    catch (const ExcInvalidInput &error)
      {
        fail("Cannot use the mesh '", path.string(), "'. ", error.what());
      }
  }
} // namespace CornerMG
