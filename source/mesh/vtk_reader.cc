#include <cornermg/base/text.h>

#include <cstdint>

#include "readers.h"
#include "scanner.h"

namespace CornerMG::internal
{
  namespace
  {
    bool
    is_binary(const std::string_view bytes)
    {
      Scanner header{std::string(bytes.substr(0, 1024))};
      header.line();
      header.line();
      return lower_case(header.peek()) == "binary";
    }

    class VtkReader
    {
    public:
      explicit VtkReader(const std::string_view bytes)
        : binary(is_binary(bytes))
        , in(binary ? std::string(bytes) : decode_text(bytes))
      {
      }

      MeshDescription
      read()
      {
        in.at_end();
        in.line();
        in.line();
        in.expect(binary ? "BINARY" : "ASCII");
        in.expect("DATASET");
        const std::string dataset = lower_case(in.word());
        if (dataset != "unstructured_grid" && dataset != "polydata")
          in.error("The data set is ", quote(dataset),
                   ". Save it as an unstructured grid.");

        while (!in.at_end())
          {
            const std::string keyword = lower_case(in.word());
            if (keyword == "points")
              read_points();
            else if (keyword == "cells" || keyword == "polygons")
              read_cells();
            else if (keyword == "cell_types")
              types = array(in.integer(), "int");
            else if (keyword == "cell_data" || keyword == "point_data")
              {
                in_cell_data = keyword == "cell_data";
                n_values     = in.integer();
              }
            else if (keyword == "scalars")
              read_scalars();
            else if (keyword == "field")
              read_field();
          }
        if (cells.empty())
          in.error("There are no cells. The file is truncated or damaged; "
                   "export it again.");
        if (dataset != "polydata" && types.size() != cells.size())
          in.error(
            "There are ", cells.size(), " cells but ", types.size(),
            " cell types. The file is truncated or damaged; export it again.");
        for (std::size_t cell = 0; cell < cells.size(); ++cell)
          add_element(cell);
        return std::move(mesh);
      }

    private:
      double
      binary_number(const std::string &type)
      {
        // The format is big-endian.
        const bool swap = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;
        if (type == "double")
          return in.binary<double>(swap);
        if (type == "float")
          return in.binary<float>(swap);
        if (type.find("64") != std::string::npos ||
            type.find("long") != std::string::npos)
          return static_cast<double>(in.binary<std::int64_t>(swap));
        if (type.find("char") != std::string::npos)
          return in.binary<std::int8_t>(swap);
        return type.find("short") != std::string::npos ?
                 in.binary<std::int16_t>(swap) :
                 in.binary<std::int32_t>(swap);
      }

      /** The numbers that start on the next line. */
      std::vector<double>
      array(const long long n, const std::string &type)
      {
        if (binary)
          in.line();
        std::vector<double> values;
        for (std::size_t i = in.count(n, "numbers"); i > 0; --i)
          values.push_back(binary ? binary_number(type) : in.real());
        return values;
      }

      long long
      whole(const double value) const
      {
        if (!(std::abs(value) < 1e15) || value != std::floor(value))
          in.error("Expected whole numbers but found ", value,
                   ". The file is damaged; export it again.");
        return static_cast<long long>(value);
      }

      void
      read_points()
      {
        const auto n = static_cast<long long>(in.count(in.integer(), "points"));
        const std::vector<double> xyz = array(3 * n, lower_case(in.word()));
        for (long long i = 0; i < n; ++i)
          mesh.nodes.push_back(
            {i, {xyz[3 * i], xyz[3 * i + 1]}, xyz[3 * i + 2]});
      }

      void
      add_cell(const std::vector<double> &nodes,
               const long long            first,
               const long long            end)
      {
        if (first < 0 || end < first ||
            end > static_cast<long long>(nodes.size()))
          in.error("Cell ", cells.size(),
                   " reaches past the list of cells. The file is damaged; "
                   "export it again.");
        cells.emplace_back();
        for (long long i = first; i < end; ++i)
          cells.back().push_back(whole(nodes[i]));
      }

      void
      read_cells()
      {
        const long long n    = in.integer();
        const long long size = in.integer();
        // A look ahead must not pass over binary bytes that resemble white
        // space.
        if (Scanner ahead = in; lower_case(ahead.peek()) == "offsets")
          {
            in.word();
            const std::vector<double> offsets = array(n, lower_case(in.word()));
            in.expect("CONNECTIVITY");
            const std::vector<double> nodes =
              array(size, lower_case(in.word()));
            for (std::size_t i = 0; i + 1 < offsets.size(); ++i)
              add_cell(nodes, whole(offsets[i]), whole(offsets[i + 1]));
            return;
          }
        const std::vector<double> list = array(size, "int");
        for (long long i = 0; i < size; i += 1 + whole(list[i]))
          add_cell(list, i + 1, i + 1 + whole(list[i]));
      }

      /** The first cell array of whole numbers gives the parts and regions. */
      void
      read_data(const long long n, const std::string &type)
      {
        if (const bool is_whole =
              type != "float" && type != "double" && type != "string";
            in_cell_data && is_whole && groups.empty() && n == n_values)
          groups = array(n, type);
        else if (binary)
          array(n, type);
      }

      void
      read_scalars()
      {
        in.word();
        const std::string type = lower_case(in.word());
        const long long   n_components =
          lower_case(in.peek()) == "lookup_table" ? 1 : in.integer();
        in.expect("LOOKUP_TABLE");
        in.word();
        if (n_components == 1)
          read_data(n_values, type);
      }

      void
      read_field()
      {
        in.word();
        for (std::size_t n = in.count(in.integer(), "arrays");
             n > 0 && in_cell_data && groups.empty(); --n)
          {
            in.word();
            const auto n_components =
              static_cast<long long>(in.count(in.integer(), "components"));
            const auto n_tuples =
              static_cast<long long>(in.count(in.integer(), "values"));
            read_data(n_components * n_tuples, lower_case(in.word()));
            for (long long i = 0;
                 !binary && groups.empty() && i < n_components * n_tuples; ++i)
              in.word();
          }
      }

      void
      add_element(const std::size_t cell)
      {
        static const std::map<long long, std::size_t> corners = {
          {1, 1},  {2, 1}, {3, 2}, {21, 2}, {68, 2}, {5, 3}, {22, 3},
          {69, 3}, {8, 4}, {9, 4}, {23, 4}, {28, 4}, {70, 4}};
        std::vector<long long> &nodes = cells[cell];
        const long long type = cell < types.size() ? whole(types[cell]) : 7;
        require(corners.count(type) > 0 || type < 10 || type > 29, "Cell ",
                cell, " is a volume. ", three_dimensional);
        require(type == 7 || corners.count(type) > 0, "Cell ", cell,
                " has VTK type ", type,
                ". Use lines, triangles and quadrilaterals.");
        const std::size_t n_corners =
          type == 7 ? nodes.size() : corners.at(type);
        require(nodes.size() >= n_corners, "Cell ", cell,
                " has too few points for its type. The file is damaged; export "
                "it again.");
        if (n_corners == 1)
          return;
        mesh.had_curved_elements |= nodes.size() > n_corners;
        nodes.resize(n_corners);
        if (type == 8)
          std::swap(nodes[2], nodes[3]);
        mesh.elements.push_back({static_cast<long long>(cell), nodes});
        if (groups.size() == cells.size())
          mesh.elements.back().groups = {whole(groups[cell])};
      }

      bool                                binary;
      Scanner                             in;
      MeshDescription                     mesh;
      std::vector<std::vector<long long>> cells;
      std::vector<double>                 types;
      std::vector<double>                 groups;
      bool                                in_cell_data = false;
      long long                           n_values     = 0;
    };
  } // namespace

  MeshDescription
  read_vtk(const std::string_view bytes)
  {
    return VtkReader(bytes).read();
  }
} // namespace CornerMG::internal
