#include <cornermg/base/exceptions.h>
#include <cornermg/base/files.h>
#include <cornermg/base/text.h>
#include <cornermg/mesh/read_mesh.h>

#include "formats/readers.h"
#include "formats/seams.h"

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    CoarseMesh
    finish(MeshDescription description, const MeshFileOptions &options)
    {
      if (options.merge_nodes.value_or(false))
        join_all_seams(description);
      if (!options.follow_curves)
        description.curved_edges.clear();
      return make_coarse_mesh(description);
    }

    /**
     * Triangle's files have no mark in their content, and go by their names.
     */
    CoarseMesh
    read_triangle_files(const MeshFile &file)
    {
      const std::string extension = file.path.extension().string();
      const auto        sibling   = [&](const char *const lower,
                               const char *const upper) {
        return std::filesystem::path(file.path).replace_extension(
                   extension == lower_case(extension) ? lower : upper);
      };
      const auto if_present = [](const std::filesystem::path &path) {
        return std::filesystem::exists(path) ? read_file(path, "marker file") :
                                               "";
      };
      require(lower_case(extension) != ".poly" ||
                std::filesystem::exists(sibling(".ele", ".ELE")),
              "This is a geometry for Triangle, not a mesh. Mesh it with "
              "'triangle -pqA', and name the .ele file which that writes.");
      return parse_triangle_mesh(
        read_file(sibling(".node", ".NODE"), "node file"),
        read_file(sibling(".ele", ".ELE"), "element file"),
        if_present(sibling(".edge", ".EDGE")),
        if_present(sibling(".poly", ".POLY")), file.options);
    }
  } // namespace

  CoarseMesh
  parse_mesh(const std::string_view content, const MeshFileOptions &options)
  {
    return finish(read_any_format({content, options, {}}), options);
  }

  CoarseMesh
  parse_triangle_mesh(const std::string_view nodes,
                      const std::string_view elements,
                      const std::string_view edges,
                      const std::string_view segments,
                      const MeshFileOptions &options)
  {
    return finish(read_triangle({nodes, elements, edges, segments}, options),
                  options);
  }

  CoarseMesh
  read_mesh(const std::filesystem::path &path, const MeshFileOptions &options)
  {
    const std::string content   = read_file(path, "mesh file");
    const std::string extension = lower_case(path.extension().string());
    const MeshFile    file{content, options, path};
    try
      {
        for (const char *const name : {".node", ".ele", ".edge", ".poly"})
          if (extension == name)
            return read_triangle_files(file);
        return finish(read_any_format(file), options);
      }
    catch (const ExcInvalidInput &error)
      {
        fail("Cannot use the mesh '", path.string(), "'. ", error.what());
      }
  }
} // namespace CornerMG
