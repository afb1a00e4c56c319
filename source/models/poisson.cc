#include <cornermg/models/problem.h>

namespace CornerMG
{
  namespace
  {
    /** Whether a problem looks like torsion with its holes held at zero. */
    bool
    resembles_hollow_torsion(const Problem &problem)
    {
      // The default load of one is no sign of torsion.
      const Formula &f = problem.material(0).load[0];
      if (!f.is_constant() || f.is_zero() || f({}) == 1 ||
          problem.has_reaction())
        return false;
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        if (problem.topology.edges[e].at_boundary() &&
            (problem.condition(e) != EdgeCondition::dirichlet ||
             !problem.boundary_data(e).is_zero()))
          return false;
      // By Euler's formula, V - E + F is the number of pieces less that of
      // holes.
      const std::vector<unsigned int> pieces = problem.topology.components();
      return problem.mesh.vertices.size() + problem.mesh.triangles.size() <=
             problem.topology.edges.size() +
               *std::max_element(pieces.begin(), pieces.end());
    }

    /** Diffusion with a reaction, -div(a grad u) + c u = f. */
    class Poisson : public Model
    {
    public:
      std::vector<ModelParameter>
      parameters() const override
      {
        return {{"Coefficient", "1",
                 "The coefficient a, or the tensor (xx, yy) or (xx, yy, xy), "
                 "as in `steel: 50; wood: (0.3, 0.1)`.",
                 3},
                ModelParameter::right_hand_side(),
                ModelParameter::reaction(),
                ModelParameter::density()};
      }

      Material
      material(const RegionData &data) const override
      {
        Material material;
        material.set_conductivity(data.tuple("Coefficient"));
        material.reaction = data["Reaction"];
        material.mass     = data.positive("Density");
        material.load     = {data["Right hand side"]};
        return material;
      }

      std::vector<std::string>
      notices(const Problem &problem) const override
      {
        if (!resembles_hollow_torsion(problem))
          return {};
        return {
          "The solution is held at zero on the holes too. If this is torsion, "
          "the energy is not the torsion constant, which is far larger for a "
          "hollow section. Set Problem/Equation to torsion."};
      }
    };

    const ModelRegistration registration("poisson",
                                         "-div(a grad u) + c u = f.",
                                         std::make_shared<Poisson>());
  } // namespace
} // namespace CornerMG
