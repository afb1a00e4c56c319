#include <cornermg/forms/discretization.h>

namespace CornerMG
{
  namespace
  {
    /**
     * Babuška's method as Gudi (2014) analyzes it: continuous P1, with ∫ (u -
     * g) v / h² on the Dirichlet boundary. Here h is the root of the largest
     * cell area over η, or the face's length if that is less. The weight also
     * has the factors a and the length scale of the domain, which are one in
     * the paper and make units irrelevant.
     */
    class Penalty : public Discretization
    {
    public:
      Penalty(const std::shared_ptr<const Problem> &problem,
              const DiscretizationSettings         &settings)
        : Discretization(problem, Element::continuous(1), settings)
        , length_scale(problem->mesh.length_scale())
      {
        internal::require(n_components(problem->strain) == 1,
                          "The penalty method is for scalar equations. Choose "
                          "the method 'continuous'.");
        for (unsigned int cell = 0; cell < problem->mesh.triangles.size();
             ++cell)
          coarse_size =
            std::max(coarse_size,
                     std::sqrt(problem->mesh.triangle(cell).area() /
                               (settings.penalty > 0 ? settings.penalty : 1)));
      }

      bool
      has_weak_conditions() const override
      {
        return true;
      }

      WeakCondition
      weak_dirichlet(const FineFace &face, const Vec2 point) const override
      {
        const double h = std::min(mesh_size(face.cell.level),
                                  norm(face.cell.triangle.face(face.number)));
        return {coefficient_on_face(face, point) * length_scale / (h * h), 0};
      }

      SolverSettings
      default_solver(const SmootherType smoother) const override
      {
        return solver_over_continuous_levels(smoother, 2);
      }

      /** The paper's diagonal preconditioner B, divided by h². */
      double
      richardson_weight(const NodeSurroundings &node) const override
      {
        return node.at_dirichlet_boundary ?
                 length_scale / mesh_size(node.level) :
                 1;
      }

    private:
      double
      mesh_size(const unsigned int level) const
      {
        return std::ldexp(coarse_size, -static_cast<int>(level));
      }

      double length_scale;
      double coarse_size = 0;
    };

    const MethodRegistration
      registration("penalty",
                   "Continuous P1 with Babuška's boundary penalty.",
                   Equation::poisson,
                   1,
                   MethodRegistration::factory_for<Penalty>());
  } // namespace
} // namespace CornerMG
