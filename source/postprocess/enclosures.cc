#include "postprocess/enclosures.h"

namespace CornerMG::internal
{
  namespace
  {
    /**
     * On a triangle of diameter h, ‖e‖ ≤ 0.1893 h ‖∇e‖ if e has mean zero on each
     * edge (Liu, 2015), and ‖e‖ ≤ 0.2575 h² ‖∇²e‖ if Morley's unknowns of e vanish
     * (Carstensen and Gallistl, 2014).
     */
    constexpr double first_constant = 0.1893, second_constant = 0.2575;

    /** Why the matrices are not the problem's own forms; empty if they are. */
    std::string
    inexactness(const Discretization &method, const Eigenproblem &form)
    {
      const Problem &problem = method.problem();
      if (problem.has_curves())
        return "an edge is curved";
      bool is_constant = problem.has_piecewise_constant_coefficient();
      for (unsigned int cell = 0; cell < problem.mesh.triangles.size(); ++cell)
        is_constant = is_constant && form.is_uniform(problem, cell);
      bool is_weak = method.has_weak_conditions();
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        {
          is_constant = is_constant && problem.transfer(e).is_constant();
          is_weak     = is_weak || problem.slides_weakly(e);
        }
      if (!is_constant)
        return "the data varies within a region";
      return is_weak || !method.form().is_standard ?
               "the method changes the weak form" :
               "";
    }

    /** No more than the energy of a strain whose derivatives have norm one. */
    double
    least_stiffness(const Strain strain, const Law &d)
    {
      if (strain == Strain::gradient)
        return principal_values({d[0][0], d[1][1], d[0][1]})[0];
      // The twist counts twice in that norm. The twist and the two curvatures
      // are coupled only in an anisotropic plate.
      const double bending  = principal_values({d[0][0], d[1][1], d[0][1]})[0];
      const double coupling = std::sqrt(2.) * std::hypot(d[0][2], d[1][2]);
      return principal_values({bending, 2 * d[2][2], coupling})[0];
    }

    double
    reaction_over_mass(const Material &material)
    {
      return material.reaction({}) / material.mass({});
    }
  } // namespace

  bool
  has_exact_forms(const Discretization &method, const Eigenproblem &form)
  {
    return inexactness(method, form).empty();
  }

  bool
  gives_upper_bounds(const Discretization &method, const Eigenproblem &form)
  {
    return (&method.element() == &Element::continuous(1) ||
            &method.element() == &Element::continuous(2)) &&
           has_exact_forms(method, form);
  }

  bool
  LowerBound::suits(const Discretization &method)
  {
    return &method.element() == &Element::crouzeix_raviart() ||
           &method.element() == &Element::morley();
  }

  std::string
  LowerBound::obstacle(const Discretization &method, const Eigenproblem &form)
  {
    const Problem &problem = method.problem();
    if (std::string reason = inexactness(method, form); !reason.empty())
      return reason;
    for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
      if (!problem.transfer(e).is_zero())
        return "an edge has Robin's condition";
    if (form.in_plane_load && problem.has_reaction())
      return "the plate has a foundation";
    if (form.in_plane_load && principal_values(*form.in_plane_load)[0] < 0)
      return "the load stretches the plate in one direction";
    const double ratio = reaction_over_mass(problem.material(0));
    for (unsigned int cell = 0; cell < problem.mesh.triangles.size(); ++cell)
      if (std::abs(reaction_over_mass(problem.material(cell)) - ratio) >
          1e-15 * ratio)
        return "the reaction is no multiple of the density";
      else if (!(least_stiffness(problem.strain, problem.law(cell, {})) > 0))
        return "the plate is too anisotropic";
    return {};
  }

  LowerBound::LowerBound(const Backend &backend, const Eigenproblem &form)
  {
    const Problem &problem = backend.discretization->problem();
    if (!form.in_plane_load)
      floor = reaction_over_mass(problem.material(0));
    for (unsigned int task = 0; task < backend.n_tasks(); ++task)
      backend.for_each_block(task, {}, [&](const CellBlock &block) {
        const unsigned int cell = block.cell.coarse_cell;
        const double       h    = block.cell.triangle.diameter();
        // Each derivative of Morley's error has mean zero on each edge.
        const double reach =
          problem.strain == Strain::gradient || form.in_plane_load ?
            first_constant * h :
            second_constant * h * h;
        const double weight = form.in_plane_load ?
                                principal_values(*form.in_plane_load)[1] :
                                problem.mass(cell, {});
        constant            = std::max(constant, reach * reach * weight /
                                                   least_stiffness(problem.strain,
                                                                   problem.law(cell, {})));
      });
    constant = backend.communicator.max(constant);
  }

  double
  LowerBound::operator()(const double discrete) const
  {
    const double rest = std::max(discrete - floor, 0.);
    // The floor has the round-off of the shift that is in it.
    return (1 - 1e-14) * (floor + rest / (1 + constant * rest));
  }
} // namespace CornerMG::internal
