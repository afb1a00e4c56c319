#include <cornermg/base/text.h>

#include "abaqus_sets.h"
#include "mesh/left_out.h"
#include "seams.h"

/* From the sets, surfaces and ties of a model to the groups of its mesh. */
namespace CornerMG::internal::Abaqus
{
  namespace
  {
    /** Where a name is defined. Of those in one body, the first here counts. */
    enum class Source
    {
      surface,
      element_set,
      node_set
    };

    struct Definition
    {
      std::size_t body;
      std::string name;
      Source      source;
      Selection   selection;
    };

    /** The definitions by their names in lower case, in the order of Source. */
    using Definitions = std::map<std::string, std::vector<Definition>>;

    Definitions
    collect_definitions(Model &model, const FlatMesh &flat)
    {
      Definitions all;
      for (const Source source :
           {Source::surface, Source::element_set, Source::node_set})
        for (std::size_t index = 0; index < model.bodies.size(); ++index)
          {
            const Body &body = model.bodies[index];
            const Kind  kind =
              source == Source::node_set ? Kind::node : Kind::element;
            const auto add = [&](const std::string &name, Selection selection) {
              all[lower_case(name)].push_back(
                {index, name, source, std::move(selection)});
            };
            if (source == Source::surface)
              for (const Block *const block : body.surfaces)
                add(block->required("name"),
                    *flat.select_surface(index, block->required("name")));
            else
              for (const auto &[key, set] : body.sets[static_cast<int>(kind)])
                {
                  std::vector<Item> items = set.items;
                  for (Item &item : items)
                    item.first = item.first == 0 ? index : item.first;
                  add(set.name, kind == Kind::node ?
                                  flat.select_nodes(items) :
                                  flat.select_elements(items));
                }
          }
      return all;
    }

    /** Gives the definitions their names, as parts or as regions. */
    class Namer
    {
    public:
      Namer(const Model &model, MeshDescription &mesh, const bool lines)
        : model(model)
        , mesh(mesh)
        , lines(lines)
      {
      }

      /** Name the definitions that share one name. */
      void
      add(const std::vector<Definition> &definitions)
      {
        std::map<std::size_t, const Definition *> by_body;
        for (const Definition &definition : definitions)
          if (is_candidate(definition, definitions))
            by_body.emplace(definition.body, &definition);
        if (by_body.empty())
          return;

        // Materials are assigned within a part, and conditions in the assembly.
        const auto rank = [&](const Definition *const d) {
          return std::tuple(!d->selection.problem.empty() &&
                              d->source == Source::node_set,
                            lines ? d->source : Source::surface,
                            (d->body == 0) != lines);
        };
        std::vector<const Definition *> ranked;
        std::vector<std::string>        full_names;
        for (const auto &[body, definition] : by_body)
          {
            ranked.push_back(definition);
            full_names.push_back(quote(full_name(*definition)));
          }
        std::stable_sort(ranked.begin(), ranked.end(),
                         [&](const auto a, const auto b) {
                           return rank(a) < rank(b);
                         });

        const Definition &best = *ranked[0];
        if (ranked.size() > 1 && rank(ranked[0]) == rank(ranked[1]) &&
            best.selection.problem.empty())
          left_out["several instances have that name. Write " +
                   join(full_names, " or ") + "."]
            .push_back({best.name, ""});
        else
          {
            add_group(best.name, best.selection);
            if (best.source == Source::node_set &&
                best.selection.problem.empty())
              node_sets.push_back(quote(best.name));
            if (ranked.size() > 1 && ranked[1]->selection.problem.empty() &&
                best.selection.problem.empty())
              mesh.notices.push_back(
                concatenate("Of ", join(full_names, " and "), ", the ", kind(),
                            " ", quote(best.name), " is ",
                            quote(full_name(best)),
                            ". Write a name in full to choose."));
          }
        for (const Definition *const definition : ranked)
          if ((definition->body > 0 || ranked.size() > 1) &&
              definition->selection.problem.empty())
            add_group(full_name(*definition), definition->selection);
      }

      void
      finish()
      {
        if (!node_sets.empty())
          mesh.notices.push_back(
            "A node set stands for the edges between its nodes: " +
            join(node_sets, ", ") +
            ". A *Surface of that name would take its place.");
        for (const auto &[reason, groups] : left_out)
          leave_out(mesh.notices, kind(), groups, reason);
      }

    private:
      const char *
      kind() const
      {
        return lines ? "part" : "region";
      }

      std::string
      full_name(const Definition &definition) const
      {
        return (definition.body == 0 ? "Assembly" :
                                       model.bodies[definition.body].name) +
               "." + definition.name;
      }

      bool
      is_candidate(const Definition              &definition,
                   const std::vector<Definition> &namesakes) const
      {
        if (!lines)
          return !definition.selection.cells.empty();
        if (definition.selection.problem.empty())
          return !definition.selection.edges.empty();
        // Abaqus/CAE writes the nodes of each region as a set of the same name.
        return definition.source != Source::node_set ||
               std::all_of(namesakes.begin(), namesakes.end(),
                           [&](const Definition &other) {
                             return other.selection.cells.empty();
                           });
      }

      void
      add_group(const std::string &name, const Selection &selection)
      {
        if (lines && !selection.problem.empty())
          return left_out[selection.problem].push_back({name, ""});
        const long long group =
          add_named_group(lines ? mesh.part_names : mesh.region_names, name);
        if (lines)
          for (const auto &[a, b] : selection.edges)
            mesh.elements.push_back({0, {a, b}, {group}});
        else
          for (const std::size_t cell : selection.cells)
            mesh.elements[cell].groups.push_back(group);
      }

      const Model                                  &model;
      MeshDescription                              &mesh;
      bool                                          lines;
      std::map<std::string, std::vector<GroupName>> left_out;
      std::vector<std::string>                      node_sets;
    };

    /** Two surfaces that *Tie joins, with the edges that are not joined yet. */
    struct Tie
    {
      const Line                       *line;
      std::array<std::set<NodePair>, 2> sides;
      std::array<std::set<NodePair>, 2> open;
    };

    /** The constraints of a model, as far as they join its cells. */
    class Joints
    {
    public:
      Joints(Model &model, const FlatMesh &flat)
      {
        for (const auto &[scope, block] : model.constraints)
          if (block->keyword == "tie" ||
              (block->keyword == "contactpair" && block->has("tied")))
            for (const Line &line : block->data)
              add_tie(flat, scope, line);
          else
            {
              model.notices.insert(
                block->keyword == "contactpair" ?
                  "*Contact Pair is not applied: its surfaces stay apart." :
                  "*MPC and *Equation are applied only where they link the two "
                  "sides of an edge.");
              for (const Line &line : block->data)
                for (const std::string &word : linked_words(*block, line))
                  for (const Item &node : model.find(scope, Kind::node, word)
                                            .value_or(std::vector<Item>()))
                    linked.insert(flat.number(node));
            }
      }

      void
      apply(MeshDescription &mesh, const bool may_guess)
      {
        std::size_t n_guessed = 0;
        join_seams(mesh, [&](const NodePair &a, const NodePair &b) {
          if (is_tied(a, b) || is_tied(b, a))
            return true;
          const bool is_guessed =
            may_guess && is_linked(a, b) && is_linked(b, a);
          n_guessed += is_guessed ? 1 : 0;
          return is_guessed;
        });
        for (const Tie &tie : ties)
          if (!tie.open[0].empty() && !tie.open[1].empty())
            tie.line->error(
              "The meshes of the surfaces ", quote(tie.line->text(0)), " and ",
              quote(tie.line->text(1)),
              " of a *Tie do not match. Mesh them so that they share "
              "whole edges.");
        if (n_guessed > 0)
          mesh.notices.push_back(concatenate(
            n_guessed,
            " edge(s) whose nodes *MPC or *Equation links are joined. "
            "Mesh/Merge nodes = false keeps them as cracks."));
      }

    private:
      /**
       * The nodes and node sets of a data line that makes their values equal.
       */
      static std::vector<std::string>
      linked_words(const Block &block, const Line &line)
      {
        if (const std::string type = lower_case(line.text(0));
            block.keyword == "mpc" && (type == "tie" || type == "pin"))
          return {line.text(1), line.text(2)};
        if (block.keyword != "equation")
          return {};
        std::vector<std::string> words;
        for (std::size_t i = 0; i + 2 < line.fields.size(); i += 3)
          words.push_back(line.text(i));
        return words;
      }

      void
      add_tie(const FlatMesh &flat, const std::size_t scope, const Line &line)
      {
        Tie tie{&line, {}, {}};
        for (const std::size_t side : {0, 1})
          {
            const std::optional<Selection> surface =
              flat.select_surface(scope, line.text(side));
            if (!surface || surface->edges.empty() || !surface->problem.empty())
              line.error(
                "The surface ", quote(line.text(side)),
                " of a *Tie is no list of edges. Define it by the faces "
                "of elements, or remove the *Tie.");
            tie.sides[side] = tie.open[side] = surface->edges;
          }
        for (const NodePair &edge : tie.sides[0])
          if (tie.open[1].erase(edge) > 0)
            tie.open[0].erase(edge);
        ties.push_back(std::move(tie));
      }

      bool
      is_tied(const NodePair &a, const NodePair &b)
      {
        bool found = false;
        for (Tie &tie : ties)
          if (tie.sides[0].count(a) > 0 && tie.sides[1].count(b) > 0)
            {
              tie.open[0].erase(a);
              tie.open[1].erase(b);
              found = true;
            }
        return found;
      }

      /** Whether each end of @p a is linked, or is an end of @p b. */
      bool
      is_linked(const NodePair &a, const NodePair &b) const
      {
        const auto is_held = [&](const long long node) {
          return linked.count(node) > 0 || node == b.first || node == b.second;
        };
        return is_held(a.first) && is_held(a.second);
      }

      std::vector<Tie>    ties;
      std::set<long long> linked;
    };
  } // namespace

  MeshDescription
  describe(Model &model, const MeshFileOptions &options)
  {
    FlatMesh          flat(model);
    const Definitions definitions = collect_definitions(model, flat);
    Joints            joints(model, flat);
    MeshDescription  &mesh = flat.mesh;
    mesh.notices.assign(model.notices.begin(), model.notices.end());
    for (const bool lines : {false, true})
      {
        Namer namer(model, mesh, lines);
        for (const auto &[key, namesakes] : definitions)
          namer.add(namesakes);
        namer.finish();
      }
    joints.apply(mesh, !options.merge_nodes);
    return std::move(mesh);
  }
} // namespace CornerMG::internal::Abaqus
