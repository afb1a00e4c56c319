#include <cornermg/base/text.h>
#include <cornermg/mesh/domains.h>
#include <cornermg/mesh/mesh_description.h>

#include "gmsh_mesh.h"
#include "problems.h"

namespace Benchmarks
{
  using namespace CornerMG;

  namespace
  {
    using MethodFor = std::function<Method(unsigned int)>;

    /** SIP has η = 10, as in its paper. */
    MethodFor
    method_on(const std::function<Problem()> &make_problem,
              const std::string              &method,
              const unsigned int              degree = 1)
    {
      return [=](const unsigned int level) {
        DiscretizationSettings settings;
        settings.penalty     = 10;
        settings.degree      = degree;
        settings.refinements = level;
        return make_discretization(make_problem(), method, settings);
      };
    }

    Problem
    loaded(CoarseMesh mesh, const Equation equation = Equation::poisson)
    {
      Problem problem(std::move(mesh), equation);
      problem.right_hand_side = 1;
      return problem;
    }

    Problem
    membrane()
    {
      return loaded(Domains::l_shape());
    }

    Problem
    uneven_membrane()
    {
      Problem problem = membrane();
      problem.set_coefficient("all", Formula::parse("2 + y * sin(3 * x)"));
      return problem;
    }

    Problem
    clamped_plate()
    {
      return loaded(Domains::l_shape(), Equation::plate);
    }

    /** Its top and bottom are free. */
    Problem
    supported_plate()
    {
      Problem problem = clamped_plate();
      problem.set_boundary("notch", EdgeCondition::clamped);
      for (const char *const part : {"left", "right"})
        problem.set_boundary(part, EdgeCondition::simply_supported);
      return problem;
    }

    /** Morley's skew plate. */
    Problem
    rhombus()
    {
      const Vec2 side = {std::sqrt(0.75), 0.5};
      Problem    problem =
        loaded(Domains::polygon({{{0, 0}, {1, 0}, side + Vec2{1, 0}, side}}),
               Equation::plate);
      problem.set_boundary("all", EdgeCondition::simply_supported);
      return problem;
    }

    Problem
    body()
    {
      Problem problem(Domains::l_shape(), find_model("plane strain"));
      problem.set_data("Right hand side", "all", {0, -1});
      problem.set_displacement("all", 0, 0);
      return problem;
    }

    /** A square with 16 square holes, in about 5,000 triangles from Gmsh. */
    Problem
    perforated_square()
    {
      const auto square = [](const Vec2 origin, const double size,
                             const int n_segments) {
        const std::array<Vec2, 5> corners = {
          {{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}}};
        std::vector<Vec2> loop;
        for (unsigned int side = 0; side < 4; ++side)
          for (int i = 0; i < n_segments; ++i)
            loop.push_back(
              origin +
              size * (corners[side] + (1. * i / n_segments) *
                                        (corners[side + 1] - corners[side])));
        return loop;
      };
      std::vector<std::vector<Vec2>> loops = {square({0, 0}, 1, 49)};
      for (const double x : {0.12, 0.34, 0.56, 0.78})
        for (const double y : {0.12, 0.34, 0.56, 0.78})
          loops.push_back(square({x, y}, 0.1, 5));
      return loaded(mesh_with_gmsh(loops));
    }

    /** The L-shape of three squares. */
    Problem
    tiled_membrane()
    {
      MeshDescription description;
      description.nodes    = {{0, {0, 0}},   {1, {1, 0}},  {2, {1, 1}},
                              {3, {0, 1}},   {4, {-1, 1}}, {5, {-1, 0}},
                              {6, {-1, -1}}, {7, {0, -1}}};
      description.elements = {{1, {0, 1, 2, 3}},
                              {2, {0, 3, 4, 5}},
                              {3, {0, 5, 6, 7}}};
      return loaded(make_coarse_mesh(description));
    }
  } // namespace

  const std::vector<Case> &
  all_cases()
  {
    static const std::vector<Case> cases = {
      {"p1", "P1", {9, 11}, method_on(membrane, "continuous")},
      {"varying",
       "P1, coefficient 2 + y sin 3x",
       {9, 11},
       method_on(uneven_membrane, "continuous")},
      {"gmsh",
       "P1, mesh from Gmsh",
       {4, 6},
       method_on(perforated_square, "continuous")},
      {"p2", "P2", {8, 10}, method_on(membrane, "continuous", 2)},
      {"sip", "SIP", {8, 9}, method_on(membrane, "sip")},
      {"elasticity", "Elasticity, P1", {9, 10}, method_on(body, "continuous")},
      {"clamped",
       "Morley, clamped",
       {8, 9},
       method_on(clamped_plate, "morley")},
      {"supported",
       "Morley, supported and free edges",
       {8, 9},
       method_on(supported_plate, "morley")},
      {"rhombus",
       "Morley, supported 30° rhombus",
       {7},
       method_on(rhombus, "morley")},
      {"q1", "Q1", {8}, method_on(tiled_membrane, "continuous"), true}};
    return cases;
  }

  const Case &
  find_case(const std::string &key)
  {
    std::vector<std::string> keys;
    for (const Case &known : all_cases())
      if (keys.emplace_back(known.key) == key)
        return known;
    internal::fail("There is no case '", key, "'. Choose one of ",
                   internal::join(keys, ", "), ".");
  }
} // namespace Benchmarks
