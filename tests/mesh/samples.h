#ifndef cornermg_tests_mesh_samples_h
#define cornermg_tests_mesh_samples_h

#include <string>

/**
 * The unit square in two triangles, in each format, with its bottom as a part.
 */
namespace Testing::Samples
{
  /**
   * One triangle is clockwise, one is in two groups, and node 50 is not used.
   */
  const std::string gmsh = R"($MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
2
1 7 "bottom"
2 1 "steel"
$EndPhysicalNames
$Nodes
5
10 0 0 0
20 1 0 0
50 9 9 4
30 1 1 0
40 0 1 0
$EndNodes
$Elements
5
1 15 2 3 1 10
2 1 2 7 1 20 10
3 2 2 1 1 10 20 30
4 2 2 2 1 10 20 30
5 2 2 1 1 10 40 30
$EndElements
)";

  const std::string vtk = R"(# vtk DataFile Version 3.0
a title
ASCII
DATASET UNSTRUCTURED_GRID
POINTS 4 float
0 0 0 1 0 0 1 1 0 0 1 0
CELLS 3 11
3 0 1 2
3 0 2 3
2 0 1
CELL_TYPES 3
5 5 3
CELL_DATA 3
SCALARS tag int 1
LOOKUP_TABLE default
1 1 7
)";

  const std::string vtk_5 = R"(# vtk DataFile Version 5.1

ASCII
DATASET UNSTRUCTURED_GRID
POINTS 4 double
0 0 0 1 0 0 1 1 0 0 1 0
CELLS 4 8
OFFSETS vtktypeint64
0 3 6 8
CONNECTIVITY vtktypeint64
0 1 2 0 2 3 0 1
CELL_TYPES 3
5 5 3
CELL_DATA 3
FIELD FieldData 2
quality 1 3 double
0.5 0.5 1
tag 1 3 int
1 1 7
)";

  const std::string abaqus = R"(*Heading
** A comment
*NODE
1, 0., 0.
2, 1., 0.
3, 1., 1.
4, 0., 1.
*Element, type=CPS3, elset=steel
1, 1, 2, 3
2, 1, 3, 4
*Elset, elset=first, generate
1, 1, 1
*Surface, name=7
first, S1
)";

  const std::string mfem = R"(MFEM mesh v1.0
# A comment
dimension
2
elements
2
1 2 0 1 2
1 2 0 2 3
boundary
1
7 1 0 1
vertices
4
2
0 0
1 0
1 1
0 1
)";

  const std::string triangle_nodes =
    "4 2 0 1\n1 0 0 7 # A comment\n2 1 0 7\n3 1 1 0\n4 0 1 0\n";
  const std::string triangle_elements = "2 3 1\n1 1 2 3 1\n2 1 3 4 1\n";
} // namespace Testing::Samples

#endif
