#ifndef cornermg_hp_refinement_h
#define cornermg_hp_refinement_h

#include "hp/details.h"
#include "hp/estimator.h"

namespace CornerMG::internal::Hp
{
  /** Makes the meshes of a run, one from the other. All ranks make the same. */
  class Refinement
  {
  public:
    /** Indicators with the error that the next mesh is to have. */
    struct Aim
    {
      const Indicators *indicators;
      double            error;

      /** The most layers that it may ask for at once. */
      unsigned int most_layers;
    };

    /** The two must outlive it. */
    Refinement(const Method &method, const Details &details);

    /**
     * Make the mesh that adapt() starts from, with a low degree and a few
     * layers.
     */
    void
    begin();

    /**
     * Go to a level of one degree. Cells have half the size on each level, and
     * fall off toward each corner as its exponent needs for the order of the
     * degree.
     *
     * @param is_graded If not, there are no layers.
     */
    void
    go_to_level(unsigned int level, unsigned int degree, bool is_graded);

    /**
     * Raise degrees where the solution is smooth, cut layers at singular
     * vertices, and bisect elsewhere. Return whether anything has changed.
     */
    bool
    adapt(const std::vector<Aim> &aims);

    /** Whether a cell can get no smaller. */
    bool
    is_smallest(const BisectionMesh::Cell &cell) const;

    Mesh mesh;

    /** Those of the method, lowered where the layers have shown more. */
    std::vector<double> exponents;

  private:
    /** What is to become of a cell. */
    struct Plan
    {
      unsigned int degree;
      unsigned int generation;

      /**
       * If it gets layers: toward which vertex, and its error over the one
       * wanted.
       */
      unsigned int vertex = no_index;
      double       excess = 0;
    };

    /** The layers at a vertex. */
    struct Layers
    {
      /** The error falls by 2^order with each. */
      double order = 0;

      /** Before the latest: the error there, and their number. */
      double       error = 0;
      unsigned int count = 0;

      /** The part of that error that is not from an Aim with few layers. */
      double plain_error = 0;
    };

    /**
     * Compare the errors at the vertices with those before the latest layers.
     */
    void
    learn_orders(const std::vector<Aim> &aims);

    Plan
    plan(unsigned int k, double excess, double rate, unsigned int most_layers);

    /** The degree of a cell that a plan has brought about. */
    unsigned int
    degree_for(const BisectionMesh::Cell &cell,
               const Plan                &plan,
               unsigned int               old_generation) const;

    const Method                  &method;
    const Details                 &details;
    std::map<unsigned int, Layers> layers;
    bool                           is_first = true;
  };
} // namespace CornerMG::internal::Hp

#endif
