#include <cornermg/backend/backend_solution.h>
#include <cornermg/backend/extraction.h>
#include <cornermg/backend/level_solver.h>
#include <cornermg/backend/loads.h>
#include <cornermg/base/exceptions.h>
#include <cornermg/base/quadrature.h>
#include <cornermg/base/row_operations.h>
#include <cornermg/base/stopwatch.h>

#include "backend/held_loads.h"
#include "multigrid/woodbury.h"

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    /** One singular function s with all that does not depend on the mesh. */
    struct Term
    {
      unsigned int     vertex;
      double           coefficient;
      SingularFunction function;
      Extraction       extraction;

      /** ∫ |∇s|², and ∫ g ∂s/∂n over the Dirichlet sides. */
      double energy;
      double side_integral;

      Neighborhood neighborhood;
    };

    double
    energy_of(const SingularFunction &s)
    {
      const Formula r       = Formula::x();
      const Formula radial  = s.cut_off(r) * s.radial(r);
      const Formula density = r * radial.derivative(0) * radial.derivative(0) +
                              s.exponent * s.exponent * radial * radial / r;
      return s.wedge.angle / 2 *
             (s.exponent * std::pow(s.cut_off.inner, 2 * s.exponent) +
              integrate_adaptively(
                [&](const double at) {
                  return density({at, 0});
                },
                s.cut_off.inner, s.cut_off.outer));
    }

    /**
     * Solves for the regular part w of u = w + Σ K s. With the stiffness matrix
     * A, the loads U of a Δs and the loads V of the dual functions' Laplacians,
     * A w = b + U K and K = F + Vᵀ w, where F is the extraction's data term.
     */
    class SingularFunctionSolver : public BackendSolver
    {
    public:
      SingularFunctionSolver(std::shared_ptr<Backend> backend,
                             std::vector<Term>        terms)
        : BackendSolver(std::move(backend))
        , terms(std::move(terms))
        , responses(this->terms.size())
      {
      }

      LevelSolution
      solve(const unsigned int level, const bool nested) override
      {
        LevelSolution                result = begin_level(level);
        Stopwatch                    watch;
        std::vector<Backend::Vector> u, v;
        std::vector<double>          data;
        for (const Term &term : terms)
          {
            u.push_back(laplacian_load(term.function, term.coefficient));
            v.push_back(laplacian_load(term.extraction.dual, 1));
            data.push_back(term.extraction.data_term);
          }
        Backend::Vector               load   = assemble_load(*backend);
        const Backend::BoundaryValues values = boundary_values(*backend);
        result.seconds.load                  = watch.lap();

        if (backend->cycles_on_low_rank_updates() && !terms.empty())
          {
            for (std::size_t k = 0; k < terms.size(); ++k)
              add(load, data[k], u[k]);
            result.report =
              backend->solve_with_low_rank_update(solution, std::move(load),
                                                  values, u, v);
            result.seconds.solve = watch.lap();
          }
        else
          solve_by_woodbury(std::move(load), values, u, v, data, nested,
                            result);

        const auto full_load = [&]() {
          Backend::Vector sum = assemble_load(*backend);
          for (std::size_t k = 0; k < terms.size(); ++k)
            add(sum, data[k] + backend->dot(v[k], solution), u[k]);
          return sum;
        };
        check_system(solution, full_load, values, result);

        coefficients.clear();
        Formula singular_part = 0;
        double  total         = result.energy ?
                                  *result.energy :
                                  energy(BackendSolution(*backend, solution),
                                         *backend->discretization);
        for (std::size_t k = 0; k < terms.size(); ++k)
          {
            const Term  &term   = terms[k];
            const double factor = data[k] + backend->dot(v[k], solution);
            coefficients.push_back(factor);
            result.singular_terms.push_back(
              {term.vertex, term.function.exponent, factor});
            singular_part = singular_part + factor * term.function.value();
            // By Green's formula, as quadrature would not resolve the gradient
            // of s.
            total += factor * (term.coefficient * (factor * term.energy +
                                                   2 * term.side_integral) -
                               2 * backend->dot(u[k], solution));
          }
        result.energy = total;
        result.solution =
          std::make_shared<BackendSolution>(*backend, solution, singular_part);
        return result;
      }

      /**
       * Those of the regular part under its load, and those of the singular
       * functions.
       */
      Fluxes
      fluxes() const override
      {
        Backend::Vector load = assemble_held_load(*backend);
        for (std::size_t k = 0; k < terms.size(); ++k)
          add_held_cell_load(*backend,
                             coefficients[k] * terms[k].coefficient *
                               terms[k].function.laplacian(),
                             degree_for(terms[k].function),
                             terms[k].function.window(), load);
        backend->compress(load);
        Fluxes sum = measure_fluxes(*backend, solution, std::move(load));
        for (std::size_t k = 0; k < terms.size(); ++k)
          internal::add_side_fluxes(terms[k].neighborhood, terms[k].function,
                                    coefficients[k] * terms[k].coefficient,
                                    sum.of_edge);
        return sum;
      }

    private:
      static void
      add(Backend::Vector       &sum,
          const double           factor,
          const Backend::Vector &vector)
      {
        const double *const row = vector.begin();
        row_combine(sum.size(), 1, &factor, &row, sum.begin(), true);
      }

      unsigned int
      degree_for(const SingularFunction &s) const
      {
        return quadrature_degree(*backend->discretization, backend->level(),
                                 s.cut_off.outer - s.cut_off.inner);
      }

      Backend::Vector
      laplacian_load(const SingularFunction &s, const double factor) const
      {
        Backend::Vector load = backend->make_vector();
        add_cell_load(*backend, factor * s.laplacian(), degree_for(s),
                      s.window(), load);
        backend->compress(load);
        return load;
      }

      void
      solve_by_woodbury(Backend::Vector                     load,
                        const Backend::BoundaryValues      &values,
                        const std::vector<Backend::Vector> &u,
                        const std::vector<Backend::Vector> &v,
                        std::vector<double>                 factors,
                        const bool                          nested,
                        LevelSolution                      &result)
      {
        solve_system(plain, std::move(load), values, nested, result);
        for (std::size_t k = 0; k < terms.size(); ++k)
          {
            solve_system(responses[k], u[k], {}, nested, result);
            factors[k] += backend->dot(v[k], plain);
          }
        Woodbury(terms.size(), [&](const unsigned int i, const unsigned int j) {
          return backend->dot(v[i], responses[j]);
        }).solve(factors);
        solution = plain;
        for (std::size_t k = 0; k < terms.size(); ++k)
          add(solution, factors[k], responses[k]);
      }


      std::vector<Term> terms;

      /** Their factors K in the latest solution. */
      std::vector<double> coefficients;

      /** A⁻¹ b and A⁻¹ U, kept as first guesses for the next level. */
      Backend::Vector              plain;
      std::vector<Backend::Vector> responses;
    };

    /**
     * The method of Cai, Kim and Shin (2001), for every singular term of every
     * corner.
     */
    class SingularFunctionMethod : public Discretization
    {
    public:
      SingularFunctionMethod(const std::shared_ptr<const Problem> &problem,
                             const DiscretizationSettings         &settings)
        : Discretization(problem, Element::continuous(1), settings)
      {
        require(settings.grading == 0 || settings.grading == 0.5,
                "The singular function method works on uniform meshes. Set "
                "Mesh/Grading to auto or none.");
        require(is_simple() && !problem->has_condition(EdgeCondition::floating),
                "The singular function method takes neither floating parts nor "
                "systems. Use the method 'continuous', which grades the mesh.");
        remarks.clear();
        for (Corner &corner : singular_points)
          {
            corner.ratio = 0.5;
            for (Neighborhood &near : wedges_at(corner))
              add_terms(corner, near, settings.for_extrapolation ? 1.9 : 1);
          }
      }

      unsigned int
      n_extra_vectors() const override
      {
        return 1 + 3 * terms.size();
      }

      std::unique_ptr<LevelSolver>
      make_solver(std::shared_ptr<Backend> backend) const override
      {
        return std::make_unique<SingularFunctionSolver>(std::move(backend),
                                                        terms);
      }

    private:
      /**
       * The corner's own wedge, and any singular ones that held curves cut off.
       */
      std::vector<Neighborhood>
      wedges_at(Corner corner) const
      {
        std::vector<Neighborhood> wedges = {{problem(), corner}};
        if (!problem().has_inner_terms())
          return wedges;
        for (const CellPart part :
             problem().topology.fan(corner.first_cell).cells)
          {
            corner.first_cell = part;
            const Neighborhood near(problem(), corner);
            if (near.cell == part.cell && near.cell != wedges[0].cell &&
                !poisson_exponents({{near.wedge.angle}},
                                   near.wedge.conditions[0],
                                   near.wedge.conditions[1],
                                   near.obstacle.empty() ? 2 : 1)
                   .empty())
              wedges.push_back(near);
          }
        return wedges;
      }

      void
      add_terms(const Corner &corner, Neighborhood &near, const double limit)
      {
        // Its functions would bring loads that are singular at the corner.
        if (near.obstacle.empty() && near.has_lower_terms)
          near.obstacle = "it has a reaction or a Robin condition";
        if (corner.exponent >= 1 && !near.obstacle.empty())
          return;
        require(near.obstacle.empty(),
                "The singular function method cannot serve the corner at ",
                corner.point, ": ", near.obstacle,
                ". Use the method 'continuous', which grades the mesh.");

        // The dual function is harmonic wherever any singular function lives.
        double radius = near.radius;
        for (const Corner &other : corners())
          if (const double distance =
                norm(near.wedge.metric(other.point - corner.point));
              distance > 0)
            radius = std::min(radius, 2 * distance / 3);
        for (const double exponent :
             poisson_exponents({{near.wedge.angle}}, near.wedge.conditions[0],
                               near.wedge.conditions[1], limit))
          {
            const SingularFunction s =
              SingularFunction::primal(near.wedge, exponent,
                                       {radius / 32, radius / 2, 4});
            terms.push_back(
              {corner.vertex, near.coefficient, s,
               Extraction(problem(), near, exponent, {radius / 2, radius, 5}),
               energy_of(s),
               internal::dirichlet_side_integral(problem(), near, s), near});
          }
      }

      std::vector<Term> terms;
    };

    const MethodRegistration
      registration("singular-function",
                   "Continuous P1 on uniform meshes, plus the singular "
                   "functions of the corners.",
                   Equation::poisson,
                   1,
                   MethodRegistration::factory_for<SingularFunctionMethod>());
  } // namespace
} // namespace CornerMG
