#ifndef cornermg_tests_lattice_irregular_problem_h
#define cornermg_tests_lattice_irregular_problem_h

#include <cornermg/forms/discretization.h>
#include <cornermg/mesh/editing.h>
#include <cornermg/mesh/mesh_description.h>

#include "base/helpers.h"

namespace Testing
{
  /** The methods by name; `p2` is `continuous` of degree two. */
  const std::vector<std::string> all_methods = {
    "continuous", "p2", "sip", "penalty", "crouzeix-raviart", "morley"};

  inline std::shared_ptr<const Discretization>
  discretize(const Problem         &problem,
             const std::string     &method,
             DiscretizationSettings settings = {})
  {
    settings.degree = method == "p2" ? 2 : 1;
    return make_discretization(problem, method == "p2" ? "continuous" : method,
                               settings);
  }

  /**
   * Five uneven triangles with adjacent corners, two regions, mixed conditions
   * and data everywhere.
   */
  inline std::shared_ptr<const Discretization>
  irregular_problem(const std::string &method)
  {
    MeshDescription description;
    description.nodes    = {{0, {0.1, 0.2}}, {1, {1.3, 0.1}}, {2, {0.9, 1.2}},
                            {3, {-0.6, 1}},  {4, {-1, -0.4}}, {5, {0.2, -0.9}},
                            {6, {1.9, 1}}};
    description.elements = {{1, {0, 1, 2}, {1}}, {2, {3, 2, 0}, {2}},
                            {3, {4, 0, 3}, {1}}, {4, {5, 0, 4}, {1}},
                            {5, {2, 1, 6}, {1}}, {6, {0, 1}, {1}},
                            {7, {3, 4}, {2}},    {8, {5, 0}, {3}},
                            {9, {2, 3}, {3}}};
    const bool is_plate  = method == "morley";
    Problem    problem(make_coarse_mesh(description),
                    is_plate ? Equation::plate : Equation::poisson);
    problem.right_hand_side = Formula::parse("1 + sin(x + 2 * y)");
    problem.point_loads     = {{{-0.3, 0.45}, 0.5}};
    problem.set_boundary("1",
                         is_plate ? EdgeCondition::clamped :
                                    EdgeCondition::dirichlet,
                         Formula::parse("x * y"));
    problem.set_boundary("2",
                         is_plate ? EdgeCondition::simply_supported :
                                    EdgeCondition::dirichlet,
                         0.3);
    if (is_plate)
      problem.point_supports = {6};
    else
      {
        problem.set_boundary("3", EdgeCondition::neumann,
                             Formula::parse("cos(y)"));
        problem.set_coefficient("1", 1);
        problem.set_coefficient("2", 4);
      }
    DiscretizationSettings settings;
    settings.grading = 0.2;
    return discretize(problem, method, settings);
  }
} // namespace Testing

#endif
