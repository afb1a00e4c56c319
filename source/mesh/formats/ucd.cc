#include <cornermg/base/text.h>

#include <unordered_map>

#include "groups.h"
#include "mesh/edge_nodes.h"
#include "readers.h"
#include "scanner.h"
#include "seams.h"
#include "tag_arrays.h"

namespace CornerMG::internal
{
  namespace
  {
    void
    read_cell(Scanner &in, MeshDescription &mesh)
    {
      // The corners and all nodes of each type.
      static const std::map<std::string, std::pair<unsigned int, unsigned int>>
        types = {{"pt", {1, 1}},   {"line", {2, 2}},  {"tri", {3, 3}},
                 {"quad", {4, 4}}, {"line2", {2, 3}}, {"tri2", {3, 6}},
                 {"quad2", {4, 8}}};
      const long long   number   = in.integer();
      const long long   material = in.integer();
      const std::string type     = lower_case(in.word());
      for (const char *const volume : {"tet", "pyr", "prism", "hex"})
        if (begins_with(type, volume))
          in.error(three_dimensional);
      if (types.count(type) == 0)
        in.error("The cell type ", quote(type),
                 " is not known. Use line, tri and quad.");
      const auto [n_corners, n_nodes] = types.at(type);
      std::vector<long long> nodes(n_nodes);
      for (long long &node : nodes)
        node = in.integer();
      add_edge_nodes(mesh, nodes, n_corners, 1);
      nodes.resize(n_corners);
      if (n_corners > 1)
        add_element(mesh, number, nodes, material);
    }

    /**
     * Read a table of data on @p n_rows nodes or cells, and return its columns
     * as if they were on the elements.
     */
    std::vector<CellArray>
    read_table(Scanner               &in,
               const MeshDescription &mesh,
               const std::size_t      n_rows)
    {
      std::vector<std::size_t> sizes(in.count(in.integer(), "fields"));
      for (std::size_t &size : sizes)
        size = in.count(in.integer(), "components");
      in.count(static_cast<long long>(sizes.size() * n_rows), "values");
      std::vector<CellArray> columns;
      for (const std::size_t size : sizes)
        {
          in.at_end();
          const std::string_view label = in.line();
          if (size == 1)
            columns.push_back({trim(label.substr(0, label.find(','))),
                               std::vector<double>(mesh.elements.size(), NAN)});
        }

      std::unordered_map<long long, std::size_t> index;
      for (std::size_t i = 0; i < mesh.elements.size(); ++i)
        index[mesh.elements[i].number] = i;
      for (std::size_t row = 0; row < n_rows; ++row)
        {
          const auto  element = index.find(in.integer());
          std::size_t column  = 0;
          for (const std::size_t size : sizes)
            for (std::size_t k = 0; k < size; ++k)
              if (const double value = in.datum();
                  size == 1 && element != index.end())
                columns[column++].values[element->second] = value;
        }
      return columns;
    }
  } // namespace

  MeshDescription
  read_ucd(const MeshFile &file)
  {
    const std::string text = decode_text(file.bytes);
    Scanner           in(text, '#');
    const std::size_t n_nodes        = in.count(in.integer(), "nodes");
    const std::size_t n_cells        = in.count(in.integer(), "cells");
    const bool        has_node_data  = in.integer() > 0;
    const bool        has_cell_data  = in.integer() > 0;
    const bool        has_model_data = in.integer() > 0;

    MeshDescription mesh;
    for (std::size_t i = 0; i < n_nodes; ++i)
      mesh.nodes.push_back({in.integer(), {in.real(), in.real()}, in.real()});
    for (std::size_t i = 0; i < n_cells; ++i)
      read_cell(in, mesh);
    if (has_node_data)
      read_table(in, {}, n_nodes);
    const std::vector<CellArray> arrays =
      has_cell_data ? read_table(in, mesh, n_cells) : std::vector<CellArray>();
    if (!has_model_data && !in.at_end())
      in.error("There is more in the file than its first line says. Correct "
               "the counts.");

    tag_by_arrays(mesh, arrays, file.options.tag_array, false);
    join_repeated_nodes(mesh, file.options,
                        has_node_data &&
                          text.find(deal_ii_signature) != std::string::npos);
    restore_boundary_id_zero(mesh);
    return mesh;
  }
} // namespace CornerMG::internal
