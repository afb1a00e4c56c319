#include <cornermg/base/text.h>

#include "abaqus_sets.h"
#include "mesh/edge_nodes.h"
#include "scanner.h"

namespace CornerMG::internal::Abaqus
{
  namespace
  {
    /** Keeps the node numbers of the bodies apart, which have nine digits. */
    constexpr long long numbers_per_body = 10000000000;

    void
    append(Selection &selection, const Selection &more)
    {
      selection.cells.insert(more.cells.begin(), more.cells.end());
      selection.edges.insert(more.edges.begin(), more.edges.end());
      if (selection.problem.empty())
        selection.problem = more.problem;
    }
  } // namespace

  FlatMesh::FlatMesh(Model &model)
    : model(model)
  {
    for (std::size_t index = 0; index < model.bodies.size(); ++index)
      {
        for (const auto &[node, p] : model.bodies[index].nodes)
          mesh.nodes.push_back({number({index, node}), {p.x, p.y}, p.z});
        for (const auto &[key, element] : model.bodies[index].elements)
          if (element.shape != Element::Shape::discrete)
            add_element({index, key}, element);
      }
    for (const auto &[ends, edge] : edges)
      {
        neighbors[ends.first].push_back(ends.second);
        neighbors[ends.second].push_back(ends.first);
      }
  }

  long long
  FlatMesh::number(const Item node) const
  {
    // The first instance keeps its numbers, which appear in messages.
    const std::size_t first = model.bodies.size() > 1 ? 1 : 0;
    return node.second +
           numbers_per_body * (static_cast<long long>(node.first) -
                               static_cast<long long>(first));
  }

  void
  FlatMesh::add_element(const Item item, const Element &element)
  {
    std::vector<long long> nodes;
    std::vector<Vec3>      points;
    for (const auto &[index, node] : element.nodes)
      {
        const std::size_t body  = index == 0 ? item.first : index;
        const auto        found = model.bodies[body].nodes.find(node);
        if (found != model.bodies[body].nodes.end())
          points.push_back(found->second);
        else
          require(element.is_cell() && nodes.size() >= element.n_corners(),
                  "Element ", std::abs(item.second), " refers to node ", node,
                  ", which is not defined. Export the mesh again.");
        nodes.push_back(number({body, node}));
      }
    const std::size_t n = element.n_corners();
    add_edge_nodes(mesh, nodes, n, element.is_cell() ? 1 : 0);
    if (!element.is_cell())
      {
        // Abaqus has the middle node second, but some writers have it last.
        if (nodes.size() == 3 &&
            norm(points[1] - points[0]) > norm(points[2] - points[0]))
          nodes.pop_back();
        line_ends[item] = std::minmax(nodes.front(), nodes.back());
        return;
      }

    cell_index[item] = mesh.elements.size();
    mesh.elements.push_back({std::abs(item.second), nodes});
    mesh.elements.back().nodes.resize(n);
    for (std::size_t f = 0; f < n; ++f)
      if (const NodePair ends = edge_of(mesh.elements.back(), f);
          ends.first != ends.second)
        {
          edges[ends].cells.push_back(cell_index[item]);
          if (n + f < nodes.size() && element.nodes[n + f].second != 0)
            edges[ends].middle = nodes[n + f];
        }
  }

  Selection
  FlatMesh::select_elements(const std::vector<Item> &elements) const
  {
    Selection selection;
    for (const Item &item : elements)
      if (cell_index.count(item) > 0)
        selection.cells.insert(cell_index.at(item));
      else if (line_ends.count(item) > 0)
        selection.edges.insert(line_ends.at(item));
    return selection;
  }

  Selection
  FlatMesh::select_nodes(const std::vector<Item> &nodes) const
  {
    std::set<long long> members;
    for (const Item &node : nodes)
      members.insert(number(node));
    const auto has = [&](const long long node) {
      return members.count(node) > 0;
    };
    std::vector<NodePair> spanned;
    std::set<long long>   left;
    for (const long long a : members)
      if (const auto found = neighbors.find(a); found != neighbors.end())
        {
          left.insert(a);
          for (const long long b : found->second)
            if (a < b && has(b))
              spanned.emplace_back(a, b);
        }

    // A set need not list the middle nodes; if it lists any, it lists all.
    const auto has_middle = [&](const NodePair &ends) {
      const std::optional<long long> middle = edges.at(ends).middle;
      return middle && has(*middle);
    };
    if (std::any_of(spanned.begin(), spanned.end(), has_middle))
      spanned.erase(std::remove_if(spanned.begin(), spanned.end(),
                                   [&](const NodePair &ends) {
                                     return edges.at(ends).middle &&
                                            !has_middle(ends);
                                   }),
                    spanned.end());

    Selection selection;
    for (const bool inner : {false, true})
      {
        const std::set<long long> uncovered = left;
        for (const NodePair &ends : spanned)
          {
            const std::vector<std::size_t> &cells = edges.at(ends).cells;
            if ((cells.size() > 1) != inner ||
                uncovered.count(ends.first) + uncovered.count(ends.second) == 0)
              continue;
            for (const std::size_t cell : cells)
              if (const auto &corners = mesh.elements[cell].nodes;
                  inner && std::all_of(corners.begin(), corners.end(), has))
                return {{},
                        {},
                        "a node set that fills cells is no curve. Define a "
                        "*Surface, or use Boundary/Parts."};
            selection.edges.insert(ends);
            left.erase(ends.first);
            left.erase(ends.second);
          }
      }
    if (!left.empty() || selection.edges.empty())
      return {{},
              {},
              "a node set with single nodes, apart from any edge of it, is "
              "no curve. Give a point by its coordinates, or define a "
              "*Surface."};
    return selection;
  }

  void
  FlatMesh::add_faces(const std::size_t scope,
                      const Line       &line,
                      Selection        &selection) const
  {
    const std::string face        = lower_case(line.text(1));
    const bool        is_numbered = face.size() == 2 &&
                             (face[0] == 's' || face[0] == 'e') &&
                             face[1] >= '1' && face[1] <= '9';
    std::vector<Item> items;
    if (!line.text(0).empty())
      items = model.members(line, scope, Kind::element, line.text(0));
    else
      for (const auto &[item, index] : cell_index)
        if (scope == 0 || item.first == scope)
          items.push_back(item);

    for (const Item &item : items)
      {
        if (line_ends.count(item) > 0 && !begins_with(face, "end"))
          selection.edges.insert(line_ends.at(item));
        if (!model.element(item) && to_number(line.text(0)))
          line.error("Element ", item.second, " is not defined. Define it.");
        if (cell_index.count(item) == 0)
          continue;
        const Element &element  = *model.element(item);
        const auto    &cell     = mesh.elements[cell_index.at(item)];
        const bool     is_shell = element.shape == Element::Shape::shell;
        if (is_numbered)
          {
            const std::size_t f = face[1] - '1';
            if (f >= cell.nodes.size())
              line.error("Element ", cell.number, " has no face ", line.text(1),
                         ". Correct the *Surface.");
            if (element.is_reflected)
              selection.problem =
                "*Elcopy with REFLECT has renumbered the faces "
                "of the surface. Use a node set.";
            if (edges.count(edge_of(cell, f)) > 0)
              selection.edges.insert(edge_of(cell, f));
          }
        else if (face == "spos" || face == "sneg" || (face.empty() && is_shell))
          selection.cells.insert(cell_index.at(item));
        else if (face.empty() || face == "edge")
          {
            // Without a face, those that no other cell has.
            for (std::size_t f = 0; f < cell.nodes.size(); ++f)
              if (const auto edge = edges.find(edge_of(cell, f));
                  edge != edges.end() && edge->second.cells.size() == 1)
                selection.edges.insert(edge->first);
          }
        else
          selection.problem = "the face " + quote(line.text(1)) +
                              " is not supported. Use S1 to S4, or E1 to E4.";
      }
  }

  void
  FlatMesh::add_surface(const std::size_t scope,
                        const Block      &block,
                        Selection        &selection) const
  {
    const std::string type = block.choice("type");
    if (block.choice("combine") == "union")
      {
        if (!open_surfaces.insert(&block).second)
          block.error("The surface is combined from itself. Correct it.");
        for (const Line &line : block.data)
          for (std::size_t i = 0; i < line.fields.size(); ++i)
            {
              const std::optional<Selection> more =
                select_surface(scope, line.text(i));
              if (!more)
                line.error("The surface ", quote(line.text(i)),
                           " is not defined. Define it.");
              model.spend(line, static_cast<double>(more->edges.size() + 1));
              append(selection, *more);
            }
        open_surfaces.erase(&block);
      }
    else if (block.has("combine") || block.has("crop") ||
             !(begins_with("element", type) || begins_with("node", type)))
      selection.problem = "of *Surface, only TYPE=ELEMENT, TYPE=NODE and "
                          "COMBINE=UNION are supported. List its faces.";
    else if (begins_with("element", type))
      for (const Line &line : block.data)
        add_faces(scope, line, selection);
    else
      {
        std::vector<Item> nodes;
        for (const Line &line : block.data)
          for (const Item &node :
               model.members(line, scope, Kind::node, line.text(0)))
            nodes.push_back(node);
        append(selection, select_nodes(nodes));
      }
  }

  std::optional<Selection>
  FlatMesh::select_surface(const std::size_t  scope,
                           const std::string &name) const
  {
    std::optional<Selection> selection;
    for (const Block *const block : model.bodies[scope].surfaces)
      if (lower_case(block->value("name")) == lower_case(name))
        add_surface(scope, *block,
                    selection ? *selection : selection.emplace());
    if (selection || scope > 0)
      return selection;
    const std::size_t dot = name.rfind('.');
    if (const std::size_t instance = model.find_instance(name.substr(0, dot));
        instance > 0 && dot != std::string::npos)
      return select_surface(instance, name.substr(dot + 1));
    return model.bodies.size() == 2 ? select_surface(1, name) : std::nullopt;
  }
} // namespace CornerMG::internal::Abaqus
