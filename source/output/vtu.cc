#include <cornermg/base/exceptions.h>
#include <cornermg/base/files.h>
#include <cornermg/output/tables.h>
#include <cornermg/output/vtu.h>

#include <cstdint>

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    std::string
    header(const char *const type)
    {
      return concatenate("<?xml version=\"1.0\"?>\n<VTKFile type=\"", type,
                         R"(" version="1.0" header_type="UInt64" byte_order=")",
                         __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ?
                           "LittleEndian" :
                           "BigEndian",
                         "\">\n");
    }

    /** deal.II's Utilities::encode_base64() takes several times as long. */
    void
    append_base64(std::string &text, std::string bytes)
    {
      constexpr std::string_view letters =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
      const std::size_t n_missing = (3 - bytes.size() % 3) % 3;
      bytes.append(n_missing, '\0');
      std::size_t end = text.size();
      text.resize(end + bytes.size() / 3 * 4);
      char *const       out = text.data();
      const auto *const in =
        reinterpret_cast<const unsigned char *>(bytes.data());
      for (std::size_t i = 0, n = bytes.size(); i < n; i += 3)
        {
          const unsigned int group = in[i] << 16U | in[i + 1] << 8U | in[i + 2];
          for (const unsigned int shift : {18, 12, 6, 0})
            out[end++] = letters[group >> shift & 63U];
        }
      text.replace(end - n_missing, n_missing, n_missing, '=');
    }

    template <typename Number>
    void
    add_array(std::string               &text,
              const char *const          type,
              const std::string         &name,
              const std::vector<Number> &values,
              const unsigned int         n_components = 1)
    {
      const std::uint64_t size = values.size() * sizeof(Number);
      std::string         bytes =
        std::string(reinterpret_cast<const char *>(&size), sizeof(size))
          .append(reinterpret_cast<const char *>(values.data()), size);
      text += concatenate("<DataArray type=\"", type, "\" Name=\"",
                          escape_html(name), "\" NumberOfComponents=\"",
                          n_components, R"(" format="binary">)");
      append_base64(text, std::move(bytes));
      text += "</DataArray>\n";
    }

    template <typename Index>
    void
    add_cells(std::string &text, const char *const type, const PlotMesh &mesh)
    {
      add_array(text, type, "connectivity",
                std::vector<Index>(mesh.cells.begin(), mesh.cells.end()));
      std::vector<Index> offsets(mesh.cells.size() / mesh.points_per_cell);
      for (std::size_t cell = 0; cell < offsets.size(); ++cell)
        offsets[cell] = static_cast<Index>((cell + 1) * mesh.points_per_cell);
      add_array(text, type, "offsets", offsets);
    }

    /** The attribute that names the field which a viewer shows first. */
    std::string
    default_field(const PlotMesh &mesh)
    {
      return mesh.point_fields.empty() ?
               "" :
               " Scalars=\"" + escape_html(mesh.point_fields[0].name) + '"';
    }

    std::string
    piece(const PlotMesh &mesh)
    {
      const std::size_t   n_cells = mesh.cells.size() / mesh.points_per_cell;
      std::vector<double> coordinates;
      for (const Vec2 point : mesh.points)
        coordinates.insert(coordinates.end(), {point.x, point.y, 0});

      std::string text =
        concatenate(header("UnstructuredGrid"),
                    "<UnstructuredGrid>\n<Piece NumberOfPoints=\"",
                    mesh.points.size(), "\" NumberOfCells=\"", n_cells,
                    "\">\n<Points>\n");
      add_array(text, "Float64", "points", coordinates, 3);
      text += "</Points>\n<Cells>\n";
      if (std::max(mesh.points.size(), mesh.cells.size()) <= INT32_MAX)
        add_cells<std::int32_t>(text, "Int32", mesh);
      else
        add_cells<std::int64_t>(text, "Int64", mesh);
      add_array(text, "UInt8", "types",
                std::vector<std::uint8_t>(n_cells,
                                          mesh.points_per_cell == 3 ? 5 :
                                          mesh.points_per_cell == 4 ? 9 :
                                                                      22));
      text += "</Cells>\n<PointData" + default_field(mesh) + ">\n";
      for (const PlotMesh::Field &field : mesh.point_fields)
        add_array(text, "Float64", field.name, field.values,
                  field.n_components);
      text += "</PointData>\n<CellData>\n";
      for (const PlotMesh::Field &field : mesh.cell_fields)
        add_array(text, "Float64", field.name, field.values,
                  field.n_components);
      text += "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
      return text;
    }

    std::string
    piece_name(const unsigned int rank)
    {
      return concatenate("solution.", rank, ".vtu");
    }

    std::string
    list_of_pieces(const PlotMesh &mesh, const unsigned int n_ranks)
    {
      const auto declare = [](const std::vector<PlotMesh::Field> &fields) {
        std::string text;
        for (const PlotMesh::Field &field : fields)
          text +=
            concatenate(R"(<PDataArray type="Float64" Name=")",
                        escape_html(field.name), "\" NumberOfComponents=\"",
                        field.n_components, "\"/>\n");
        return text;
      };
      std::string text = concatenate(
        header("PUnstructuredGrid"),
        "<PUnstructuredGrid GhostLevel=\"0\">\n<PPoints><PDataArray "
        "type=\"Float64\" NumberOfComponents=\"3\"/></PPoints>\n<PPointData",
        default_field(mesh), ">\n", declare(mesh.point_fields),
        "</PPointData>\n<PCellData>\n", declare(mesh.cell_fields),
        "</PCellData>\n");
      for (unsigned int rank = 0; rank < n_ranks; ++rank)
        text += "<Piece Source=\"" + piece_name(rank) + "\"/>\n";
      return text + "</PUnstructuredGrid>\n</VTKFile>\n";
    }
  } // namespace

  std::filesystem::path
  write_vtu(const PlotMesh              &mesh,
            const std::filesystem::path &directory,
            const Communicator          &communicator)
  {
    const bool            is_serial = communicator.size() == 1;
    std::filesystem::path main_file =
      directory / (is_serial ? "solution.vtu" : "solution.pvtu");
    write_file_atomically(is_serial ?
                            main_file :
                            directory / piece_name(communicator.rank()),
                          piece(mesh));
    // The list waits for all of its pieces.
    communicator.sum(0);
    if (!is_serial && communicator.rank() == 0)
      write_file_atomically(main_file,
                            list_of_pieces(mesh, communicator.size()));
    return main_file;
  }
} // namespace CornerMG
