#include <cornermg/models/problem.h>

namespace CornerMG
{
  namespace
  {
    /** A closed piece of the boundary. */
    struct Loop
    {
      std::vector<unsigned int> edges;

      /** Negative around a hole, and zero around a crack. */
      double area = 0;
    };

    std::vector<Loop>
    boundary_loops(const Problem &problem)
    {
      const std::vector<Topology::Edge> &edges = problem.topology.edges;
      std::vector<Loop>                  loops;
      std::vector<bool>                  is_taken(edges.size());
      for (unsigned int first = 0; first < edges.size(); ++first)
        {
          if (!edges[first].at_boundary() || is_taken[first])
            continue;
          Loop      &loop   = loops.emplace_back();
          const Vec2 origin = problem.mesh.vertices[edges[first].vertices[0]];
          for (unsigned int e = first; !is_taken[e];)
            {
              is_taken[e] = true;
              loop.edges.push_back(e);
              loop.area +=
                cross(problem.mesh.vertices[edges[e].vertices[0]] - origin,
                      problem.mesh.vertices[edges[e].vertices[1]] - origin) /
                2;
              if (const CurvedEdge *const curve = problem.curve(e))
                loop.area += curve->area();
              const auto [cell, face] = edges[e].faces[0];
              e = problem.topology.fan({cell, (face + 1) % 3}).sides[0];
            }
          std::sort(loop.edges.begin(), loop.edges.end());
        }
      return loops;
    }

    /** The name of the part that a hole is, or else one after its place. */
    std::string
    name_of_hole(const Problem &problem, const Loop &hole)
    {
      for (const Part &part : problem.mesh.parts)
        if (part.edges.size() == hole.edges.size() &&
            problem.edges_of(part.label()) == hole.edges)
          return part.label();
      return internal::concatenate(
        "hole at ",
        problem.mesh
          .vertices[problem.topology.edges[hole.edges[0]].vertices[0]]);
    }

    /**
     * Saint-Venant's torsion at a unit rate of twist, by Prandtl's stress
     * function: -div(grad u / G) = 2, and u = 0 on the outer boundary. On each
     * hole u is a constant such that the warping closes, which takes an outward
     * flux of twice the hole's area. The energy is the torque.
     */
    class Torsion : public Model
    {
    public:
      std::vector<ModelParameter>
      parameters() const override
      {
        return {{"Shear modulus", "1",
                 "The modulus G for torsion. The energy is G J, so at 1 it is "
                 "the torsion constant J."}};
      }

      Material
      material(const RegionData &data) const override
      {
        Material material;
        material.stiffness = 1 / data.positive("Shear modulus");
        material.load      = {2};
        return material;
      }

      std::vector<EdgeCondition>
      conditions() const override
      {
        return {};
      }

      void
      initialize(Problem &problem) const override
      {
        // Each piece of the mesh has one outer loop, which has the greatest
        // area.
        const std::vector<Loop>         loops  = boundary_loops(problem);
        const std::vector<unsigned int> pieces = problem.topology.components();
        const auto                      piece_of = [&](const Loop &loop) {
          return pieces[problem.topology.edges[loop.edges[0]].faces[0].cell];
        };
        std::map<unsigned int, double> greatest;
        for (const Loop &loop : loops)
          greatest[piece_of(loop)] =
            std::max(greatest[piece_of(loop)], loop.area);
        std::vector<unsigned int> outer;
        for (const Loop &loop : loops)
          if (loop.area == greatest[piece_of(loop)])
            outer.insert(outer.end(), loop.edges.begin(), loop.edges.end());
          else
            problem.set_edges(
              name_of_hole(problem, loop), loop.edges,
              {EdgeCondition::floating, {0}, 0, -2 * loop.area});
        problem.set_edges("outer boundary", outer, {EdgeCondition::dirichlet});
      }

      Names
      names() const override
      {
        return {"inverse shear modulus", "u", "torsion constant", "flux",
                "shear_stress"};
      }

      /** The shear stresses run along the level lines of u. */
      StrainVector
      reported_stress(const StrainVector &stress) const override
      {
        return {stress[1], -stress[0], 0};
      }
    };

    const ModelRegistration
      registration("torsion",
                   "Saint-Venant's torsion of a bar with this section, holes "
                   "too. It sets its own conditions.",
                   std::make_shared<Torsion>());
  } // namespace
} // namespace CornerMG
