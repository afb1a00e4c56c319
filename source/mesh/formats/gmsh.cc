#include <cornermg/base/text.h>

#include <cstdint>

#include "gmsh_groups.h"
#include "mesh/edge_nodes.h"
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
      unsigned int order;
    };

    /** Points, and lines, triangles and quadrilaterals up to order 10. */
    const std::map<long long, ElementType> element_types = {
      {15, {1, 1, 1}},    {1, {2, 2, 1}},    {8, {2, 3, 2}},
      {26, {2, 4, 3}},    {27, {2, 5, 4}},   {28, {2, 6, 5}},
      {62, {2, 7, 6}},    {63, {2, 8, 7}},   {64, {2, 9, 8}},
      {65, {2, 10, 9}},   {66, {2, 11, 10}}, {2, {3, 3, 1}},
      {9, {3, 6, 2}},     {20, {3, 9, 3}},   {21, {3, 10, 3}},
      {22, {3, 12, 4}},   {23, {3, 15, 4}},  {24, {3, 15, 5}},
      {25, {3, 21, 5}},   {42, {3, 28, 6}},  {43, {3, 36, 7}},
      {44, {3, 45, 8}},   {45, {3, 55, 9}},  {46, {3, 66, 10}},
      {52, {3, 18, 6}},   {53, {3, 21, 7}},  {54, {3, 24, 8}},
      {55, {3, 27, 9}},   {56, {3, 30, 10}}, {3, {4, 4, 1}},
      {16, {4, 8, 2}},    {10, {4, 9, 2}},   {36, {4, 16, 3}},
      {37, {4, 25, 4}},   {38, {4, 36, 5}},  {39, {4, 12, 3}},
      {40, {4, 16, 4}},   {41, {4, 20, 5}},  {47, {4, 49, 6}},
      {48, {4, 64, 7}},   {49, {4, 81, 8}},  {50, {4, 100, 9}},
      {51, {4, 121, 10}}, {57, {4, 24, 6}},  {58, {4, 28, 7}},
      {59, {4, 32, 8}},   {60, {4, 36, 9}},  {61, {4, 40, 10}}};

    bool
    is_volume(const long long type)
    {
      return element_types.count(type) == 0 &&
             ((type >= 4 && type <= 33) || (type >= 71 && type <= 83) ||
              (type >= 90 && type <= 132));
    }

    /** Each element copies the groups of its entity, so they must be few. */
    constexpr std::size_t most_groups = 1000;

    /** A point, curve or surface of the model, or its share in a partition. */
    struct Entity
    {
      long long              number_in_model = 0;
      std::vector<long long> groups;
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

    class GmshReader : private GmshContent
    {
    public:
      explicit GmshReader(const MeshFile &file)
        : file(file)
        , in(is_binary(file.bytes) ? std::string(file.bytes) :
                                     decode_text(file.bytes))
      {
        binary = is_binary(file.bytes);
      }

      MeshDescription
      read()
      {
        while (!in.at_end())
          if (const std::string section(in.word()); section[0] == '$')
            {
              in.line();
              const std::string name = lower_case(section);
              const std::string end  = "$End" + section.substr(1);
              if (read_section(name))
                in.expect(end);
              else if (const std::string_view skipped = in.skip_past(end);
                       name == "$elementdata")
                element_data.push_back(skipped);
              else if (begins_with(name, "$periodic") &&
                       !begins_with(skipped, "0"))
                mesh.notices.emplace_back(
                  "The curves that $Periodic pairs are not joined: each is an "
                  "ordinary part of the boundary.");
            }
        require_all_partitions();
        return name_gmsh_groups(std::move(*this), file.options);
      }

    private:
      bool
      read_section(const std::string &name)
      {
        if (name == "$meshformat")
          read_format();
        else if (name == "$physicalnames")
          read_names();
        else if (name == "$entities" && version >= 4)
          read_entities(false);
        else if (name == "$partitionedentities")
          read_partitions();
        else if (name == "$nodes" && version >= 4)
          read_node_blocks();
        else if (name == "$nodes" || name == "$nod" || name == "$noe" ||
                 name == "$parametricnodes")
          read_node_list(name == "$parametricnodes");
        else if (name == "$elements" && version >= 4)
          read_element_blocks();
        else if (name == "$elements" || name == "$elm")
          read_element_list(name == "$elm");
        else
          return false;
        return true;
      }

      long long
      integer()
      {
        return binary ? in.binary<std::int32_t>(swap_bytes) : in.integer();
      }

      /** A `size_t` of version 4. */
      long long
      size()
      {
        return binary && size_width == 8 ? in.binary<std::int64_t>(swap_bytes) :
                                           integer();
      }

      /** The number of a node or an element. */
      long long
      number()
      {
        return version > 4 ? size() : integer();
      }

      double
      real()
      {
        return binary ? in.binary<double>(swap_bytes) : in.real();
      }

      /** Pass over numbers, which need not be finite. */
      void
      skip_reals(const long long n)
      {
        for (long long k = 0; k < n; ++k)
          binary ? real() : in.datum();
      }

      /** A count, and then as many integers. */
      std::vector<long long>
      list(const char *const items)
      {
        std::vector<long long> values(in.count(size(), items));
        for (long long &value : values)
          value = std::abs(integer());
        return values;
      }

      void
      read_format()
      {
        version = in.real();
        if (version != 4 && version != 4.1 && (version < 1 || version >= 3))
          in.error("This is version ", version,
                   " of the Gmsh format. Save the mesh with '-format msh41' or "
                   "'-format msh22'.");
        in.integer();
        size_width = in.integer();
        if (binary && size_width != 8 && (size_width != 4 || version <= 4))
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
            // Version 2.0 gives no dimension.
            const long long first         = in.integer();
            const bool      has_dimension = to_integer(in.peek()).has_value();
            const long long number = has_dimension ? in.integer() : first;
            std::string     name   = trim(to_utf8(in.line()));
            if (name.size() >= 2 && name.front() == '"' && name.back() == '"')
              name = trim(name.substr(1, name.size() - 2));
            if (!has_dimension)
              names_of_any_dimension[number] = name;
            else if (first == 0)
              points.push_back({name, ""});
            else if (first == 1 || first == 2)
              (first == 1 ? mesh.part_names : mesh.region_names)[number] = name;
          }
      }

      void
      read_entities(const bool partitioned)
      {
        std::array<std::size_t, 4> counts{};
        for (std::size_t &n : counts)
          n = in.count(size(), "entities");
        for (int dimension = 0; dimension < 4; ++dimension)
          for (std::size_t i = 0; i < counts[dimension]; ++i)
            {
              const long long number  = integer();
              const bool is_interface = partitioned && integer() != dimension;
              Entity     entity{partitioned ? integer() : number, {}};
              if (partitioned)
                for (const long long partition : list("partitions"))
                  has_cells[partition] |= dimension == 2;
              skip_reals(dimension == 0 && version > 4 ? 3 : 6);
              entity.groups = list("groups");
              if (entity.groups.size() > most_groups)
                in.error("An entity is in more than ", most_groups,
                         " groups. Remove some.");
              if (dimension > 0)
                list("bounds");
              // A curve between partitions has the groups of its surface.
              model[{dimension, number}] = is_interface ? Entity() : entity;
            }
      }

      void
      read_partitions()
      {
        n_partitions = size();
        for (std::size_t n = 2 * in.count(size(), "ghosts"); n > 0; --n)
          integer();
        read_entities(true);
      }

      /** Refuse one of the files of a mesh that was saved in pieces. */
      void
      require_all_partitions()
      {
        const bool is_alone = has_cells.size() == 1;
        const bool is_piece =
          std::any_of(has_cells.begin(), has_cells.end(),
                      [](const auto &entry) { return !entry.second; }) ||
          (is_alone && (n_partitions > 1 || has_cells.begin()->first > 1));
        const std::vector<std::string> words =
          split(file.path.stem().string(), '_');
        require(
          !is_piece &&
            !(is_alone && words.size() > 1 && to_integer(words.back()) == 1),
          "The file holds only some partitions of its mesh. Save the mesh "
          "in one file, without -part_split.");
        if (is_alone && has_cells.begin()->first == 1 && version < 4)
          mesh.notices.emplace_back(
            "All cells are in partition 1. If the mesh has others, save it in "
            "one file, without -part_split.");
      }

      void
      read_point(MeshDescription::Node &node)
      {
        node.point.x = real();
        node.point.y = real();
        node.z       = real();
      }

      void
      read_node_list(const bool parametric)
      {
        const std::size_t n = in.count(in.integer(), "nodes");
        if (binary)
          in.line();
        for (std::size_t i = 0; i < n; ++i)
          {
            mesh.nodes.push_back({integer(), {}});
            read_point(mesh.nodes.back());
            if (parametric)
              {
                const long long dimension = integer();
                integer();
                skip_reals(dimension < 3 ? dimension : 0);
              }
            // Version 1 has no other section for nodes with parameters.
            else if (version < 2)
              in.line();
          }
      }

      /** The header of a section of version 4; returns the number of blocks. */
      std::size_t
      read_header(const char *const items)
      {
        const std::size_t n_blocks = in.count(size(), "blocks");
        in.count(size(), items);
        for (int bound = 0; version > 4 && bound < 2; ++bound)
          size();
        return n_blocks;
      }

      /**
       * The dimension and number of a block's entity; 4.0 has them reversed.
       */
      std::pair<long long, long long>
      read_entity_key()
      {
        const long long first  = integer();
        const long long second = integer();
        return version > 4 ? std::pair(first, second) :
                             std::pair(second, first);
      }

      void
      read_node_blocks()
      {
        for (std::size_t blocks = read_header("nodes"); blocks > 0; --blocks)
          {
            const long long dimension = read_entity_key().first;
            const long long n_parameters =
              integer() != 0 && dimension < 3 ? dimension : 0;
            const std::size_t first = mesh.nodes.size();
            for (std::size_t n = in.count(size(), "nodes"); n > 0; --n)
              mesh.nodes.push_back({version > 4 ? number() : 0, {}});
            for (std::size_t i = first; i < mesh.nodes.size(); ++i)
              {
                if (version == 4)
                  mesh.nodes[i].number = number();
                read_point(mesh.nodes[i]);
                skip_reals(n_parameters);
              }
          }
      }

      ElementType
      element_type()
      {
        const long long type = integer();
        if (is_volume(type))
          in.error(three_dimensional);
        if (element_types.count(type) == 0)
          in.error("Element type ", type,
                   " is not supported. Save a mesh of triangles or "
                   "quadrilaterals.");
        return element_types.at(type);
      }

      void
      read_element(const long long   element,
                   const ElementType type,
                   const Entity     &entity)
      {
        std::vector<long long> nodes(type.n_nodes);
        for (long long &node : nodes)
          node = number();
        add_edge_nodes(mesh, nodes, type.n_corners, type.order - 1);
        nodes.resize(type.n_corners);
        has_element_zero |= element == 0;
        if (type.n_corners == 1)
          return;
        mesh.elements.push_back({element, nodes, entity.groups});
        entities.push_back(entity.number_in_model);
        for (const long long group : entity.groups)
          if (const auto name = names_of_any_dimension.find(group);
              name != names_of_any_dimension.end())
            (type.n_corners == 2 ? mesh.part_names : mesh.region_names)
              .insert(*name);
      }

      /**
       * The group, the entity, the number of partitions, and the partitions, of
       * which all but the first have the element as a ghost.
       */
      Entity
      read_tags(const std::size_t n_tags, const bool is_cell)
      {
        Entity entity;
        for (std::size_t k = 0; k < n_tags; ++k)
          if (const long long tag = std::abs(integer()); k == 0 && tag != 0)
            entity.groups = {tag};
          else if (k == 1)
            entity.number_in_model = tag;
          else if (k >= 3 && is_cell && tag != 0)
            has_cells[tag] |= k == 3;
        return entity;
      }

      void
      read_element_list(const bool version_1)
      {
        std::size_t left = in.count(in.integer(), "elements");
        if (binary)
          in.line();
        while (left > 0)
          {
            // A binary file has a header for each block, a text file for each
            // element.
            long long         element = binary ? 0 : in.integer();
            const ElementType type    = element_type();
            const std::size_t n = binary ? in.count(integer(), "elements") : 1;
            const std::size_t n_tags =
              version_1 ? 2 : in.count(integer(), "tags");
            for (std::size_t i = 0; i < n && left > 0; ++i, --left)
              {
                if (binary)
                  element = integer();
                const Entity entity = read_tags(n_tags, type.n_corners > 2);
                if (version_1 && integer() != type.n_nodes)
                  in.error("Element ", element, " does not have the ",
                           type.n_nodes,
                           " nodes of its type. Export it again.");
                read_element(element, type, entity);
              }
          }
      }

      void
      read_element_blocks()
      {
        for (std::size_t blocks = read_header("elements"); blocks > 0; --blocks)
          {
            const auto    key = read_entity_key();
            const Entity &entity =
              model.emplace(key, Entity{key.second, {}}).first->second;
            const ElementType type = element_type();
            for (std::size_t n = in.count(size(), "elements"); n > 0; --n)
              read_element(number(), type, entity);
          }
      }

      const MeshFile                                   &file;
      Scanner                                           in;
      long long                                         size_width = 8;
      std::map<std::pair<long long, long long>, Entity> model;
      std::map<long long, std::string>                  names_of_any_dimension;

      /**
       * For each partition that the file mentions, whether its cells are there.
       */
      std::map<long long, bool> has_cells;
      long long                 n_partitions = 0;
    };
  } // namespace

  MeshDescription
  read_gmsh(const MeshFile &file)
  {
    return GmshReader(file).read();
  }
} // namespace CornerMG::internal
