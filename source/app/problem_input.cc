#include <cornermg/base/text.h>
#include <cornermg/models/manufactured.h>

#include <set>

#include "app/body_input.h"
#include "app/items.h"
#include "app/problem_input.h"
#include "base/values.h"

namespace CornerMG::internal
{
  namespace
  {
    Manufactured
    manufactured(const Problem &problem)
    {
      require(problem.exact_displacement.empty(),
              "A body takes 'exact' in Boundary/Displacement and "
              "Boundary/Traction. Use one of these.");
      require(problem.exact_solution.has_value(),
              "The word 'exact' needs Problem/Exact solution. Set it.");
      return {problem, *problem.exact_solution};
    }

    void
    read_data(const std::string &name,
              const std::string &text,
              Problem           &problem)
    {
      const std::vector<Item> items = parse_items(text);
      require(!items.empty(), "The value is empty. Give a formula, such as 1.");
      for (const auto &[key, value] : items)
        {
          require(value || items.size() == 1, quote(key),
                  " has no region. Write 'region: value' for each.");
          std::vector<Formula> formulas;
          for (const std::string &entry : split_tuple(value.value_or(key)))
            formulas.push_back(Formula::parse(entry));
          for (const std::string &region :
               names_in(value ? key : "", problem.mesh.regions))
            problem.set_data(name, region, formulas);
        }
    }

    /** Have the model make its materials, and give its errors their places. */
    void
    check_materials(const Entries &p, const Problem &problem)
    {
      try
        {
          problem.require_complete_data();
          problem.materials();
        }
      catch (const ExcInvalidData &error)
        {
          const auto entry = p.problem.data.find(error.parameter);
          fail(entry == p.problem.data.end() ? "" : p.place_of(&entry->second),
               error.what());
        }
    }

    void
    read_materials(const Entries &p, Problem &problem)
    {
      const std::string load = ModelParameter::right_hand_side().name;
      for (const ModelParameter &parameter : problem.model->parameters())
        p.interpret(p.problem.data.at(parameter.name),
                    [&](const std::string &text) {
                      if (parameter.name == load ?
                            !says_exact(text) &&
                              (n_components(problem.strain) == 1 ||
                               p.is_changed(&text)) :
                            p.is_changed(&text))
                        read_data(parameter.name, text, problem);
                    });
      check_materials(p, problem);
      if (!says_exact(p.problem.data.at(load)))
        return;
      p.interpret(p.problem.data.at(load), [&](const std::string & /*text*/) {
        if (n_components(problem.strain) > 1)
          return problem.set_data(load, "", exact_displacement(problem).load());
        problem.right_hand_side = manufactured(problem).load();
        require(problem.material(0).load[0].is_identical(
                  problem.right_hand_side),
                "This equation makes its load from more than this entry, so "
                "'exact' cannot derive it. Give the formula.");
      });
    }

    /** A condition from the text after its colon. */
    BoundaryCondition
    read_condition(const EdgeCondition               kind,
                   const std::optional<std::string> &text,
                   const Problem                    &problem)
    {
      BoundaryCondition condition{kind, std::vector<Formula>(
                                          n_components(problem.strain))};
      if (kind == EdgeCondition::floating)
        {
          condition.total_flux = parse_number(text.value_or("0"));
          return condition;
        }
      std::vector<std::string> entries =
        text ? split_tuple(*text) :
               std::vector<std::string>(condition.data.size(), "0");
      if (kind == EdgeCondition::robin)
        {
          require(entries.size() == condition.data.size() + 1,
                  "Write Robin's condition as 'part: (h, g)', for a du/dn = h "
                  "(g - u).");
          condition.transfer = Formula::parse_on_boundary(entries.front());
          entries.erase(entries.begin());
        }
      condition.data.clear();
      for (const std::string &entry : entries)
        if (!says_exact(entry))
          condition.data.push_back(Formula::parse_on_boundary(entry));
        else if (kind == EdgeCondition::guided)
          condition.data.push_back(
            manufactured(problem).u.derivative(0) * Formula::normal(0) +
            manufactured(problem).u.derivative(1) * Formula::normal(1));
        else if (kind == EdgeCondition::neumann)
          condition.data.push_back(manufactured(problem).flux());
        else
          {
            const Manufactured exact = manufactured(problem);
            condition.data.push_back(kind == EdgeCondition::robin ?
                                       exact.u +
                                         exact.flux() / condition.transfer :
                                       exact.u);
          }
      return condition;
    }

    void
    read_conditions(const std::string  &text,
                    const EdgeCondition kind,
                    Problem            &problem)
    {
      for (const auto &[key, value] : parse_items(text))
        try
          {
            const std::vector<std::string> parts =
              names_in(key, problem.mesh.parts);
            const BoundaryCondition condition =
              read_condition(kind, value, problem);
            if (kind == EdgeCondition::floating)
              problem.set_boundary(parts, condition);
            else
              for (const std::string &part : parts)
                problem.set_boundary({part}, condition);
          }
        catch (const ExcInvalidInput &error)
          {
            const bool may_be_value =
              !value && !is_of_fourth_order(kind) &&
              key.find_first_of("0123456789(+*") != std::string::npos;
            fail(error.what(),
                 may_be_value ?
                   " For a value on the whole boundary, write 'all: value'." :
                   "");
          }
    }

    /** The edge forces or the edge moments. */
    struct EdgeLoads
    {
      const std::string &entry;
      void (Problem::*set)(const std::string &, const Formula &);
      Formula (Manufactured::*exact)() const;

      /**
       * Parts that follow the exact solution under this condition get its load
       * too.
       */
      EdgeCondition condition;
    };

    void
    read_edge_loads(const Entries &p, const EdgeLoads &loads, Problem &problem)
    {
      std::set<unsigned int> loaded;
      const auto             exact = [&](const std::string &part) {
        // A curve turns the moments into a further force, which the formula
        // lacks.
        for (const unsigned int edge : problem.edges_of(part))
          require(
                        loads.condition != EdgeCondition::guided ||
                          problem.curve(edge) == nullptr,
                        "The word 'exact' cannot derive the force on the curved part ",
                        quote(part), ". Give the formula.");
        return (manufactured(problem).*loads.exact)();
      };
      p.interpret(loads.entry, [&](const std::string &text) {
        for (const auto &[key, value] : parse_items(text))
          for (const std::string &part : names_in(key, problem.mesh.parts))
            {
              require(value.has_value(), quote(key),
                      " has no value. Write 'part: value'.");
              (problem.*loads.set)(part, says_exact(*value) ?
                                           exact(part) :
                                           Formula::parse_on_boundary(*value));
              for (const unsigned int edge : problem.edges_of(part))
                loaded.insert(edge);
            }
      });
      const auto is_open = [&](const unsigned int e) {
        return problem.topology.edges[e].at_boundary() && loaded.count(e) == 0;
      };
      p.interpret(p.boundary.conditions.at(loads.condition),
                  [&](const std::string &text) {
                    for (const auto &[key, value] : parse_items(text))
                      for (const std::string &part :
                           names_in(key, problem.mesh.parts))
                        if (const std::vector<unsigned int> edges =
                              problem.edges_of(part);
                            says_exact(value.value_or("")) &&
                            std::all_of(edges.begin(), edges.end(), is_open))
                          (problem.*loads.set)(part, exact(part));
                  });
    }
  } // namespace

  bool
  has_parameter(const Model &model, const std::string &name)
  {
    const std::vector<ModelParameter> parameters = model.parameters();
    return std::any_of(parameters.begin(), parameters.end(),
                       [&](const ModelParameter &parameter) {
                         return parameter.name == name;
                       });
  }

  void
  refuse_unused(const Entries &p)
  {
    const std::shared_ptr<const Model> model = find_model(p.problem.equation);
    std::vector<const std::string *>   unused;
    // Files of format 1 may set Poisson's ratio for any equation.
    for (const auto &[name, value] : p.problem.data)
      if (!has_parameter(*model, name) &&
          name != ModelParameter::poisson_ratio().name)
        unused.push_back(&value);
    if (const std::string name = ModelParameter::poisson_ratio().name;
        !has_parameter(*model, name))
      p.interpret(p.problem.data.at(name), parse_number);
    refuse_for_body(p, *model);
    // A model that sets its own conditions sets its own loads too.
    if (model->conditions().empty())
      unused.push_back(&p.problem.point_loads);
    if (!model->has_point_values())
      unused.push_back(&p.problem.point_supports);
    for (const std::string *const member : unused)
      require(!p.is_changed(member), p.place_of(member),
              "This has no meaning for the equation '", p.problem.equation,
              "'. Remove it, or change Problem/Equation.");
  }

  Problem
  read_problem(const Entries &p, CoarseMesh mesh)
  {
    const std::vector<unsigned int> supports = insert_supports(p, mesh);
    Problem problem(std::move(mesh), find_model(p.problem.equation));
    problem.point_supports = supports;
    if (!p.problem.exact_solution.empty() && n_components(problem.strain) > 1)
      problem.exact_displacement =
        p.interpret(p.problem.exact_solution, parse_displacement);
    else if (!p.problem.exact_solution.empty())
      problem.exact_solution =
        p.interpret(p.problem.exact_solution, Formula::parse);
    read_materials(p, problem);
    p.interpret(p.problem.point_loads, [&](const std::string &text) {
      for (const auto &[point, force] : parse_items(text))
        {
          require(force.has_value(), quote(point),
                  " has no force. Write 'x, y: force'.");
          problem.point_loads.push_back(
            {parse_point(point), parse_number(*force)});
          require(problem.mesh.find_cell(parse_point(point)) != no_index,
                  "The point ", parse_point(point),
                  " lies outside the domain. Move it inside.");
        }
    });
    for (const auto &entry : p.boundary.conditions)
      p.interpret(entry.second, [&](const std::string &text) {
        read_conditions(text, entry.first, problem);
      });
    read_body_conditions(p, problem);
    read_edge_loads(p,
                    {p.boundary.edge_force, &Problem::set_edge_force,
                     &Manufactured::force, EdgeCondition::guided},
                    problem);
    read_edge_loads(p,
                    {p.boundary.edge_moment, &Problem::set_edge_moment,
                     &Manufactured::moment, EdgeCondition::simply_supported},
                    problem);
    return problem;
  }
} // namespace CornerMG::internal
