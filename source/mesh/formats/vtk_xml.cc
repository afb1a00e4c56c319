#include <cornermg/base/files.h>
#include <cornermg/base/text.h>

#include <boost/property_tree/ptree.hpp>
#include <boost/property_tree/xml_parser.hpp>

#include "scanner.h"
#include "vtk_xml_arrays.h"

namespace CornerMG::internal
{
  namespace
  {
    using Tree = boost::property_tree::ptree;

    std::string
    attribute(const Tree        &node,
              const std::string &name,
              const std::string &otherwise = "")
    {
      return trim(node.get("<xmlattr>." + name, otherwise));
    }

    std::size_t
    count_in(const Tree &node, const std::string &name, const char *otherwise)
    {
      const std::string text  = attribute(node, name, otherwise);
      const long long   count = to_integer(text).value_or(-1);
      require(count >= 0, "The attribute ", name, " is ", quote(text),
              ", which is no count. Export the file again.");
      return count;
    }

    const Tree &
    child(const Tree &node, const std::string &name)
    {
      static const Tree nothing;
      const auto        found = node.find(name);
      return found == node.not_found() ? nothing : found->second;
    }

    /** The parser recurses, so elements must not nest without bound. */
    void
    require_shallow(const std::string &text)
    {
      constexpr std::size_t deepest = 100;
      std::size_t           depth   = 0;
      for (std::size_t i = text.find('<'); i != std::string::npos;
           i             = text.find('<', i + 1))
        if (text.compare(i, 4, "<!--") == 0)
          i = std::min(text.find("-->", i), text.size());
        else if (text[i + 1] == '/')
          depth -= std::min<std::size_t>(depth, 1);
        else if (const std::size_t end = text.find_first_of("<>", i + 1);
                 end == std::string::npos ||
                 text.compare(end - 1, 2, "/>") != 0)
          require(++depth <= deepest, "The XML is nested more than ", deepest,
                              " deep. Export the file again.");
    }

    class XmlReader
    {
    public:
      explicit XmlReader(const MeshFile &file)
        : file(file)
      {
        // Raw appended data is no XML, and is cut off before parsing.
        std::string_view bytes = file.bytes;
        if (bytes.find("<VTKFile") == std::string_view::npos)
          bytes = decoded = decode_text(bytes);
        const std::size_t appended = bytes.find("<AppendedData");
        const std::size_t mark     = bytes.find('_', appended);
        std::string       text     = decode_text(bytes.substr(0, mark));
        if (mark != std::string_view::npos)
          {
            encoding.appended = bytes.substr(mark + 1);
            text += "</AppendedData></VTKFile>";
          }
        parse(text);
        from_deal_ii = text.find(deal_ii_signature) != std::string::npos;

        const Tree &root    = child(tree, "VTKFile");
        type                = attribute(root, "type");
        encoding.big_endian = attribute(root, "byte_order") == "BigEndian";
        encoding.compressor = attribute(root, "compressor");
        encoding.header.n_bytes =
          attribute(root, "header_type").find("64") != std::string::npos ? 8 :
                                                                           4;
        encoding.appended_is_raw =
          attribute(child(root, "AppendedData"), "encoding") == "raw";
      }

      /** Append the file's pieces; a parallel file names the files of those. */
      void
      read(std::vector<VtkPiece> &pieces, const bool may_be_parallel)
      {
        const bool is_parallel =
          may_be_parallel &&
          (type == "PUnstructuredGrid" || type == "PPolyData");
        require(is_parallel || type == "UnstructuredGrid" || type == "PolyData",
                "The data set is ", quote(type),
                ". Save it as one unstructured grid (.vtu), which ParaView's "
                "filter Merge Blocks or Append Datasets makes.");
        for (const auto &[tag, node] : child(child(tree, "VTKFile"), type))
          if (tag == "Piece" && is_parallel)
            read_source(file.locate(attribute(node, "Source")), pieces);
          else if (tag == "Piece")
            pieces.push_back(read_piece(node));
      }

      bool from_deal_ii = false;

    private:
      void
      parse(const std::string &text)
      {
        require_shallow(text);
        std::istringstream stream(text);
        try
          {
            read_xml(stream, tree,
                     boost::property_tree::xml_parser::no_comments);
          }
        catch (const boost::property_tree::xml_parser_error &error)
          {
            fail("Line ", error.line(), ": This is not well-formed XML (",
                 error.message(),
                 "). The file is truncated or damaged; export it again.");
          }
      }

      void
      read_source(const std::filesystem::path &path,
                  std::vector<VtkPiece>       &pieces)
      {
        const std::string bytes = read_file(path, "piece");
        const MeshFile    source{bytes, file.options, path};
        try
          {
            XmlReader reader(source);
            reader.read(pieces, false);
            from_deal_ii |= reader.from_deal_ii;
          }
        catch (const ExcInvalidInput &error)
          {
            fail("In ", quote(path.string()), ": ", error.what());
          }
      }

      std::vector<double>
      decode(const Tree &array) const
      {
        const std::string format =
          lower_case(attribute(array, "format", "ascii"));
        if (format == "ascii")
          {
            std::vector<double> values;
            for (Scanner in(array.data()); !in.at_end();)
              values.push_back(in.datum());
            return values;
          }
        const std::optional<NumberType> number =
          vtk_number_type(attribute(array, "type"));
        require(number.has_value(), "Its type ",
                quote(attribute(array, "type")),
                " is not supported. Save the file as ASCII.");
        if (format != "appended")
          return number->decode(encoding.unpack(array.data(), false),
                                encoding.big_endian);
        const std::size_t offset =
          std::min(count_in(array, "offset", "0"), encoding.appended.size());
        return number->decode(encoding.unpack(encoding.appended.substr(offset),
                                              encoding.appended_is_raw),
                              encoding.big_endian);
      }

      std::vector<double>
      values(const Tree &array, const std::string &name) const
      {
        try
          {
            return decode(array);
          }
        catch (const ExcInvalidInput &error)
          {
            fail("The array ", quote(name), " cannot be read. ", error.what());
          }
      }

      /**
       * The array of that name in a section, which must have @p size values if
       * that is given.
       */
      std::vector<double>
      named_array(const Tree                      &section,
                  const std::string               &name,
                  const std::optional<std::size_t> size = {}) const
      {
        std::vector<double> result;
        for (const auto &[tag, array] : section)
          if (tag == "DataArray" && attribute(array, "Name") == name)
            result = values(array, name);
        require(!size || result.size() == *size, "The array ", quote(name),
                " has ", result.size(), " values for ", size.value_or(0),
                " cells. The file is damaged; export it again.");
        return result;
      }

      VtkCells
      read_cells(const Tree &piece, const std::string &section) const
      {
        const std::size_t n = count_in(piece, "NumberOf" + section, "0");
        if (n == 0)
          return {};
        return split_connectivity(
          named_array(child(piece, section), "connectivity"),
          named_array(child(piece, section), "offsets", n));
      }

      std::vector<double>
      read_points(const Tree &piece) const
      {
        const std::size_t n = count_in(piece, "NumberOfPoints", "");
        if (n == 0)
          return {};
        const Tree       &array = child(child(piece, "Points"), "DataArray");
        const std::size_t dimension =
          count_in(array, "NumberOfComponents", "3");
        const std::vector<double> given = values(array, "Points");
        require((dimension == 2 || dimension == 3) &&
                  given.size() == n * dimension,
                "There are ", given.size(), " coordinates for ", n,
                " points. The file is damaged; export it again.");
        std::vector<double> xyz(3 * n);
        for (std::size_t i = 0; i < given.size(); ++i)
          xyz[3 * (i / dimension) + i % dimension] = given[i];
        return xyz;
      }

      /**
       * Read the arrays with one component; return the names of those of text.
       */
      std::vector<std::string>
      read_data(const Tree &section, std::vector<CellArray> &arrays) const
      {
        std::vector<std::string> texts;
        for (const auto &[tag, array] : section)
          {
            const std::string name = attribute(array, "Name");
            const auto number      = vtk_number_type(attribute(array, "type"));
            if (attribute(array, "type") == "String")
              texts.push_back(name);
            else if (tag == "DataArray" && number &&
                     count_in(array, "NumberOfComponents", "1") <= 1)
              arrays.push_back({name, values(array, name),
                                number->kind != NumberType::floating_point});
          }
        return texts;
      }

      VtkPiece
      read_piece(const Tree &node) const
      {
        VtkPiece piece;
        piece.coordinates = read_points(node);
        if (type == "PolyData")
          for (const auto &[list, section] :
               {std::pair(PolyList::vertices, "Verts"),
                std::pair(PolyList::lines, "Lines"),
                std::pair(PolyList::polygons, "Polys"),
                std::pair(PolyList::strips, "Strips")})
            piece.add(list, read_cells(node, section));
        else
          piece.cells = read_cells(node, "Cells");
        if (piece.cells.empty())
          return {};
        if (type != "PolyData")
          piece.types =
            named_array(child(node, "Cells"), "types", piece.cells.size());
        piece.text_data = read_data(child(node, "CellData"), piece.cell_data);
        read_data(child(node, "PointData"), piece.point_data);
        return piece;
      }

      const MeshFile &file;
      std::string     decoded;
      Tree            tree;
      std::string     type;
      XmlEncoding     encoding;
    };
  } // namespace

  MeshDescription
  read_xml_vtk(const MeshFile &file)
  {
    XmlReader             reader(file);
    std::vector<VtkPiece> pieces;
    reader.read(pieces, true);
    return describe_vtk(std::move(pieces), file.options, reader.from_deal_ii);
  }
} // namespace CornerMG::internal
