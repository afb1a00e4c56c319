#include <cornermg/base/text.h>

#include "groups.h"
#include "mesh/edge_nodes.h"
#include "readers.h"
#include "scanner.h"

namespace CornerMG::internal
{
  namespace
  {
    /** A line of one of Triangle's files. Further words on it mean nothing. */
    class Record
    {
    public:
      Record(Scanner &in, const std::size_t least_size)
        : in(in)
        , fields(in.fields())
      {
        if (fields.size() < least_size)
          in.error("The line has ", fields.size(), " number(s) but needs ",
                   least_size, ". If the file is truncated, export it again.");
      }

      long long
      integer(const std::size_t i, const long long otherwise = 0) const
      {
        return i < fields.size() ? in.integer(fields[i]) : otherwise;
      }

      double
      real(const std::size_t i) const
      {
        return i < fields.size() ? in.real(fields[i]) : 0;
      }

    private:
      const Scanner                &in;
      std::vector<std::string_view> fields;
    };

    /** The boundary marker of each node. */
    using Markers = std::map<long long, long long>;

    void
    read_nodes(Scanner &in, MeshDescription &mesh, Markers &markers)
    {
      const Record      header(in, 1);
      const std::size_t n = in.count(header.integer(0), "nodes");
      if (header.integer(1, 2) != 2)
        in.error(three_dimensional);
      const std::size_t n_attributes =
        in.count(header.integer(2), "attributes");
      for (std::size_t i = 0; i < n; ++i)
        {
          const Record node(in, 3);
          mesh.nodes.push_back({node.integer(0), {node.real(1), node.real(2)}});
          if (header.integer(3) != 0)
            markers[node.integer(0)] = node.integer(3 + n_attributes);
        }
    }

    /** The attribute, from 1 on, that gives the regions; 0 for none. */
    std::size_t
    choose_attribute(MeshDescription   &mesh,
                     const long long    n_attributes,
                     const std::string &wanted)
    {
      if (wanted.empty())
        {
          if (n_attributes > 1)
            mesh.notices.push_back(concatenate(
              "The regions are taken from the first of ", n_attributes,
              " attributes. Mesh/Tag array can give the number of another."));
          return n_attributes > 0 ? 1 : 0;
        }
      const long long chosen = to_integer(wanted).value_or(0);
      require(chosen >= 1 && chosen <= n_attributes, "The triangles have ",
              n_attributes, " attribute(s), so there is none numbered ",
              quote(wanted), ". Correct or clear Mesh/Tag array.");
      return chosen;
    }

    void
    read_elements(Scanner &in, MeshDescription &mesh, const std::string &wanted)
    {
      const Record      header(in, 1);
      const std::size_t n       = in.count(header.integer(0), "triangles");
      const long long   n_nodes = header.integer(1, 3);
      if (n_nodes != 3 && n_nodes != 6)
        in.error("A triangle has 3 or 6 nodes, not ", n_nodes,
                 ". Export a plane mesh of triangles.");

      const std::size_t attribute =
        choose_attribute(mesh, header.integer(2), wanted);

      std::map<double, std::vector<std::size_t>> fractional;
      for (std::size_t i = 0; i < n; ++i)
        {
          const Record cell(in, 1 + n_nodes + attribute);
          mesh.elements.push_back(
            {cell.integer(0),
             {cell.integer(1), cell.integer(2), cell.integer(3)}});
          // Each further node lies across from a corner.
          if (n_nodes == 6)
            add_edge_nodes(mesh,
                           {cell.integer(1), cell.integer(2), cell.integer(3),
                            cell.integer(6), cell.integer(4), cell.integer(5)},
                           3, 1);
          if (attribute == 0)
            continue;
          if (const double value = cell.real(n_nodes + attribute);
              is_whole(value))
            add_tag(mesh, mesh.elements.back(), static_cast<long long>(value));
          else
            fractional[value].push_back(i);
        }
      for (const auto &[value, cells] : fractional)
        {
          const long long group =
            add_named_group(mesh.region_names, concatenate(value));
          for (const std::size_t cell : cells)
            mesh.elements[cell].groups = {group};
        }
      if (!in.at_end())
        in.error("There are more triangles than the first line says. Correct "
                 "the count.");
    }

    /** Read a list of edges or segments; return whether it has markers. */
    bool
    read_lines(Scanner &in, MeshDescription &mesh)
    {
      const Record      header(in, 1);
      const std::size_t n = in.count(header.integer(0), "edges");
      if (header.integer(1) == 0)
        return false;
      for (std::size_t i = 0; i < n; ++i)
        if (const Record line(in, 3); line.integer(3) != 0)
          add_element(mesh, line.integer(0), {line.integer(1), line.integer(2)},
                      line.integer(3));
      return n > 0;
    }

    /** Like read_lines(), for a .poly file. Nodes in it must be the mesh's. */
    bool
    read_segments(Scanner &in, MeshDescription &mesh)
    {
      MeshDescription own;
      Markers         unused;
      read_nodes(in, own, unused);
      for (std::size_t i = 0; i < own.nodes.size(); ++i)
        if (const MeshDescription::Node &node = own.nodes[i];
            i >= mesh.nodes.size() || node.number != mesh.nodes[i].number ||
            norm(node.point - mesh.nodes[i].point) > 1e-6 * norm(node.point))
          {
            mesh.notices.push_back(concatenate(
              "The .poly file is not used: its node ", node.number,
              " is not that of the .node file, so it is of another mesh."));
            return false;
          }
      return read_lines(in, mesh);
    }
  } // namespace

  MeshDescription
  read_triangle(const TriangleFiles &files, const MeshFileOptions &options)
  {
    MeshDescription mesh;
    Markers         markers;
    const auto read = [](const std::string_view bytes, const char *const name,
                         const auto &reader) {
      try
        {
          Scanner in(decode_text(bytes), '#');
          reader(in);
        }
      catch (const ExcInvalidInput &error)
        {
          fail("In the ", name, " file: ", error.what());
        }
    };
    read(files.nodes, ".node",
         [&](Scanner &in) { read_nodes(in, mesh, markers); });
    read(files.elements, ".ele",
         [&](Scanner &in) { read_elements(in, mesh, options.tag_array); });

    bool has_lines = false;
    if (!files.edges.empty())
      read(files.edges, ".edge",
           [&](Scanner &in) { has_lines = read_lines(in, mesh); });
    if (!has_lines && !files.segments.empty())
      read(files.segments, ".poly",
           [&](Scanner &in) { has_lines = read_segments(in, mesh); });
    if (!has_lines)
      tag_boundary_by_nodes(mesh, markers,
                            "Put the .poly or .edge file that Triangle wrote "
                            "beside the mesh, or use Boundary/Parts.");
    return mesh;
  }
} // namespace CornerMG::internal
