#ifndef cornermg_mesh_read_mesh_h
#define cornermg_mesh_read_mesh_h

#include <cornermg/mesh/coarse_mesh.h>

#include <filesystem>
#include <optional>
#include <string_view>

namespace CornerMG
{
  /**
   * Answers to the questions that some mesh files leave open. Where none is
   * given the reader guesses, and says so in CoarseMesh::notices.
   */
  struct MeshFileOptions
  {
    /**
     * The array of cell data whose values number the regions and parts: one
     * name, or that for the regions and that for the parts with a semicolon
     * between them. It applies to VTK's files, to Gmsh's `$ElementData`, to the
     * cell data of UCD, and to Triangle's attributes, which go by 1, 2, ...
     */
    std::string tag_array;

    /**
     * Whether cells are joined along an edge for which each has its own nodes;
     * if not, that edge is a crack. The guess is to join them only where the
     * file's writer is known to repeat nodes, as between the pieces of a VTU
     * file and between the cells of deal.II's.
     */
    std::optional<bool> merge_nodes;

    /**
     * Whether the edges of elements of second or higher order are curved, as
     * they are for the program. A Lattice does not take such a mesh.
     */
    bool follow_curves = false;
  };

  /**
   * Read a mesh file: Gmsh 1, 2, 4.0 or 4.1, legacy or XML VTK, Abaqus, AVS
   * UCD, Medit, MFEM, or one of Triangle's files, with those beside it. The
   * content decides the format, and is never run as a script.
   *
   * @code
   * const CoarseMesh mesh = read_mesh("part.msh");
   * for (const std::string &notice : mesh.notices)
   *   std::cout << notice << '\n';
   *
   * MeshFileOptions options;
   * options.tag_array      = "MaterialID";
   * const CoarseMesh other = read_mesh("part.vtu", options);
   * @endcode
   *
   * Whatever in the file moves or adds geometry is honored, or else refused by
   * its name with ExcInvalidInput. A name that cannot become a part or a region
   * gets a notice, and CoarseMesh::find_parts() or find_regions() refuses it
   * with the same words.
   */
  CoarseMesh
  read_mesh(const std::filesystem::path &path,
            const MeshFileOptions       &options = {});

  /**
   * Like read_mesh(), for the content of a file. It opens no files, and so
   * refuses content that refers to others.
   */
  CoarseMesh
  parse_mesh(std::string_view content, const MeshFileOptions &options = {});

  /**
   * Like read_mesh(), for the contents of Triangle's .node, .ele, .edge and
   * .poly files. The parts come from the first of @p edges, @p segments and
   * @p nodes that has markers; the first two may be empty.
   */
  CoarseMesh
  parse_triangle_mesh(std::string_view       nodes,
                      std::string_view       elements,
                      std::string_view       edges    = {},
                      std::string_view       segments = {},
                      const MeshFileOptions &options  = {});
} // namespace CornerMG

#endif
