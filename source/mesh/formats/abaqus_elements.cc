#include <cornermg/base/text.h>

#include "abaqus_model.h"
#include "scanner.h"

/* The keywords that make elements. */
namespace CornerMG::internal::Abaqus
{
  namespace
  {
    using Shape = Element::Shape;

    struct ElementType
    {
      Shape       shape;
      std::size_t n_nodes;
    };

    /**
     * The digit after that one of the prefixes between bars which begins
     * @p type; 0 for none.
     */
    std::size_t
    digit_after(const std::string &type, const char *const prefixes)
    {
      for (const std::string &prefix : split(prefixes, '|'))
        if (begins_with(type, prefix) && type[prefix.size()] >= '1' &&
            type[prefix.size()] <= '9')
          return type[prefix.size()] - '0';
      return 0;
    }

    bool
    begins_with_any(const std::string &type, const char *const prefixes)
    {
      const std::vector<std::string> list = split(prefixes, '|');
      return std::any_of(list.begin(), list.end(),
                         [&](const std::string &prefix) {
                           return begins_with(type, prefix);
                         });
    }

    /** The names of the types end in the number of nodes, or in the order. */
    ElementType
    read_type(Model &model, const Block &block)
    {
      const std::string name = block.required("type");
      const std::string type = block.choice("type");
      if (type.find("c3d") != std::string::npos ||
          digit_after(type, "sc|css|q3d"))
        block.error(three_dimensional);
      if (begins_with_any(type, "mass|rotaryi|heatcap|spring|dashpot|conn|gap|"
                                "dgap|dcoup|joint|its"))
        {
          model.notices.insert(
            "The elements of type " + quote(name) +
            " are neither cells nor edges, and are left out.");
          return {Shape::discrete, 0};
        }
      if (const std::size_t n =
            digit_after(type,
                        "t2d|t3d|dc1d|dcc1d|ac1d|r2d|rb2d|rb3d|rax|f2d|fax");
          n == 2 || n == 3)
        return {Shape::line, n};
      if (const std::size_t order =
            digit_after(type, "b2|b3|pipe2|pipe3|sax|dsax|max|mgax"))
        return {Shape::line, order == 2 ? 3U : 2U};
      if (begins_with(type, "frame"))
        return {Shape::line, 2};

      const std::size_t ring = digit_after(type, "cax|cgax|dcax|dccax|acax");
      const std::size_t solid =
        ring + digit_after(type, "cps|cpe|cpeg|dc2d|dcc2d|"
                                 "ac2d|emc2d|warp2d");
      const std::size_t n =
        solid + digit_after(type, "s|stri|ds|m3d|sfm3d|r3d|shear");
      if (n != 3 && n != 4 && n != 6 && n != 8 && n != 9)
        block.error("The element type ", quote(name),
                    " is not supported. Use plane elements such as CPS3, and "
                    "neither cohesive, infinite nor user elements.");
      if (ring > 0)
        model.notices.insert("The axisymmetric elements of type " +
                             quote(name) + " are taken as plane ones.");
      return {solid > 0 ? Shape::solid : Shape::shell, n};
    }

    void
    add_to_set(Model &model, const std::string &name, const long long element)
    {
      if (!name.empty())
        model.set(Kind::element, name).items.emplace_back(0, element);
    }

    /** Add an element, and return the number under which it is kept. */
    long long
    define(Model         &model,
           const Line    &line,
           long long      number,
           const Element &element)
    {
      if (number < 0 || number > 999999999)
        line.error("The element number ", number,
                   " is not from 1 to 999999999. Correct it.");
      std::map<long long, Element> &elements = model.body().elements;
      // Some writers number the lines and the cells each from 1.
      if (elements.count(number) > 0 &&
          elements[number].is_cell() != element.is_cell())
        number = -number;
      if (const auto old = elements.find(number);
          old != elements.end() && old->second.nodes != element.nodes)
        {
          // With no edge in common it corrects nothing, and leaves a hole.
          const std::vector<Item> &nodes = old->second.nodes;
          if (std::count_if(nodes.begin(), nodes.end(), [&](const Item &node) {
                return std::count(element.nodes.begin(), element.nodes.end(),
                                  node) > 0;
              }) < 2)
            line.error("Element ", std::abs(number),
                       " is defined twice. Give each element its own number.");
          model.notices.insert(
            "Some elements are defined more than once. As in "
            "Abaqus, the last definition counts.");
        }
      elements[number] = element;
      return number;
    }

    Element
    shifted(Model          &model,
            const Line     &line,
            const long long number,
            const long long shift)
    {
      const Element *const original = model.element({model.current, number});
      if (!original)
        line.error("Element ", number,
                   " is not defined. Define it before its use.");
      Element copy = *original;
      for (auto &[body, node] : copy.nodes)
        if (node != 0)
          {
            node += shift;
            if (std::abs(node) > 999999999)
              line.error("The node number ", node,
                         " has more than nine digits.");
          }
      return copy;
    }

    /** Append the nodes in the fields from @p first on. */
    void
    read_nodes(Model      &model,
               const Line &line,
               std::size_t first,
               Element    &element)
    {
      for (; first < line.fields.size(); ++first)
        {
          // At the top level, a node may be that of an instance.
          const std::string word = line.text(first);
          const auto items = model.current == 0 && model.bodies.size() > 1 ?
                               model.find(0, Kind::node, word) :
                               std::nullopt;
          element.nodes.push_back(items && items->size() == 1 ?
                                    items->front() :
                                    Item(0, line.integer(first, 0)));
        }
    }
  } // namespace

  void
  read_element(Model &model, Block &block)
  {
    block.allow("type|elset");
    const ElementType type = read_type(model, block);
    for (std::size_t i = 0; i < block.data.size(); ++i)
      {
        const Line &line = block.data[i];
        if (line.fields.empty())
          continue;
        Element element{type.shape, {}};
        if (type.shape != Shape::discrete)
          {
            read_nodes(model, line, 1, element);
            while (element.nodes.size() < type.n_nodes &&
                   block.data[i].ends_in_comma && i + 1 < block.data.size())
              read_nodes(model, block.data[++i], 0, element);

            // The center of a cell is optional, and a beam may have one more
            // node to orient it.
            const std::size_t n = element.nodes.size();
            if (n < std::min<std::size_t>(type.n_nodes, 8) ||
                n > type.n_nodes + (type.shape == Shape::line ? 1 : 0))
              line.error("An element of type ", quote(block.value("type")),
                         " has ", type.n_nodes, " nodes, not ", n,
                         ". If the file is truncated, export it again.");
            element.nodes.resize(std::min(n, type.n_nodes));
          }
        add_to_set(model, block.value("elset"),
                   define(model, line, line.integer(0), element));
      }
  }

  void
  read_elgen(Model &model, Block &block)
  {
    block.allow("elset|allnodes");
    for (const Line &line : block.data)
      {
        // For a row, the rows of a layer, and the layers: the count, and the
        // steps in the numbers of nodes and elements.
        std::array<std::array<long long, 3>, 3> levels{};
        double                                  total = 1;
        for (std::size_t k = 0; k < 3; ++k)
          {
            for (std::size_t i = 0; i < 3; ++i)
              if (const long long given = line.integer(1 + 3 * k + i, 0);
                  given == 0 && k > 0 && i > 0 && levels[k][0] > 1)
                line.error("*Elgen needs the steps between rows. Add them.");
              else
                levels[k][i] = given == 0 ? 1 : given;
            if (levels[k][0] < 1)
              line.error("A count of *Elgen is negative. Correct it.");
            total *= static_cast<double>(levels[k][0]);
          }
        model.spend(line, total);

        const long long master = line.integer(0);
        for (long long n = 0; n < static_cast<long long>(total); ++n)
          {
            long long rest       = n;
            long long node_shift = 0;
            long long number     = master;
            for (const auto &[count, node_step, element_step] : levels)
              {
                node_shift += rest % count * node_step;
                number += rest % count * element_step;
                rest /= count;
              }
            add_to_set(model, block.value("elset"),
                       define(model, line, number,
                              shifted(model, line, master, node_shift)));
          }
      }
  }

  void
  read_elcopy(Model &model, Block &block)
  {
    block.allow("elementshift|oldset|shiftnodes|newset|reflect");
    const long long element_shift = block.as_line("elementshift").integer(0);
    const long long node_shift    = block.as_line("shiftnodes").integer(0);
    for (const long long number :
         model.own_members(block, Kind::element, block.required("oldset")))
      {
        Element copy = shifted(model, block, number, node_shift);
        copy.is_reflected |= block.has("reflect");
        add_to_set(model, block.value("newset"),
                   define(model, block, number + element_shift, copy));
      }
  }
} // namespace CornerMG::internal::Abaqus
