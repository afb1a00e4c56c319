#include <cornermg/base/text.h>

#include <set>

#include "groups.h"
#include "mesh/edge_nodes.h"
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
          add_element(mesh, number, nodes, attribute);
        }
    }

    /** Read the named sets of attributes, of the @p lines or of the cells. */
    void
    read_attribute_sets(Scanner &in, MeshDescription &mesh, const bool lines)
    {
      for (std::size_t n = in.count(in.integer(), "sets"); n > 0; --n)
        {
          in.skip_past("\"");
          const long long group =
            add_named_group(lines ? mesh.part_names : mesh.region_names,
                            trim(in.skip_past("\"")));
          std::set<long long> attributes;
          for (std::size_t k = in.count(in.integer(), "attributes"); k > 0; --k)
            attributes.insert(in.integer());
          for (MeshDescription::Element &element : mesh.elements)
            if ((element.nodes.size() == 2) == lines &&
                attributes.count(element.groups[0]) > 0)
              element.groups.push_back(group);
        }
    }

    /** The nodes inside each edge; none if they do not lie on it. */
    std::size_t
    nodes_per_edge(const std::string &space)
    {
      if (begins_with(space, "H1_") || begins_with(space, "H1@G") ||
          begins_with(space, "H1@U"))
        return static_cast<std::size_t>(std::clamp(
                 to_number(space.substr(space.rfind('P') + 1)).value_or(1), 1.,
                 20.)) -
               1;
      return space == "Quadratic" ? 1 : space == "Cubic" ? 2 : 0;
    }

    /**
     * The nodes of the edges follow those of the vertices, in the order in
     * which the cells first have these edges.
     */
    void
    add_edges(MeshDescription  &mesh,
              const std::size_t n_vertices,
              const std::size_t per_edge)
    {
      std::map<std::pair<long long, long long>, std::size_t> numbers;
      for (const MeshDescription::Element &cell : mesh.elements)
        {
          const std::size_t      n     = cell.nodes.size();
          std::vector<long long> nodes = cell.nodes;
          for (std::size_t f = 0; f < n && n > 2; ++f)
            {
              const std::size_t edge =
                numbers
                  .emplace(std::minmax(cell.nodes[f], cell.nodes[(f + 1) % n]),
                           numbers.size())
                  .first->second;
              for (std::size_t i = 0; i < per_edge; ++i)
                nodes.push_back(
                  static_cast<long long>(n_vertices + edge * per_edge + i));
            }
          add_edge_nodes(mesh, nodes, n, per_edge);
        }
    }

    /**
     * Coordinates as a finite element field, whose first values are the
     * vertices.
     */
    void
    read_node_field(Scanner          &in,
                    MeshDescription  &mesh,
                    const std::size_t n_vertices)
    {
      in.expect("FiniteElementSpace");
      in.expect("FiniteElementCollection:");
      const std::string space(in.word());
      if (!begins_with(space, "H1") && space != "Linear" &&
          space != "Quadratic" && space != "QuadraticPos" && space != "Cubic")
        in.error("The nodes are in the space ", quote(space),
                 ", as those of a periodic mesh are. Save a mesh that is not "
                 "periodic, with continuous nodes.");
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
      add_edges(mesh, n_vertices, nodes_per_edge(space));
      for (std::size_t v = 0; v < n; ++v)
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

    void
    read_vertices(Scanner &in, MeshDescription &mesh)
    {
      const std::size_t n = in.count(in.integer(), "vertices");
      if (in.accept("nodes"))
        return read_node_field(in, mesh, n);
      const long long dimension = in.integer();
      if (dimension != 2 && dimension != 3)
        in.error("The vertices have ", dimension,
                 " coordinates. Export a plane mesh.");
      for (std::size_t v = 0; v < n; ++v)
        mesh.nodes.push_back({static_cast<long long>(v),
                              {in.real(), in.real()},
                              dimension == 3 ? in.real() : 0});
    }

    MeshDescription
    read_listed(Scanner &in)
    {
      in.expect("dimension");
      if (const long long dimension = in.integer(); dimension != 2)
        in.error(dimension == 3 ?
                   three_dimensional :
                   "The mesh is not two-dimensional. Export a plane mesh.");

      MeshDescription mesh;
      in.expect("elements");
      read_elements(in, mesh);
      if (in.accept("attribute_sets"))
        read_attribute_sets(in, mesh, false);
      in.expect("boundary");
      const std::size_t n_cells = mesh.elements.size();
      read_elements(in, mesh);
      // This is what MFEM does for a file that lists no boundary.
      if (mesh.elements.size() == n_cells)
        tag_remaining_boundary(mesh, 1);
      if (in.accept("bdr_attribute_sets"))
        read_attribute_sets(in, mesh, true);
      for (const char *const section : {"vertex_parents", "coarse_elements"})
        if (in.accept(section) && in.integer() != 0)
          in.error("The mesh has ", section,
                   ", so it was refined with hanging nodes. Save the mesh "
                   "before its refinement.");
      in.expect("vertices");
      read_vertices(in, mesh);

      if (in.accept("mfem_serial_mesh_end") &&
          in.accept("communication_groups") && in.accept("number_of_groups") &&
          in.integer() > 1)
        in.error("This is one piece of a parallel mesh. Save all of it with "
                 "ParMesh::PrintAsSerial().");
      return mesh;
    }

    /** The settings of an inline mesh, from lines such as `nx = 4`. */
    std::map<std::string, std::string>
    read_settings(Scanner &in)
    {
      static const std::set<std::string> names = {"type", "nx", "ny", "nz",
                                                  "sx",   "sy", "sz"};
      std::string                        text;
      while (!in.at_end())
        text.append(in.word()).append(" ");
      std::replace(text.begin(), text.end(), '=', ' ');
      std::replace(text.begin(), text.end(), ';', ' ');
      const std::vector<std::string>     words = split(lower_case(text), ' ');
      std::map<std::string, std::string> settings;
      for (std::size_t i = 0; i < words.size(); i += 2)
        {
          require(names.count(words[i]) > 0 && i + 1 < words.size(),
                  quote(words[i]),
                  " is no setting of an inline mesh, or has no value. Give "
                  "type, nx, ny, sx and sy.");
          settings[words[i]] = words[i + 1];
        }
      return settings;
    }

    /**
     * A rectangle, whose sides are numbered counter-clockwise from the bottom.
     */
    MeshDescription
    read_inline(Scanner &in)
    {
      // A few bytes must not ask for all memory.
      constexpr long long most_cells = 250000;

      std::map<std::string, std::string> settings = read_settings(in);
      const std::string                 &type     = settings["type"];
      require(type == "tri" || type == "quad", "The inline mesh has the type ",
              quote(type), ". Use tri or quad, for a plane mesh.");
      const long long nx = to_integer(settings["nx"]).value_or(0);
      const long long ny = to_integer(settings["ny"]).value_or(0);
      const Vec2      size{to_real(settings["sx"]).value_or(0),
                      to_real(settings["sy"]).value_or(0)};
      require(nx > 0 && ny > 0 && size.x > 0 && size.y > 0,
              "An inline mesh needs positive whole numbers nx and ny, and "
              "positive numbers sx and sy. Give all four.");
      require(nx <= most_cells / ny, "The inline mesh has more than ",
              most_cells,
              " cells. Make it coarser, and raise Mesh/Refinements.");

      MeshDescription mesh;
      const auto      node = [&](const long long i, const long long j) {
        return i + j * (nx + 1);
      };
      for (long long j = 0; j <= ny; ++j)
        for (long long i = 0; i <= nx; ++i)
          mesh.nodes.push_back(
            {node(i, j), {size.x * i / nx, size.y * j / ny}});
      for (long long j = 0; j < ny; ++j)
        for (long long i = 0; i < nx; ++i)
          {
            const std::vector<long long> v      = {node(i, j), node(i + 1, j),
                                                   node(i + 1, j + 1),
                                                   node(i, j + 1)};
            const long long              number = i + j * nx;
            if (type == "quad")
              add_element(mesh, number, v, 1);
            else
              {
                add_element(mesh, 2 * number, {v[0], v[2], v[3]}, 1);
                add_element(mesh, 2 * number + 1, {v[0], v[1], v[2]}, 1);
              }
            const std::array<bool, 4> is_outer = {j == 0, i + 1 == nx,
                                                  j + 1 == ny, i == 0};
            for (unsigned int f = 0; f < 4; ++f)
              if (is_outer[f])
                add_element(mesh, number, {v[f], v[(f + 1) % 4]}, f + 1);
          }
      return mesh;
    }
  } // namespace

  MeshDescription
  read_mfem(const MeshFile &file)
  {
    Scanner in(decode_text(file.bytes), '#');
    in.word();
    const std::string_view kind = in.word();
    in.line();
    if (lower_case(kind) == "inline")
      return read_inline(in);
    if (lower_case(kind) != "mesh")
      in.error("This is an MFEM ", quote(kind),
               " mesh. Save a conforming one: ",
               lower_case(kind) == "nurbs" ?
                 "call Mesh::SetCurvature(1) before Mesh::Print()." :
                 "the mesh before its refinement.");
    return read_listed(in);
  }
} // namespace CornerMG::internal
