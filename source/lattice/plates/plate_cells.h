#ifndef cornermg_lattice_plates_plate_cells_h
#define cornermg_lattice_plates_plate_cells_h

#include "lattice/packs/packing.h"
#include "lattice/space.h"

namespace CornerMG::internal
{
  /**
   * The passes over the cells between the solves of a split plate. Morley's
   * loads and solutions are those of the Space; all other vectors are those of
   * the Packing, and loads among them must be zero before.
   *
   * The moments across the faces of a cell are the sum of three parts: the load
   * on a face's unknown, which goes to the upward cell that has its slot; minus
   * the mean of a scalar p along the face; and those of the stress function φ.
   */
  class PlateCells
  {
  public:
    PlateCells(const Space &space, const Packing &packing);

    ~PlateCells();

    /**
     * The load that the first two parts leave on the vertices. A null @p load
     * or @p p stands for zero.
     */
    void
    vertex_load(const double *load, const double *p, double *rest) const;

    /** The load of the problem for φ. */
    void
    stress_function_load(const double *load,
                         const double *p,
                         double       *result) const;

    /**
     * The load of the problem for the deflection at the vertices. It leaves the
     * turns in the slopes of @p solution.
     */
    void
    deflection_load(const double *load,
                    const double *p,
                    const double *phi,
                    double       *result,
                    double       *solution) const;

    /** Complete that solution with the deflection @p w. */
    void
    complete(const double *w, double *solution) const;

    /** Subtract each patch's part of A x from a load. */
    void
    subtract_product(const double *x, double *load) const;

  private:
    struct PackCells;

    template <typename Kernel>
    void
    for_each_pack(const Kernel &kernel) const;

    const Packing         &packing;
    std::vector<PackCells> packs;
  };
} // namespace CornerMG::internal

#endif
