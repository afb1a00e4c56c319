#include <cornermg/base/quadrature.h>
#include <cornermg/base/text.h>
#include <cornermg/mesh/domains.h>
#include <cornermg/mesh/editing.h>
#include <cornermg/mesh/obtuse_cells.h>
#include <cornermg/mesh/read_mesh.h>

#include <map>

#include "app/problem_input.h"
#include "app/values.h"

namespace CornerMG::internal
{
  namespace
  {
    const std::map<std::string, CoarseMesh (*)()> built_in = {
      {"square", Domains::square},
      {"l-shape", Domains::l_shape},
      {"crack", Domains::crack},
      {"polygon", nullptr}};

    MeshFileOptions
    read_file_options(const Entries &p)
    {
      for (const std::string *const member :
           {&p.mesh.tag_array, &p.mesh.merge_nodes})
        p.interpret(*member, [&](const std::string & /*text*/) {
          require(!p.is_changed(member) ||
                    built_in.count(lower_case(p.mesh.domain)) == 0,
                  "This is used only with a mesh file. Name one in "
                  "Mesh/Domain, or remove this.");
        });
      MeshFileOptions options;
      options.tag_array = p.mesh.tag_array;
      if (!is_automatic(p.mesh.merge_nodes))
        options.merge_nodes = p.mesh.merge_nodes == "true";
      return options;
    }

    /** Let a part of Boundary/Parts take the name of one in the mesh file. */
    void
    release_name(CoarseMesh &mesh, const std::string &name)
    {
      const auto part = std::find_if(mesh.parts.begin(), mesh.parts.end(),
                                     [&](const Part &candidate) {
                                       return candidate.name == name &&
                                              candidate.number.empty();
                                     });
      if (part == mesh.parts.end())
        return;
      mesh.parts.erase(part);
      mesh.notices.push_back("Boundary/Parts replaces the mesh file's part " +
                             quote(name) + ".");
    }

    CoarseMesh
    read_domain(const Entries &p)
    {
      const MeshFileOptions options = read_file_options(p);
      const std::string     name    = lower_case(p.mesh.domain);
      if (name == "polygon")
        return p.interpret(p.mesh.polygon, [](const std::string &text) {
          return Domains::polygon(parse_loops(text));
        });
      p.interpret(p.mesh.polygon, [](const std::string &text) {
        require(text.empty(), "This is used only with Mesh/Domain = polygon. "
                              "Set that, or clear this.");
      });
      return p.interpret(p.mesh.domain, [&](const std::string & /*text*/) {
        return built_in.count(name) > 0 ? built_in.at(name)() :
                                          read_mesh(find_mesh_file(p), options);
      });
    }

    /** Without grading, the mesh is taken exactly as it is given. */
    void
    treat_obtuse_cells(const Entries &p, CoarseMesh &mesh)
    {
      if (mesh.has_quadrilaterals)
        return;
      const bool         keeps    = lower_case(p.mesh.grading) == "none";
      const unsigned int n_before = keeps ? 0 : remove_obtuse_cells(mesh);
      const std::string  flat = concatenate(" triangle(s) have an angle above ",
                                            flat_angle * 180 / pi, " degrees");
      if (const unsigned int n_left = count_obtuse_cells(mesh); n_left > 0)
        mesh.notices.push_back(
          concatenate(n_left, flat, ", which costs accuracy and iterations. ",
                      keeps ? "They are replaced unless Mesh/Grading is none." :
                              "Mesh the domain anew."));
      else if (n_before > 0 && !find_mesh_file(p).empty())
        mesh.notices.push_back(
          concatenate(n_before, flat, ", and are replaced by better ones."));
    }

    /**
     * The vertices of the point supports, which are added if the mesh lacks
     * them.
     */
    std::vector<unsigned int>
    insert_supports(const Entries &p, CoarseMesh &mesh)
    {
      std::vector<unsigned int> supports;
      p.interpret(p.problem.point_supports, [&](const std::string &text) {
        for (const Vec2 point : parse_points(text))
          supports.push_back(insert_vertex(mesh, point));
      });

      return supports;
    }

    /** The parts that a key names: one, or several between commas. */
    std::vector<std::string>
    parts_of(const CoarseMesh &mesh, const std::string &key)
    {
      const bool is_name =
        std::any_of(mesh.parts.begin(), mesh.parts.end(),
                    [&](const Part &part) { return part.name == key; });
      return is_name || split(key, ',').empty() ? std::vector{key} :
                                                  split(key, ',');
    }

    /** The exact solution if @p text is the word `exact`; nothing otherwise. */
    std::optional<Formula>
    exact_if_asked(const std::string &text, const Problem &problem)
    {
      if (lower_case(text) != "exact")
        return {};
      require(problem.exact_solution.has_value(),
              "The word 'exact' needs Problem/Exact solution. Set it.");
      return problem.exact_solution;
    }

    Formula
    read_right_hand_side(const std::string &text, const Problem &problem)
    {
      const std::optional<Formula> u = exact_if_asked(text, problem);
      if (!u)
        return Formula::parse(text);
      for (unsigned int cell = 0; cell < problem.mesh.triangles.size(); ++cell)
        require(problem.have_same_coefficient(0, cell),
                "The word 'exact' needs one coefficient for the whole domain. "
                "Give the formula instead.");
      const Formula &a    = problem.coefficient(0);
      const auto     term = [&](const unsigned int axis) {
        return problem.equation == Equation::plate ?
                     a * u->laplacian().derivative(axis).derivative(axis) :
                     -(a * u->derivative(axis)).derivative(axis);
      };

      // For a harmonic solution the terms cancel, and their round-off would
      // pass for rough data.
      const std::array<Formula, 2> terms = {term(0), term(1)};
      for (unsigned int cell = 0; cell < problem.mesh.triangles.size(); ++cell)
        for (const QuadraturePoint &q :
             triangle_rule(problem.mesh.triangles.size() < 100 ? 20 : 4))
          {
            const Vec2   point = problem.mesh.triangle(cell).point(q.point);
            const double first = terms[0](point);
            if (!(std::abs(first + terms[1](point)) < 1e-9 * std::abs(first)))
              return terms[0] + terms[1];
          }
      return 0;
    }

    void
    read_conditions(const std::string  &text,
                    const EdgeCondition condition,
                    Problem            &problem)
    {
      for (const auto &[key, value] : parse_items(text))
        for (const std::string &part : parts_of(problem.mesh, key))
          try
            {
              const std::optional<Formula> exact =
                condition == EdgeCondition::neumann ?
                  std::nullopt :
                  exact_if_asked(value.value_or(""), problem);
              problem.set_boundary(part, condition,
                                   exact ? *exact :
                                           Formula::parse(value.value_or("0")));
            }
          catch (const ExcInvalidInput &error)
            {
              const bool may_be_value =
                !value && condition < EdgeCondition::clamped &&
                part.find_first_of("0123456789(+*") != std::string::npos;
              fail(error.what(),
                   may_be_value ?
                     " For a value on the whole boundary, write 'all: value'." :
                     "");
            }
    }

    void
    read_coefficient(const std::string &text, Problem &problem)
    {
      const std::vector<Item> items = parse_items(text);
      require(!items.empty(), "The value is empty. Give a formula, such as 1.");
      for (const auto &[key, value] : items)
        {
          require(value || items.size() == 1, quote(key),
                  " has no region. Write 'region: value' for each.");
          problem.set_coefficient(value ? key : "",
                                  Formula::parse(value.value_or(key)));
        }
    }

    double
    read_rigidity(const Entries &p)
    {
      if (p.problem.young_modulus.empty() && p.problem.thickness.empty())
        return p.interpret(p.problem.flexural_rigidity, parse_positive);
      p.interpret(p.problem.flexural_rigidity, [&](const std::string &member) {
        require(!p.is_changed(&member),
                "Young's modulus and the thickness give a rigidity too. Set "
                "one or the other.");
      });
      const auto given = [&](const std::string &text) {
        require(!text.empty(),
                "Young's modulus and the thickness go together. Set both.");
        return parse_positive(text);
      };
      return p.interpret(p.problem.young_modulus, given) *
             std::pow(p.interpret(p.problem.thickness, given), 3) /
             (12 * (1 - std::pow(p.problem.poisson_ratio, 2)));
    }

    void
    refuse_unused(const Entries &p, const bool is_plate)
    {
      const auto &[equation, f, coefficient, rigidity, modulus, thickness,
                   ratio, loads, supports, exact, accuracy] = p.problem;
      for (const std::string *const member :
           is_plate ? std::vector{&coefficient} :
                      std::vector{&rigidity, &modulus, &thickness, &supports})
        p.interpret(*member, [&](const std::string & /*text*/) {
          require(!p.is_changed(member),
                  "This has no meaning for the equation '", p.problem.equation,
                  "'. Remove it, or change Problem/Equation.");
        });
    }
  } // namespace

  std::filesystem::path
  find_mesh_file(const Entries &p)
  {
    if (built_in.count(lower_case(p.mesh.domain)) > 0)
      return {};
    std::string name = p.mesh.domain;
    if (name.size() > 1 && name.front() == '"' && name.back() == '"')
      name = name.substr(1, name.size() - 2);
    std::error_code error;
    for (const std::filesystem::path &path :
         {p.file.parent_path() / name, std::filesystem::path(name)})
      if (!name.empty() && std::filesystem::exists(path, error))
        return path;
    fail("There is no file ", quote((p.file.parent_path() / name).string()),
         ", and no such built-in domain.",
         name.find_first_of("./") != std::string::npos ?
           " Check the path, which is relative to the parameter file." :
           " Did you mean '" +
             nearest_name(name, {"square", "L-shape", "crack", "polygon"}) +
             "'?");
  }

  CoarseMesh
  read_coarse_mesh(const Entries &p)
  {
    refuse_unused(p, p.problem.equation == "plate");
    CoarseMesh mesh = read_domain(p);
    mesh.notices.insert(mesh.notices.begin(), p.notices.begin(),
                        p.notices.end());
    p.interpret(p.mesh.cracks, [&](const std::string &text) {
      if (!text.empty())
        cut_cracks(mesh, split(text, ';'));
    });
    p.interpret(p.boundary.parts, [&](const std::string &text) {
      if (!text.empty() && !find_mesh_file(p).empty())
        for (const auto &[name, condition] : parse_items(text))
          release_name(mesh, name);
      for (const auto &[name, condition] : parse_items(text))
        {
          require(condition && !name.empty() && lower_case(name) != "all",
                  "Write a part as 'name: condition', as in hot: x > 0.999, "
                  "with a name other than 'all'.");
          add_part(mesh, name, Formula::parse(*condition));
        }
    });
    insert_supports(p, mesh);
    treat_obtuse_cells(p, mesh);
    return mesh;
  }

  Problem
  read_problem(const Entries &p, CoarseMesh mesh)
  {
    const bool                      is_plate = p.problem.equation == "plate";
    const std::vector<unsigned int> supports = insert_supports(p, mesh);
    Problem                         problem(std::move(mesh),
                    is_plate ? Equation::plate : Equation::poisson);
    problem.point_supports = supports;
    problem.poisson_ratio  = p.problem.poisson_ratio;

    if (!p.problem.exact_solution.empty())
      problem.exact_solution =
        p.interpret(p.problem.exact_solution, Formula::parse);
    if (is_plate)
      problem.set_coefficient("", read_rigidity(p));
    else
      p.interpret(p.problem.coefficient, [&](const std::string &text) {
        read_coefficient(text, problem);
      });
    problem.right_hand_side =
      p.interpret(p.problem.right_hand_side, [&](const std::string &text) {
        return read_right_hand_side(text, problem);
      });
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

    using C = EdgeCondition;
    for (const auto &entry :
         {std::pair(&p.boundary.dirichlet, C::dirichlet),
          std::pair(&p.boundary.neumann, C::neumann),
          std::pair(&p.boundary.clamped, C::clamped),
          std::pair(&p.boundary.simply_supported, C::simply_supported),
          std::pair(&p.boundary.free, C::free)})
      p.interpret(*entry.first, [&](const std::string &text) {
        read_conditions(text, entry.second, problem);
      });
    return problem;
  }
} // namespace CornerMG::internal
