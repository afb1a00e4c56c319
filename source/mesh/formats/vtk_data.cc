#include <cornermg/base/text.h>

#include <cstdint>
#include <set>

#include "mesh/edge_nodes.h"
#include "scanner.h"
#include "seams.h"
#include "vtk_data.h"

namespace CornerMG::internal
{
  namespace
  {
    /** The cell types that are not simply their corners and further nodes. */
    enum CellType
    {
      empty_cell        = 0,
      poly_vertex       = 2,
      poly_line         = 4,
      triangle_strip    = 6,
      polygon           = 7,
      pixel             = 8,
      quadratic_polygon = 36
    };

    /**
     * The corners of the others: linear, quadratic, cubic, Lagrange, Bezier.
     */
    const std::map<long long, std::size_t> corners_of_type = {
      {3, 2},  {21, 2}, {35, 2}, {68, 2}, {75, 2}, {5, 3},
      {22, 3}, {34, 3}, {69, 3}, {76, 3}, {8, 4},  {9, 4},
      {23, 4}, {28, 4}, {30, 4}, {70, 4}, {77, 4}};

    bool
    is_volume(const long long type)
    {
      return corners_of_type.count(type) == 0 && type != quadratic_polygon &&
             ((type >= 10 && type <= 42) || (type >= 71 && type <= 81));
    }

    long long
    whole(const double value)
    {
      require(is_whole(value), "Expected whole numbers in the cells but found ",
              value, ". The file is damaged; export it again.");
      return static_cast<long long>(value);
    }

    /**
     * The points inside each edge of a cell; none for Bezier's, which do not
     * lie on it.
     */
    std::size_t
    points_per_edge(const long long type, const std::size_t n_points)
    {
      if (type == 22 || type == 23 || type == 28 || type == 34 ||
          type == quadratic_polygon)
        return 1;
      constexpr long long lagrange_triangle      = 69;
      constexpr long long lagrange_quadrilateral = 70;
      for (std::size_t side = 3; side < n_points; ++side)
        if ((type == lagrange_triangle && side * (side + 1) / 2 == n_points) ||
            (type == lagrange_quadrilateral && side * side == n_points))
          return side - 2;
      return 0;
    }

    /** The lines, triangles and quadrilaterals that make up a cell. */
    VtkCells
    elements_of(const std::size_t      cell,
                const long long        type,
                std::vector<long long> nodes,
                const long long        first_point,
                MeshDescription       &mesh)
    {
      VtkCells elements;
      if (type >= empty_cell && type <= poly_vertex)
        return elements;
      if (type == poly_line || type == triangle_strip)
        {
          // Strips turn by repeating a point.
          const std::ptrdiff_t n = type == poly_line ? 2 : 3;
          for (auto first = nodes.begin(); nodes.end() - first >= n; ++first)
            if (std::set(first, first + n).size() ==
                static_cast<std::size_t>(n))
              elements.emplace_back(first, first + n);
          return elements;
        }

      require(!is_volume(type), "Cell ", cell, " is a volume. ",
              three_dimensional);
      const bool is_polygon = type == polygon || type == quadratic_polygon;
      require(is_polygon || corners_of_type.count(type) > 0, "Cell ", cell,
              " has VTK type ", type,
              ". Use lines, triangles and quadrilaterals.");
      if (type == polygon && nodes.size() > 3 && nodes.front() == nodes.back())
        nodes.pop_back();
      const std::size_t n_corners = is_polygon ?
                                      nodes.size() / (type == polygon ? 1 : 2) :
                                      corners_of_type.at(type);
      require(n_corners <= 4, "Cell ", cell, " is a polygon with ", n_corners,
              " corners. Split it, as ParaView's filter Triangulate does.");
      require(nodes.size() >= n_corners && n_corners >= 2, "Cell ", cell,
              " has too few points for its type. The file is damaged; export "
              "it again.");
      std::vector<long long> all = nodes;
      for (long long &node : all)
        node += first_point;
      add_edge_nodes(mesh, all, n_corners, points_per_edge(type, all.size()));
      nodes.resize(n_corners);
      if (type == pixel)
        std::swap(nodes[2], nodes[3]);
      return {nodes};
    }

    /**
     * Point data that has one value on each cell is cell data, if it is asked
     * for or its name is that of tags. This is how deal.II writes its
     * materials.
     */
    void
    move_point_data_to_cells(VtkPiece &piece, const std::string &wanted)
    {
      const std::vector<std::string> names = split(lower_case(wanted), ';');
      for (const CellArray &array : piece.point_data)
        {
          const bool is_wanted =
            std::count(names.begin(), names.end(), lower_case(array.name)) > 0;
          if ((!is_wanted && !is_name_of_tags(array.name)) ||
              std::any_of(piece.cell_data.begin(), piece.cell_data.end(),
                          [&](const CellArray &other) {
                            return other.name == array.name;
                          }))
            continue;
          CellArray on_cells{array.name, {}, array.is_integer};
          for (const std::vector<long long> &cell : piece.cells)
            if (std::all_of(cell.begin(), cell.end(),
                            [&](const long long point) {
                              return static_cast<std::size_t>(point) <
                                       array.values.size() &&
                                     array.values[point] ==
                                       array.values[cell[0]];
                            }))
              on_cells.values.push_back(cell.empty() ? 0 :
                                                       array.values[cell[0]]);
          if (on_cells.values.size() == piece.cells.size())
            piece.cell_data.push_back(std::move(on_cells));
          else
            require(
              !is_wanted, "The array ", quote(array.name),
              " is on the points, and changes within a cell. Set Mesh/Tag "
              "array to cell data, or use Boundary/Parts.");
        }
    }

    /**
     * For each cell, whether it is hidden or is the copy of another piece's.
     */
    std::vector<bool>
    find_ghosts(const VtkPiece &piece)
    {
      constexpr long long duplicate_or_hidden = 1 | 32;
      std::vector<bool>   ghosts(piece.cells.size());
      for (const CellArray &array : piece.cell_data)
        for (std::size_t i = 0;
             i < std::min(ghosts.size(), array.values.size()); ++i)
          if (array.name == "vtkGhostType")
            ghosts[i] = (whole(array.values[i]) & duplicate_or_hidden) != 0;
          else if (array.name == "vtkGhostLevels")
            ghosts[i] = array.values[i] > 0;
      return ghosts;
    }

    /** Collects the pieces of a data set. */
    struct Assembly
    {
      void
      add(const VtkPiece &piece)
      {
        require(
          piece.types.size() == piece.cells.size(), "There are ",
          piece.cells.size(), " cells but ", piece.types.size(),
          " cell types. The file is truncated or damaged; export it again.");
        const auto first = static_cast<long long>(mesh.nodes.size());
        first_nodes.push_back(first);
        const std::vector<double> &xyz = piece.coordinates;
        for (std::size_t i = 0; i + 2 < xyz.size(); i += 3)
          mesh.nodes.push_back({static_cast<long long>(mesh.nodes.size()),
                                {xyz[i], xyz[i + 1]},
                                xyz[i + 2]});

        const std::vector<bool>  ghosts = find_ghosts(piece);
        std::vector<std::size_t> cell_of_element;
        for (std::size_t cell = 0; cell < piece.cells.size(); ++cell, ++n_cells)
          if (ghosts[cell])
            ++n_ghosts;
          else
            for (std::vector<long long> &nodes :
                 elements_of(n_cells, whole(piece.types[cell]),
                             piece.cells[cell], first, mesh))
              {
                for (long long &node : nodes)
                  {
                    require(static_cast<std::size_t>(node) < xyz.size() / 3,
                            "Cell ", n_cells, " refers to point ", node,
                            ", which is not defined. Export the mesh again.");
                    node += first;
                  }
                mesh.elements.push_back({n_cells, std::move(nodes)});
                cell_of_element.push_back(cell);
              }

        for (const CellArray &array : piece.cell_data)
          if (array.values.size() == piece.cells.size())
            append(array, cell_of_element);
          else
            mesh.notices.push_back(
              concatenate("The array ", quote(array.name), " has ",
                          array.values.size(), " values for ",
                          piece.cells.size(),
                          " cells, so Mesh/Tag array cannot name it."));
        for (const std::string &name : piece.text_data)
          if (first_nodes.size() == 1)
            mesh.notices.push_back(
              "The array " + quote(name) +
              " holds text, so Mesh/Tag array cannot name it.");
      }

      /** Take the values of an array for the elements that were added last. */
      void
      append(const CellArray &array, const std::vector<std::size_t> &cells)
      {
        const auto [entry, is_new] = index.emplace(array.name, arrays.size());
        if (is_new)
          arrays.push_back({array.name, {}, array.is_integer});
        std::vector<double> &values = arrays[entry->second].values;
        values.resize(mesh.elements.size() - cells.size(), NAN);
        for (const std::size_t cell : cells)
          values.push_back(array.values[cell]);
      }

      /** Join the pieces, but not the faces of a crack within one. */
      void
      join_pieces()
      {
        const auto piece_of = [&](const NodePair &edge) {
          return std::upper_bound(first_nodes.begin(), first_nodes.end(),
                                  edge.first);
        };
        if (join_seams(mesh, [&](const NodePair &a, const NodePair &b) {
              return piece_of(a) != piece_of(b);
            }) > 0)
          mesh.notices.push_back(concatenate(
            "The file's ", first_nodes.size(),
            " pieces are joined where they meet. Mesh/Merge nodes = false "
            "leaves cracks between them."));
      }

      MeshDescription                    mesh;
      std::vector<CellArray>             arrays;
      std::map<std::string, std::size_t> index;
      std::vector<long long>             first_nodes;
      long long                          n_cells  = 0;
      std::size_t                        n_ghosts = 0;
    };

    template <typename Signed>
    double
    integer_from(const char *const data, const bool is_signed, const bool swap)
    {
      return is_signed ?
               static_cast<double>(from_bytes<Signed>(data, swap)) :
               static_cast<double>(
                 from_bytes<std::make_unsigned_t<Signed>>(data, swap));
    }
  } // namespace

  std::vector<double>
  NumberType::decode(const std::string_view bytes, const bool big_endian) const
  {
    const bool swap = big_endian == (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);
    const auto integer = n_bytes == 1 ? integer_from<std::int8_t> :
                         n_bytes == 2 ? integer_from<std::int16_t> :
                         n_bytes == 4 ? integer_from<std::int32_t> :
                                        integer_from<std::int64_t>;
    std::vector<double> values(bytes.size() / n_bytes);
    for (std::size_t i = 0; i < values.size(); ++i)
      if (const char *const data = &bytes[i * n_bytes]; kind != floating_point)
        values[i] = integer(data, kind == signed_integer, swap);
      else
        values[i] = n_bytes == 4 ? from_bytes<float>(data, swap) :
                                   from_bytes<double>(data, swap);
    return values;
  }

  std::optional<NumberType>
  vtk_number_type(const std::string &name)
  {
    // Legacy files hold a vtkIdType in four bytes.
    static const std::map<std::string, std::size_t> sizes = {
      {"char", 1},   {"short", 2},     {"int", 4},   {"vtkidtype", 4},
      {"long", 8},   {"long_long", 8}, {"int8", 1},  {"int16", 2},
      {"int32", 4},  {"int64", 8},     {"float", 4}, {"float32", 4},
      {"double", 8}, {"float64", 8}};
    std::string rest  = lower_case(name);
    const auto  strip = [&](const std::string_view prefix) {
      const bool has_prefix = begins_with(rest, prefix);
      rest.erase(0, has_prefix ? prefix.size() : 0);
      return has_prefix;
    };
    strip("vtktype");
    strip("signed_");
    const bool is_unsigned = strip("unsigned_") || strip("u");
    if (sizes.count(rest) == 0)
      return std::nullopt;
    return NumberType{rest == "double" || begins_with(rest, "float") ?
                        NumberType::floating_point :
                      is_unsigned ? NumberType::unsigned_integer :
                                    NumberType::signed_integer,
                      sizes.at(rest)};
  }

  VtkCells
  split_connectivity(const std::vector<double> &connectivity,
                     const std::vector<double> &ends)
  {
    VtkCells    cells;
    std::size_t position = 0;
    for (const double value : ends)
      {
        const auto end = static_cast<std::size_t>(whole(value));
        require(end >= position && end <= connectivity.size(), "Cell ",
                cells.size(),
                " reaches past the list of cells. The file is damaged; export "
                "it again.");
        cells.emplace_back();
        for (; position < end; ++position)
          cells.back().push_back(whole(connectivity[position]));
      }
    return cells;
  }

  void
  VtkPiece::add(const PolyList list, const VtkCells &more)
  {
    constexpr std::array<CellType, 4> type_of_list = {poly_vertex, poly_line,
                                                      polygon, triangle_strip};
    cells.insert(cells.end(), more.begin(), more.end());
    types.resize(cells.size(), type_of_list[static_cast<int>(list)]);
  }

  MeshDescription
  describe_vtk(std::vector<VtkPiece>  pieces,
               const MeshFileOptions &options,
               const bool             from_deal_ii)
  {
    Assembly all;
    for (VtkPiece &piece : pieces)
      {
        move_point_data_to_cells(piece, options.tag_array);
        all.add(piece);
      }
    MeshDescription &mesh = all.mesh;
    if (all.n_ghosts > 0)
      mesh.notices.push_back(
        concatenate(all.n_ghosts,
                    " cell(s) are ghosts or hidden, and are left out."));
    tag_by_arrays(mesh, all.arrays, options.tag_array, true);
    join_repeated_nodes(mesh, options, from_deal_ii);
    if (!options.merge_nodes)
      all.join_pieces();
    return std::move(mesh);
  }
} // namespace CornerMG::internal
