#include <cornermg/base/text.h>
#include <cornermg/mesh/domains.h>
#include <cornermg/mesh/editing.h>
#include <cornermg/mesh/obtuse_cells.h>
#include <cornermg/mesh/read_mesh.h>

#include <map>

#include "app/polygon_input.h"
#include "app/problem_input.h"
#include "base/values.h"
#include "mesh/polygon_cells.h"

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
      // The lattice takes such files by their corners.
      options.follow_curves = p.solver.backend != "lattice";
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

    /** Call `bend(part, formula)` for each entry of Mesh/Curves. */
    template <typename Bend>
    void
    for_each_curve(const Entries &p, const Bend &bend)
    {
      p.interpret(p.mesh.curves, [&](const std::string &text) {
        for (const auto &[key, formula] : parse_items(text))
          {
            require(
              formula.has_value(),
              "Write a curve as 'part: formula', as in rim: x^2/4 + y^2 - 1.");
            for (const std::string &part : split(key, ','))
              bend(part, Formula::parse(*formula));
          }
      });
    }

    /** Walls bend in bodies and plates. Morley's element is not too stiff for that. */
    ThinWalls
    thin_walls_for(const Entries &p)
    {
      const Strain strain = find_model(p.problem.equation)->strain();
      const bool   has_high_degree =
        p.discretization.method == "auto" &&
        (!p.problem.accuracy.empty() || p.discretization.degree > 2);
      return n_components(strain) > 1 ||
                 (strain == Strain::hessian && has_high_degree) ?
               ThinWalls::even :
               ThinWalls::stretched;
    }

    /** Curves come before the cells, which depend on them. */
    CoarseMesh
    read_polygon(const Entries &p)
    {
      Loops      loops     = p.interpret(p.mesh.polygon, parse_loops);
      const auto make_mesh = [&](const std::string & /*text*/) {
        return make_polygon(loops, thin_walls_for(p));
      };
      CoarseMesh mesh = p.interpret(p.mesh.polygon, make_mesh);
      for_each_curve(p, [&](const std::string &part, const Formula &formula) {
        bend_sides(loops, mesh, part, formula);
      });
      return p.mesh.curves.empty() ? mesh :
                                     p.interpret(p.mesh.curves, make_mesh);
    }

    CoarseMesh
    read_domain(const Entries &p)
    {
      const MeshFileOptions options = read_file_options(p);
      const std::string     name    = lower_case(p.mesh.domain);
      if (name == "polygon")
        return read_polygon(p);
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

  CoarseMesh
  read_coarse_mesh(const Entries &p)
  {
    refuse_unused(p);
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
    if (lower_case(p.mesh.domain) != "polygon")
      for_each_curve(p, [&](const std::string &part, const Formula &formula) {
        bend_part(mesh, part, formula);
        repair_curved_cells(mesh);
      });
    insert_supports(p, mesh);
    treat_obtuse_cells(p, mesh);
    repair_curved_cells(mesh);
    return mesh;
  }
} // namespace CornerMG::internal
