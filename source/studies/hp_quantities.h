#ifndef cornermg_studies_hp_quantities_h
#define cornermg_studies_hp_quantities_h

#include "hp/details.h"
#include "hp/estimator.h"
#include "postprocess/corner_terms.h"
#include "studies/output_part.h"
#include "studies/scales.h"

namespace CornerMG::internal
{
  /**
   * What a run of high degree reports, as functionals with their error bars.
   */
  class HpQuantities
  {
  public:
    /** How much a quantity's error counts. */
    enum class Rank
    {
      /**
       * The run fails without it: the energy, values at points, and terms with
       * exponents below one.
       */
      needed,
      /**
       * It gets a notice if it falls short: derivatives, further terms, and
       * named parts.
       */
      wanted,
      /** It gets its estimate, and no refinement: the other parts. */
      listed
    };

    /**
     * Quantities that share one dual solution. Its errors are about relative
     * ones.
     */
    struct Group
    {
      Rank           rank;
      Hp::Indicators indicators;

      /** Of its members, the one with the largest relative error. */
      std::string name;
      double      error = 0;

      /** The part of that error that no refinement lowers. */
      double floor = 0;
    };

    /** The parts of @p results are listed, and its corners get notes. */
    HpQuantities(const Job         &job,
                 const Hp::Method  &method,
                 const Hp::Details &details,
                 Results           &results);

    /**
     * Evaluate all quantities, and estimate the errors of those that are not
     * only listed. Collective.
     */
    void
    measure(const Hp::System &system, const Hp::Estimator &estimator);

    /** Then estimate those too. Collective. */
    void
    measure_listed(const Hp::System &system, const Hp::Estimator &estimator);

    /** Put them into the results, and into their last level, which is new. */
    void
    report(Results &results) const;

    /** The output points at which derivatives jump. */
    std::vector<Vec2> jumps;

    std::vector<Group> groups;

  private:
    /** The unit of a quantity, which gives its Scale. */
    enum class Unit
    {
      energy,
      value,
      stress,
      flux
    };

    struct Quantity
    {
      std::string name;
      Rank        rank;
      Unit        unit;

      /** The power of the length by which it is divided. */
      double per_length = 0;

      /** Empty if it is known without a solution, or made with others. */
      std::function<Hp::Functional(const Hp::System &)> make = {};

      /** A term that the data gives. */
      Estimate known = {0, 0};

      bool is_computed = true;

      Hp::Functional functional = {};
      Estimate       estimate   = {NAN};
      double         noise      = 0;
      Scale          scale      = {};

      /** The value and the estimator's own figure on the mesh before. */
      Estimate before = {NAN};
      double   figure = INFINITY;
    };

    unsigned int
    add(Quantity quantity);

    void
    add_point(Vec2 point);

    void
    add_part(const OutputPart &part);

    /** One component of its flux. */
    Quantity
    flux_of(const OutputPart &part, Rank rank, unsigned int component) const;

    /** Those of the terms of corner @p c. */
    std::vector<Estimate>
    coefficients(std::size_t c) const;

    void
    add_corner(const Hp::Details &details, CornerResult &corner);

    void
    find_scales(const Hp::System &system);

    /** Form the groups of some ranks, and give their members error bars. */
    void
    estimate(const Hp::System        &system,
             const Hp::Estimator     &estimator,
             const std::vector<Rank> &ranks);

    const Job            &job;
    const Hp::Method     &method;
    std::vector<Quantity> quantities;
    std::optional<Scales> scales;

    /** The share of a usual value that the rounding of the data may move. */
    double rounding = 0;

    /** Whether the data or the curves are read at rounded coordinates. */
    bool reads_coordinates = false;

    /** The numbers of the first quantities of each point, part and corner. */
    std::vector<unsigned int> of_points;
    std::vector<unsigned int> of_parts;
    std::vector<unsigned int> of_corners;

    /** For each corner; null where it has no terms. */
    std::vector<std::unique_ptr<CornerTerms>> corners;
  };
} // namespace CornerMG::internal

#endif
