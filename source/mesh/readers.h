#ifndef cornermg_mesh_readers_h
#define cornermg_mesh_readers_h

#include <cornermg/mesh/mesh_description.h>

#include <string_view>

namespace CornerMG::internal
{
  /** Each reader takes the bytes of a file. */
  MeshDescription
  read_gmsh(std::string_view bytes);

  MeshDescription
  read_vtk(std::string_view bytes);

  MeshDescription
  read_abaqus(std::string_view bytes);

  MeshDescription
  read_mfem(std::string_view bytes);

  MeshDescription
  read_triangle(std::string_view nodes,
                std::string_view elements,
                std::string_view edges);

  /** What every reader says about a volume element. */
  constexpr const char *three_dimensional =
    "The mesh is three-dimensional. Export a plane mesh of triangles or "
    "quadrilaterals.";
} // namespace CornerMG::internal

#endif
