#include <cornermg/base/text.h>

#include "readers.h"
#include "scanner.h"

namespace CornerMG::internal
{
  namespace
  {
    void
    read_elements(Scanner &in, MeshDescription &mesh)
    {
      const auto n = static_cast<long long>(in.count(in.integer(), "elements"));
      for (long long number = 0; number < n; ++number)
        {
          const long long attribute = in.integer();
          const long long geometry  = in.integer();
          if (geometry < 1 || geometry > 3)
            in.error("Element ", number, " has geometry ", geometry,
                     ". Use segments, triangles and squares.");
          std::vector<long long> nodes(geometry + 1);
          for (long long &node : nodes)
            node = in.integer();
          mesh.elements.push_back({number, nodes, {attribute}});
        }
    }

    /** Coordinates as a finite element field, whose first values are the
     * vertices. */
    void
    read_node_field(Scanner          &in,
                    MeshDescription  &mesh,
                    const std::size_t n_vertices)
    {
      in.expect("nodes");
      in.expect("FiniteElementSpace");
      in.expect("FiniteElementCollection:");
      const std::string space(in.word());
      if (space.rfind("H1_", 0) != 0 && space != "Linear" &&
          space != "Quadratic" && space != "Cubic")
        in.error("The nodes are in the space ", quote(space),
                 ". Save the mesh with continuous nodes.");
      in.expect("VDim:");
      const long long dimension = in.integer();
      in.expect("Ordering:");
      const bool          interleaved = in.integer() == 1;
      std::vector<double> values;
      while (to_number(in.peek()))
        values.push_back(in.real());
      if (dimension < 2 || dimension > 3 ||
          values.size() < n_vertices * dimension)
        in.error("The nodes do not cover the vertices. The file is truncated "
                 "or damaged; export it again.");
      const std::size_t n      = values.size() / dimension;
      mesh.had_curved_elements = n > n_vertices;
      for (std::size_t v = 0; v < n_vertices; ++v)
        {
          const auto coordinate = [&](const long long axis) {
            return axis < dimension ?
                     values[interleaved ? v * dimension + axis : axis * n + v] :
                     0;
          };
          mesh.nodes.push_back({static_cast<long long>(v),
                                {coordinate(0), coordinate(1)},
                                coordinate(2)});
        }
    }
  } // namespace

  MeshDescription
  read_mfem(const std::string_view bytes)
  {
    Scanner in(decode_text(bytes), '#');
    in.word();
    if (lower_case(in.word()) != "mesh")
      in.error("Only the plain format 'MFEM mesh v1.0' can be read. Save a "
               "conforming mesh.");
    in.line();
    in.expect("dimension");
    if (const long long dimension = in.integer(); dimension != 2)
      in.error(dimension == 3 ?
                 three_dimensional :
                 "The mesh is not two-dimensional. Export a plane mesh.");

    MeshDescription mesh;
    in.expect("elements");
    read_elements(in, mesh);
    in.expect("boundary");
    read_elements(in, mesh);
    in.expect("vertices");
    const std::size_t n_vertices = in.count(in.integer(), "vertices");
    if (lower_case(in.peek()) == "nodes")
      {
        read_node_field(in, mesh, n_vertices);
        return mesh;
      }
    const long long dimension = in.integer();
    for (std::size_t v = 0; v < n_vertices; ++v)
      mesh.nodes.push_back({static_cast<long long>(v),
                            {in.real(), in.real()},
                            dimension == 3 ? in.real() : 0});
    return mesh;
  }
} // namespace CornerMG::internal
