#ifndef cornermg_tests_models_divided_square_h
#define cornermg_tests_models_divided_square_h

#include <cornermg/assembled/assembled_backend.h>
#include <cornermg/backend/level_solver.h>
#include <cornermg/lattice/lattice.h>
#include <cornermg/postprocess/errors.h>

#include "lattice/irregular_problem.h"

namespace Testing
{
  /**
   * The unit square in four quadrilaterals, with the regions `west` and `east`.
   * The line between these is the part `middle`, and its lower half is `stub`.
   */
  inline CoarseMesh
  divided_square()
  {
    MeshDescription square;
    for (int j = 0; j < 3; ++j)
      for (int i = 0; i < 3; ++i)
        square.nodes.push_back({3 * j + i, {i / 2., j / 2.}});
    square.elements     = {{1, {0, 1, 4, 3}, {1}}, {2, {1, 2, 5, 4}, {2}},
                           {3, {3, 4, 7, 6}, {1}}, {4, {4, 5, 8, 7}, {2}},
                           {5, {0, 6}, {1}},       {6, {2, 8}, {2}},
                           {7, {0, 2}, {3}},       {8, {6, 8}, {4}},
                           {9, {1, 7}, {5}},       {10, {1, 4}, {6}}};
    square.region_names = {{1, "west"}, {2, "east"}};
    square.part_names   = {{1, "left"}, {2, "right"},  {3, "bottom"},
                           {4, "top"},  {5, "middle"}, {6, "stub"}};
    return make_coarse_mesh(square);
  }

  /**
   * A method by its name in all_methods, on `lattice`, `assembled` or `p4est`.
   */
  struct Route
  {
    std::string method;
    std::string backend;

    /** The order of the energy norm. */
    double
    order() const
    {
      return method == "p2" ? 2 : 1;
    }
  };

  inline std::ostream &
  operator<<(std::ostream &out, const Route &route)
  {
    return out << route.method << " on " << route.backend;
  }

  /** All that serve a problem. */
  inline std::vector<Route>
  routes_for(const Problem &problem)
  {
    std::vector<Route> routes;
    for (const std::string &method : all_methods)
      if ((method == "morley") == (problem.strain == Strain::hessian))
        {
          routes.push_back({method, "assembled"});
          if (problem.has_piecewise_constant_coefficient())
            routes.push_back({method, "lattice"});
          if (problem.mesh.has_quadrilaterals &&
              (method == "continuous" || method == "p2" || method == "sip"))
            routes.push_back({method, "p4est"});
        }
    return routes;
  }

  /** A problem that is solved on one level after the other. */
  class Solved
  {
  public:
    Solved(const Problem      &problem,
           const Route        &route,
           const Communicator &ranks = MPI_COMM_SELF)
      : method(discretize(problem, route.method))
      , solver(method->make_solver(make_backend(route, ranks)))
    {
    }

    Solved &
    on_level(const unsigned int target)
    {
      result = solver->solve(level = target);
      EXPECT_TRUE(result.report.converged) << result.failure;
      return *this;
    }

    Errors
    errors() const
    {
      return compute_errors(*result.solution, *method, level);
    }

    double
    flux(const std::string &part) const
    {
      return solver->fluxes().through(method->problem().edges_of(part));
    }

    double
    value(const Vec2 point) const
    {
      return result.solution->evaluate(point).value;
    }

    const std::shared_ptr<const Discretization> method;
    const std::unique_ptr<LevelSolver>          solver;
    LevelSolution                               result;
    unsigned int                                level = 0;

  private:
    std::shared_ptr<Backend>
    make_backend(const Route &route, const Communicator &ranks) const
    {
      SolverSettings settings = method->default_solver();
      settings.tolerance      = 1e-11;
      if (route.backend == "lattice")
        return std::make_shared<Lattice>(method, settings, ranks);
      return std::make_shared<AssembledBackend>(method, settings, ranks,
                                                route.backend == "p4est" ?
                                                  CellShape::quadrilateral :
                                                  CellShape::triangle);
    }
  };

  /**
   * On every route, the errors against the exact solution and those of the
   * given fluxes fall at the optimal order.
   */
  inline void
  expect_optimal_orders(const Problem                       &problem,
                        const std::map<std::string, double> &fluxes = {})
  {
    for (const Route &route : routes_for(problem))
      {
        SCOPED_TRACE(route);
        Solved                        solved(problem, route);
        const unsigned int            level  = route.method == "p2" ? 3 : 4;
        const Errors                  coarse = solved.on_level(level).errors();
        std::map<std::string, double> misses;
        for (const auto &[part, flux] : fluxes)
          misses[part] = std::abs(solved.flux(part) - flux);
        const Errors fine = solved.on_level(level + 1).errors();
        EXPECT_GT(std::log2(coarse.energy / fine.energy), route.order() - 0.1);
        EXPECT_GT(std::log2(coarse.l2 / fine.l2), route.order() + 0.85);
        for (const auto &[part, flux] : fluxes)
          EXPECT_NEAR(solved.flux(part), flux,
                      misses[part] / std::exp2(route.order() + 0.7) + 1e-8)
            << part;
        EXPECT_LE(solved.result.report.iterations(), 45);
      }
  }
} // namespace Testing

#endif
