#ifndef cornermg_lattice_plates_plate_forms_h
#define cornermg_lattice_plates_plate_forms_h

#include "lattice/plates/moment_cell.h"
#include "lattice/plates/rim.h"

namespace CornerMG::internal
{
  /** The Laplacian, with zero on the boundary. */
  class Membrane : public LinearForm
  {
  public:
    explicit Membrane(const Topology &topology)
      : topology(topology)
    {
    }

    Restraint
    restraint(const unsigned int coarse_edge) const override
    {
      return {topology.edges[coarse_edge].at_boundary() ?
                Restraint::Kind::all :
                Restraint::Kind::none};
    }

    LocalMatrix
    cell_matrix(const FineCell &cell) const override
    {
      return linear_stiffness(Strain::gradient, isotropic_law(0),
                              cell.triangle);
    }

  private:
    const Topology &topology;
  };

  /** The complementary energy of φ. Its kernel is a + b x. */
  class StressFunction : public LinearForm
  {
  public:
    StressFunction(const Problem &problem, const PlateRims &rims)
      : problem(problem)
      , restraints(problem.topology.edges.size())
    {
      n_components = 2;
      for (const Material &material : problem.materials())
        rigidities.emplace_back(std::vector{material.stiffness});
      const CoarseRim &rim = rims.held;
      rim.find_modes(*this);
      for (const CoarseRim &hole : rims.free)
        add_hole(hole);
      const std::vector<Vec2> &places = problem.mesh.vertices;
      const unsigned int       first  = rim.sides[0].vertex;
      unsigned int             last   = first;
      for (const CoarseRim::Side &side : rim.sides)
        {
          restraints[side.edge] = CoarseRim::restraint(side);
          if (norm(places[side.vertex] - places[first]) >
              norm(places[last] - places[first]))
            last = side.vertex;
        }
      const Vec2 way = places[last] - places[first];
      anchors        = {{first, {1, 0}},
                        {first, {0, 1}},
                        {last, (1 / norm(way)) * way}};
    }

    Restraint
    restraint(const unsigned int coarse_edge) const override
    {
      return restraints[coarse_edge];
    }

    LocalMatrix
    cell_matrix(const FineCell &cell) const override
    {
      return MomentCell(problem, cell).stress_function_matrix;
    }

    bool
    varies(const unsigned int coarse_cell) const override
    {
      return !problem.has_constant_law(coarse_cell);
    }

    std::vector<Term>
    terms(const FineCell &cell) const override
    {
      return {{MomentCell(problem, cell, 1).stress_function_matrix,
               &rigidities[problem.material_number(cell.coarse_cell)],
               MomentCell::rule(), true, true}};
    }

  private:
    /** Around a rim that is free, φ is in the kernel. */
    void
    add_hole(const CoarseRim &hole)
    {
      double length = 0;
      for (const CoarseRim::Side &side : hole.sides)
        length += norm(side.way);
      Vec2 place{};
      for (const CoarseRim::Side &side : hole.sides)
        {
          restraints[side.edge] = CoarseRim::restraint(side);
          modes[side.vertex]    = {{n_modes, {1, 0}},
                                   {n_modes + 1, {0, 1}},
                                   {n_modes + 2, place}};
          place                 = place + (1 / length) * side.way;
        }
      n_modes += 3;
    }

    const Problem                &problem;
    std::vector<Restraint>        restraints;
    std::vector<FormulaEvaluator> rigidities;
  };
} // namespace CornerMG::internal

#endif
