#include <cornermg/base/text.h>

#include <cstdint>

#include "groups.h"
#include "mesh/edge_nodes.h"
#include "readers.h"
#include "scanner.h"

namespace CornerMG::internal
{
  namespace
  {
    /** A keyword that lists elements. Volumes have no corners here. */
    struct ElementKeyword
    {
      const char  *name;
      int          code;
      unsigned int n_corners;
      unsigned int n_nodes;
    };

    /** The codes are those of the binary form, from libMeshb. */
    constexpr std::array<ElementKeyword, 19> element_keywords = {
      {{"edges", 5, 2, 2},
       {"edgesp2", 25, 2, 3},
       {"edgesp3", 92, 2, 4},
       {"edgesp4", 93, 2, 5},
       {"triangles", 6, 3, 3},
       {"trianglesp2", 24, 3, 6},
       {"trianglesp3", 90, 3, 10},
       {"trianglesp4", 91, 3, 15},
       {"quadrilaterals", 7, 4, 4},
       {"quadrangles", 7, 4, 4},
       {"quadrilateralsq2", 27, 4, 9},
       {"quadrilateralsq3", 88, 4, 16},
       {"quadrilateralsq4", 89, 4, 25},
       {"tetrahedra", 8, 0, 4},
       {"tetrahedrap2", 30, 0, 10},
       {"prisms", 9, 0, 6},
       {"pyramids", 49, 0, 5},
       {"hexahedra", 10, 0, 8},
       {"hexahedraq2", 33, 0, 27}}};

    constexpr int dimension_code = 3;
    constexpr int vertices_code  = 4;
    constexpr int end_code       = 54;

    /** Whether a keyword only advises a mesh generator. */
    bool
    is_advice(const std::string &keyword)
    {
      const std::vector<std::string> starts = split(
        "meshversionformatted|identifier|geometry|corners|ridges|required|"
        "normal|tangent|subdomain|vertexon|edgeon|verticeson|edgeson|"
        "angleofcornerbound|meshsupport|identityof|boundingbox|time|iterations",
        '|');
      return std::any_of(starts.begin(), starts.end(),
                         [&](const std::string &start) {
                           return begins_with(keyword, start);
                         });
    }

    class MeditReader
    {
    public:
      explicit MeditReader(const std::string_view bytes)
        : binary(is_binary_medit(bytes))
        , size(bytes.size())
        , in(binary ? std::string(bytes) : decode_text(bytes), '#')
      {
      }

      MeshDescription
      read()
      {
        binary ? read_binary() : read_text();
        if (!has_edges)
          tag_boundary_by_nodes(mesh, references,
                                "Save the mesh with its Edges, or use "
                                "Boundary/Parts.");
        return std::move(mesh);
      }

    private:
      long long
      integer()
      {
        if (!binary)
          return in.integer();
        return version == 4 ? in.binary<std::int64_t>(swap_bytes) :
                              in.binary<std::int32_t>(swap_bytes);
      }

      double
      real()
      {
        if (!binary)
          return in.real();
        return version == 1 ? in.binary<float>(swap_bytes) :
                              in.binary<double>(swap_bytes);
      }

      void
      read_vertices()
      {
        if (dimension != 2 && dimension != 3)
          in.error("The vertices need a Dimension of 2 or 3 before them. "
                   "Export a plane mesh.");
        for (std::size_t n = in.count(integer(), "vertices"); n > 0; --n)
          {
            const auto number = static_cast<long long>(mesh.nodes.size()) + 1;
            mesh.nodes.push_back(
              {number, {real(), real()}, dimension == 3 ? real() : 0});
            references[number] = integer();
          }
      }

      /** Gmsh lists quadratic elements under the keywords of linear ones. */
      std::size_t
      count_nodes_in_line(const ElementKeyword &keyword)
      {
        if (binary || in.at_end() || keyword.n_nodes != keyword.n_corners)
          return keyword.n_nodes;
        const std::size_t n =
          Scanner(std::string(in.rest_of_line()), '#').fields().size() - 1;
        const bool is_quadratic =
          keyword.n_corners == 2 ?
            n == 3 :
            n == 2 * keyword.n_corners || (keyword.n_corners == 4 && n == 9);
        return is_quadratic ? n : keyword.n_nodes;
      }

      void
      read_elements(const ElementKeyword &keyword)
      {
        const std::size_t n = in.count(integer(), keyword.name);
        if (n > 0 && keyword.n_corners == 0)
          in.error(three_dimensional);
        const std::size_t n_nodes = count_nodes_in_line(keyword);
        for (std::size_t i = 0; i < n; ++i)
          {
            std::vector<long long> nodes(n_nodes);
            for (long long &node : nodes)
              node = integer();
            // Beyond second order, the file has an order of nodes of its own.
            add_edge_nodes(mesh, nodes, keyword.n_corners,
                           n_nodes <= 3 * keyword.n_corners - 3 ? 1 : 0);
            nodes.resize(keyword.n_corners);
            add_element(mesh, static_cast<long long>(i) + 1, nodes, integer());

            has_edges |= keyword.n_corners == 2;
          }
      }

      /**
       * Read the elements of the first keyword that @p matches, if any does.
       */
      template <typename Predicate>
      bool
      read_elements_if(const Predicate &matches)
      {
        const auto keyword = std::find_if(element_keywords.begin(),
                                          element_keywords.end(), matches);
        if (keyword != element_keywords.end())
          read_elements(*keyword);
        return keyword != element_keywords.end();
      }

      void
      skip_data(const std::string_view keyword)
      {
        if (!is_advice(lower_case(keyword)) && in.peek() != "0")
          in.error(
            "The keyword ", quote(keyword),
            " is not supported. Save only Vertices, Edges, Triangles and "
            "Quadrilaterals; in the file, a crack needs doubled vertices "
            "or a reference for Mesh/Cracks.");
        while (to_real(in.peek()) || begins_with(in.peek(), "\""))
          if (begins_with(in.peek(), "\""))
            {
              in.bytes(1);
              in.skip_past("\"");
            }
          else
            in.word();
      }

      void
      read_text()
      {
        while (!in.accept("End"))
          {
            if (in.at_end())
              {
                mesh.notices.emplace_back(
                  "The file lacks its last keyword, End. Check that it is not "
                  "truncated.");
                return;
              }
            const std::string_view word    = in.word();
            const std::string      keyword = lower_case(word);
            if (to_real(word))
              in.error("Expected a keyword but found ", quote(word),
                       ". A count in the file is wrong; export it again.");
            if (keyword == "dimension")
              dimension = in.integer();
            else if (keyword == "vertices")
              read_vertices();
            else if (!read_elements_if([&](const ElementKeyword &candidate) {
                       return keyword == candidate.name;
                     }))
              skip_data(word);
          }
      }

      /** Each keyword is followed by the position of the next one. */
      void
      read_binary()
      {
        swap_bytes = in.binary<std::int32_t>(false) != 1;
        version    = in.binary<std::int32_t>(swap_bytes);
        while (true)
          {
            const int code = in.binary<std::int32_t>(swap_bytes);
            if (code == end_code)
              return;
            const std::size_t next = version >= 3 ?
                                       in.binary<std::uint64_t>(swap_bytes) :
                                       in.binary<std::uint32_t>(swap_bytes);
            if (code == dimension_code)
              dimension = in.binary<std::int32_t>(swap_bytes);
            else if (code == vertices_code)
              read_vertices();
            else if (!read_elements_if([&](const ElementKeyword &candidate) {
                       return code == candidate.code;
                     }))
              {
                mesh.notices.push_back(
                  concatenate("The data under Medit's keyword number ", code,
                              " is not read; only vertices and elements are."));
                in.bytes(next - (size - in.remaining()));
              }
          }
      }

      bool                           binary;
      std::size_t                    size;
      Scanner                        in;
      bool                           swap_bytes = false;
      int                            version    = 0;
      long long                      dimension  = 0;
      bool                           has_edges  = false;
      MeshDescription                mesh;
      std::map<long long, long long> references;
    };
  } // namespace

  bool
  is_binary_medit(const std::string_view bytes)
  {
    if (bytes.size() >= 2 * sizeof(std::int32_t))
      for (const bool swap : {false, true})
        if (const int version = from_bytes<std::int32_t>(&bytes[4], swap);
            from_bytes<std::int32_t>(bytes.data(), swap) == 1 && version >= 1 &&
            version <= 4)
          return true;
    return false;
  }

  MeshDescription
  read_medit(const MeshFile &file)
  {
    return MeditReader(file.bytes).read();
  }
} // namespace CornerMG::internal
