#include <cornermg/base/text.h>

#include <charconv>

#include "groups.h"
#include "scanner.h"
#include "vtk_data.h"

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

    /** A name with its escapes, such as %20 for a space, replaced. */
    std::string
    decode_name(const std::string_view word)
    {
      std::string name;
      for (std::size_t i = 0; i < word.size(); ++i)
        if (unsigned char code = 0;
            word[i] == '%' && i + 2 < word.size() &&
            std::from_chars(&word[i + 1], &word[i + 2] + 1, code, 16).ptr ==
              &word[i + 2] + 1)
          {
            name += static_cast<char>(code);
            i += 2;
          }
        else
          name += word[i];
      return to_utf8(name);
    }

    class LegacyReader
    {
    public:
      explicit LegacyReader(const std::string_view bytes)
        : binary(is_binary(bytes))
        , in(binary ? std::string(bytes) : decode_text(bytes))
      {
      }

      MeshDescription
      read(const MeshFileOptions &options)
      {
        in.at_end();
        in.line();
        const std::string_view title = in.line();
        in.expect(binary ? "BINARY" : "ASCII");
        in.expect("DATASET");
        if (const std::string dataset = lower_case(in.word());
            dataset != "unstructured_grid" && dataset != "polydata")
          in.error("The data set is ", quote(dataset),
                   ". Save it as an unstructured grid, which ParaView's filter "
                   "Append Datasets makes.");

        while (!in.at_end())
          if (const std::string keyword = lower_case(in.word());
              keyword[0] == '#')
            in.line();
          else if (!read_geometry(keyword) && !read_data(keyword))
            in.error(quote(keyword), " is no keyword of VTK's legacy format. ",
                     "The file is truncated, or a count in it is wrong; export "
                     "it again.");
        for (const auto &[list, cells] : poly_lists)
          piece.add(list, cells);
        if (piece.cells.empty())
          in.error("There are no cells. Mesh the surface; if the file is "
                   "truncated, export it again.");

        MeshDescription mesh =
          describe_vtk({std::move(piece)}, options,
                       title.find(deal_ii_signature) != std::string_view::npos);
        if (begins_with(title, "Triangulation generated with deal.II"))
          restore_boundary_id_zero(mesh);
        return mesh;
      }

    private:
      long long
      count(const char *const items)
      {
        return static_cast<long long>(in.count(in.integer(), items));
      }

      /** Pass over strings: lines, or in binary form each after its length. */
      void
      skip_strings(const long long n)
      {
        in.line();
        for (std::size_t i = in.count(n, "strings"); i > 0; --i)
          if (binary)
            {
              // The first two bits tell whether the length has 8, 4, 2 or 1
              // bytes.
              const auto  first  = in.binary<unsigned char>(false);
              std::size_t length = first % 64;
              for (const unsigned char byte : in.bytes((8 >> (first / 64)) - 1))
                length = 256 * length + byte;
              in.bytes(length);
            }
          else
            in.line();
      }

      /**
       * The numbers that start on the next line; NaN for any but a finite one.
       */
      std::vector<double>
      values(const long long n, const std::string &type_name)
      {
        std::vector<double> result;
        if (!binary)
          {
            for (std::size_t i = in.count(n, "numbers"); i > 0; --i)
              result.push_back(in.datum());
            return result;
          }
        in.line();
        if (lower_case(type_name) == "bit")
          {
            const std::string_view bytes = in.bytes((n + 7) / 8);
            for (long long i = 0; i < n; ++i)
              result.push_back((bytes[i / 8] >> (7 - i % 8)) & 1);
            return result;
          }
        const std::optional<NumberType> type = vtk_number_type(type_name);
        if (!type)
          in.error("The type ", quote(type_name),
                   " is not supported. Save the file without that array.");
        return type->decode(in.bytes(in.count(n, "numbers") * type->n_bytes),
                            true);
      }

      /** Like values(), but a text that is no finite number is refused. */
      std::vector<double>
      numbers(const long long n, const std::string_view type)
      {
        std::vector<double> result;
        if (binary)
          result = values(n, std::string(type));
        else
          for (std::size_t i = in.count(n, "numbers"); i > 0; --i)
            result.push_back(in.real());
        return result;
      }

      /** Pass over the notes that may follow an array, up to a blank line. */
      void
      skip_metadata(const long long n_components)
      {
        if (!in.accept("METADATA"))
          return;
        in.line();
        for (std::string line; !(line = lower_case(trim(in.line()))).empty();)
          if (line == "component_names")
            for (std::size_t n = in.count(n_components, "names"); n > 0; --n)
              in.line();
      }

      VtkCells
      read_cells()
      {
        const long long n    = count("cells");
        const long long size = count("numbers");
        if (in.accept("OFFSETS"))
          {
            std::vector<double> ends = numbers(n, in.word());
            skip_metadata(1);
            in.expect("CONNECTIVITY");
            if (!ends.empty())
              ends.erase(ends.begin());
            return split_connectivity(numbers(size, in.word()), ends);
          }
        // Each cell is the number of its points, and then those.
        const std::vector<double> list = numbers(size, "int");
        std::vector<double>       points;
        std::vector<double>       ends;
        for (const double value : list)
          if (!ends.empty() && static_cast<double>(points.size()) < ends.back())
            points.push_back(value);
          else
            ends.push_back(static_cast<double>(points.size()) + value);
        return split_connectivity(points, ends);
      }

      bool
      read_geometry(const std::string &keyword)
      {
        static const std::map<std::string, PolyList> lists = {
          {"vertices", PolyList::vertices},
          {"lines", PolyList::lines},
          {"polygons", PolyList::polygons},
          {"triangle_strips", PolyList::strips}};
        if (keyword == "points")
          {
            const long long n = count("points");
            piece.coordinates = numbers(3 * n, in.word());
          }
        else if (keyword == "cells")
          piece.cells = read_cells();
        else if (keyword == "cell_types")
          piece.types = numbers(count("cell types"), "int");
        else if (lists.count(keyword) > 0)
          poly_lists[lists.at(keyword)] = read_cells();
        else
          return false;
        skip_metadata(keyword == "points" ? 3 : 1);
        return true;
      }

      void
      read_array(const std::string &name,
                 const std::string &type_name,
                 const long long    n_components,
                 const long long    n_tuples)
      {
        // An array of bits has eight values to the byte.
        if (n_components < 0 || n_tuples < 0 ||
            static_cast<double>(n_components) * static_cast<double>(n_tuples) >
              8. * static_cast<double>(in.remaining()))
          in.error("The array ", quote(name),
                   " is longer than the rest of the file. It is truncated or "
                   "damaged; export it again.");
        if (const std::string type = lower_case(type_name);
            type == "string" || type == "utf8_string" || type == "variant")
          {
            skip_strings(n_components * n_tuples);
            if (target == &piece.cell_data)
              piece.text_data.push_back(name);
          }
        else if (std::vector<double> data =
                   values(n_components * n_tuples, type_name);
                 n_components == 1 && target && !name.empty())
          target->push_back(
            {name, std::move(data), type != "float" && type != "double"});
        skip_metadata(n_components);
      }

      void
      read_scalars()
      {
        const std::string name = decode_name(in.word());
        const std::string type(in.word());
        // The number of components is optional, and in practice so is the
        // table.
        long long n_components = 1;
        if (Scanner rest(std::string(in.rest_of_line()));
            !rest.at_end() && to_integer(rest.peek()))
          n_components = in.integer();
        if (in.accept("LOOKUP_TABLE"))
          in.word();
        read_array(name, type, n_components, n_tuples);
      }

      void
      read_field()
      {
        in.word();
        for (long long n = count("arrays"); n > 0; --n)
          if (const std::string name = decode_name(in.word());
              name != "NULL_ARRAY")
            {
              const long long n_components = in.integer();
              const long long n_values     = in.integer();
              read_array(name, std::string(in.word()), n_components, n_values);
            }
      }

      bool
      read_data(const std::string &keyword)
      {
        static const std::map<std::string, long long> components = {
          {"vectors", 3},   {"normals", 3},    {"tensors", 9},
          {"tensors6", 6},  {"global_ids", 1}, {"pedigree_ids", 1},
          {"edge_flags", 1}};
        const std::string color_type = binary ? "unsigned_char" : "float";
        if (keyword == "cell_data" || keyword == "point_data")
          {
            target =
              keyword == "cell_data" ? &piece.cell_data : &piece.point_data;
            n_tuples = in.integer();
          }
        else if (keyword == "scalars")
          read_scalars();
        else if (keyword == "field")
          read_field();
        else if (components.count(keyword) > 0)
          {
            in.word();
            read_array("", std::string(in.word()), components.at(keyword),
                       n_tuples);
          }
        else if (keyword == "color_scalars")
          {
            in.word();
            read_array("", color_type, in.integer(), n_tuples);
          }
        else if (keyword == "lookup_table")
          {
            in.word();
            read_array("", color_type, 4, count("colors"));
          }
        else if (keyword == "texture_coordinates")
          {
            in.word();
            const long long dimension = in.integer();
            read_array("", std::string(in.word()), dimension, n_tuples);
          }
        else
          return false;
        return true;
      }

      bool                         binary;
      Scanner                      in;
      VtkPiece                     piece;
      std::map<PolyList, VtkCells> poly_lists;

      /** Where arrays go, and their length; field data goes nowhere. */
      std::vector<CellArray> *target   = nullptr;
      long long               n_tuples = 0;
    };
  } // namespace

  MeshDescription
  read_legacy_vtk(const MeshFile &file)
  {
    return LegacyReader(file.bytes).read(file.options);
  }
} // namespace CornerMG::internal
