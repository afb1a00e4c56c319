#include <cornermg/base/text.h>

#include <cstdint>

#include "readers.h"
#include "scanner.h"

namespace CornerMG::internal
{
  namespace
  {
    struct ElementType
    {
      unsigned int n_corners;
      unsigned int n_nodes;
    };

    bool
    is_binary(const std::string_view bytes)
    {
      const std::size_t start = bytes.find("$MeshFormat");
      if (start == std::string_view::npos)
        return false;
      Scanner header{std::string(bytes.substr(start, 64))};
      header.word();
      header.word();
      return header.peek() == "1";
    }

    class GmshReader
    {
    public:
      explicit GmshReader(const std::string_view bytes)
        : binary(is_binary(bytes))
        , in(binary ? std::string(bytes) : decode_text(bytes))
      {
      }

      MeshDescription
      read()
      {
        while (!in.at_end())
          {
            const std::string section(in.word());
            if (section[0] != '$')
              continue;
            in.line();
            const std::string name = lower_case(section);
            const std::string end  = "$End" + section.substr(1);
            if (name == "$meshformat")
              read_format();
            else if (name == "$physicalnames")
              read_names();
            else if (name == "$entities" && version_4)
              read_entities();
            else if (name == "$nodes")
              version_4 ? read_nodes_4() : read_nodes_2();
            else if (name == "$elements")
              version_4 ? read_elements_4() : read_elements_2();
            else if (name == "$partitionedentities")
              in.error("The mesh is partitioned. Save it in one piece.");
            else
              {
                in.skip_past(end);
                continue;
              }
            in.expect(end);
          }
        name_entities_without_groups();
        return std::move(mesh);
      }

    private:
      long long
      small_integer()
      {
        return binary ? in.binary<std::int32_t>(swap_bytes) : in.integer();
      }

      long long
      large_integer()
      {
        return binary && version_4 ? in.binary<std::int64_t>(swap_bytes) :
                                     small_integer();
      }

      double
      real()
      {
        return binary ? in.binary<double>(swap_bytes) : in.real();
      }

      void
      read_format()
      {
        const double version = in.real();
        version_4            = version == 4.1;
        if (!version_4 && (version < 2 || version >= 3))
          in.error("This is version ", version,
                   " of the Gmsh format. Save the mesh with '-format msh41' or "
                   "'-format msh22'.");
        in.integer();
        if (in.integer() != 8 && binary)
          in.error(
            "The binary numbers do not have 8 bytes. Save the mesh as ASCII.");
        in.line();
        if (binary)
          swap_bytes = in.binary<std::int32_t>(false) != 1;
      }

      void
      read_names()
      {
        for (std::size_t n = in.count(in.integer(), "names"); n > 0; --n)
          {
            const long long dimension = in.integer();
            const long long number    = in.integer();
            std::string     name      = trim(to_utf8(in.line()));
            if (name.size() >= 2 && name.front() == '"' && name.back() == '"')
              name = trim(name.substr(1, name.size() - 2));
            if (dimension == 1 || dimension == 2)
              (dimension == 1 ? mesh.part_names : mesh.region_names)[number] =
                name;
          }
      }

      void
      read_entities()
      {
        std::array<std::size_t, 4> counts{};
        for (std::size_t &n : counts)
          n = in.count(large_integer(), "entities");
        for (int dimension = 0; dimension < 4; ++dimension)
          for (std::size_t i = 0; i < counts[dimension]; ++i)
            {
              std::vector<long long> &groups =
                entity_groups[{dimension, small_integer()}];
              // The bounding box of an empty entity need not be finite.
              for (int k = 0; k < (dimension == 0 ? 3 : 6); ++k)
                if (binary)
                  real();
                else
                  in.word();
              for (std::size_t n = in.count(large_integer(), "groups"); n > 0;
                   --n)
                groups.push_back(std::abs(small_integer()));
              if (groups.size() > 1000)
                in.error("An entity is in more than 1000 groups. Remove some.");
              for (std::size_t n =
                     dimension == 0 ? 0 : in.count(large_integer(), "bounds");
                   n > 0; --n)
                small_integer();
            }
      }

      void
      read_point(MeshDescription::Node &node)
      {
        node.point.x = real();
        node.point.y = real();
        node.z       = real();
      }

      void
      read_nodes_2()
      {
        const std::size_t n = in.count(in.integer(), "nodes");
        in.line();
        for (std::size_t i = 0; i < n; ++i)
          {
            mesh.nodes.push_back({small_integer(), {}});
            read_point(mesh.nodes.back());
          }
      }

      /** The header of a section of version 4; returns the number of blocks. */
      std::size_t
      read_header(const char *const items)
      {
        const std::size_t n_blocks = in.count(large_integer(), "blocks");
        in.count(large_integer(), items);
        large_integer();
        large_integer();
        return n_blocks;
      }

      void
      read_nodes_4()
      {
        for (std::size_t blocks = read_header("nodes"); blocks > 0; --blocks)
          {
            const long long dimension = small_integer();
            small_integer();
            const long long n_parameters = small_integer() != 0 ? dimension : 0;
            const std::size_t first      = mesh.nodes.size();
            for (std::size_t n = in.count(large_integer(), "nodes"); n > 0; --n)
              mesh.nodes.push_back({large_integer(), {}});
            for (std::size_t i = first; i < mesh.nodes.size(); ++i)
              {
                read_point(mesh.nodes[i]);
                for (long long k = 0; k < n_parameters; ++k)
                  real();
              }
          }
      }

      ElementType
      element_type()
      {
        static const std::map<long long, ElementType> types = {
          {15, {1, 1}},  {1, {2, 2}},   {8, {2, 3}},   {26, {2, 4}},
          {27, {2, 5}},  {28, {2, 6}},  {2, {3, 3}},   {9, {3, 6}},
          {20, {3, 9}},  {21, {3, 10}}, {22, {3, 12}}, {23, {3, 15}},
          {24, {3, 15}}, {25, {3, 21}}, {3, {4, 4}},   {16, {4, 8}},
          {10, {4, 9}},  {36, {4, 16}}, {37, {4, 25}}};
        const long long type = small_integer();
        if (types.count(type) == 0 && type >= 4 && type <= 33)
          in.error(three_dimensional);
        if (types.count(type) == 0)
          in.error("Element type ", type,
                   " is not known. Save the mesh with elements of order 1.");
        return types.at(type);
      }

      void
      read_element(const long long               number,
                   const ElementType             type,
                   const long long               entity,
                   const std::vector<long long> &groups)
      {
        std::vector<long long> nodes(type.n_nodes);
        for (long long &node : nodes)
          node = large_integer();
        nodes.resize(type.n_corners);
        mesh.had_curved_elements |= type.n_nodes > type.n_corners;
        if (type.n_corners == 1)
          return;
        mesh.elements.push_back({number, nodes, groups});
        element_entities.push_back(entity);
      }

      void
      read_elements_2()
      {
        std::size_t left = in.count(in.integer(), "elements");
        in.line();
        while (left > 0)
          {
            // A binary file has a header for each block, a text file for each
            // element.
            long long         number = binary ? 0 : in.integer();
            const ElementType type   = element_type();
            const std::size_t n =
              binary ? in.count(small_integer(), "elements") : 1;
            const std::size_t n_tags = in.count(small_integer(), "tags");
            for (std::size_t i = 0; i < n && left > 0; ++i, --left)
              {
                if (binary)
                  number = small_integer();
                std::array<long long, 2> tags{};
                for (std::size_t k = 0; k < n_tags; ++k)
                  if (const long long tag = std::abs(small_integer()); k < 2)
                    tags[k] = tag;
                read_element(number, type, tags[1],
                             std::vector<long long>(tags[0] == 0 ? 0 : 1,
                                                    tags[0]));
              }
          }
      }

      void
      read_elements_4()
      {
        for (std::size_t blocks = read_header("elements"); blocks > 0; --blocks)
          {
            const long long   dimension = small_integer();
            const long long   entity    = small_integer();
            const ElementType type      = element_type();
            for (std::size_t n = in.count(large_integer(), "elements"); n > 0;
                 --n)
              read_element(large_integer(), type, entity,
                           entity_groups[{dimension, entity}]);
          }
      }

      /** In a file without groups, curves and surfaces go by their own numbers.
       */
      void
      name_entities_without_groups()
      {
        if (std::all_of(mesh.elements.begin(), mesh.elements.end(),
                        [](const MeshDescription::Element &element) {
                          return element.groups.empty();
                        }))
          for (std::size_t i = 0; i < mesh.elements.size(); ++i)
            if (element_entities[i] > 0)
              mesh.elements[i].groups = {element_entities[i]};
      }

      bool            binary;
      bool            version_4  = false;
      bool            swap_bytes = false;
      Scanner         in;
      MeshDescription mesh;
      std::map<std::pair<long long, long long>, std::vector<long long>>
                             entity_groups;
      std::vector<long long> element_entities;
    };
  } // namespace

  MeshDescription
  read_gmsh(const std::string_view bytes)
  {
    return GmshReader(bytes).read();
  }
} // namespace CornerMG::internal
