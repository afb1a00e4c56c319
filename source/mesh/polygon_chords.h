#ifndef cornermg_mesh_polygon_chords_h
#define cornermg_mesh_polygon_chords_h

#include <cornermg/mesh/domains.h>

#include <optional>

namespace CornerMG::internal
{
  /**
   * The sides of a polygon, with its curves cut into chords. The chords are
   * short enough to lie to each other as the curves do, so their polygon can be
   * meshed and then bent.
   */
  class PolygonChords
  {
  public:
    /** A straight side, or a stretch of a curved one. */
    struct Chord
    {
      unsigned int        loop;
      unsigned int        side;
      std::array<Vec2, 2> ends;

      /** Its range of the side's parameter. */
      std::array<double, 2> range = {0, 1};

      std::optional<CurvedEdge> shape = {};
    };

    explicit PolygonChords(
      const std::vector<std::vector<Domains::Side>> &loops);

    /**
     * Halve the curved chords with these numbers, and those that double them.
     */
    void
    halve(const std::vector<unsigned int> &numbers);

    /** The starts of the chords, loop by loop. */
    std::vector<std::vector<Vec2>>
    paths() const;

    /** In the order of the sides. */
    std::vector<Chord> chords;

  private:
    /** Where to cut a chord: its own parameter, and the point. */
    using Cut = std::pair<double, Vec2>;

    /** Append a stretch of a curve, in pieces that turn little. */
    void
    add(Chord chord, std::vector<Chord> &list) const;

    /** Where a chord must be cut to keep clear of another, if anywhere. */
    std::optional<Cut>
    cut_for(const Chord &chord, const Chord &other) const;

    bool
    are_twins(const Chord &a, const Chord &b) const;

    /** Return whether there was a cut. */
    bool
    apply(const std::vector<std::optional<Cut>> &cuts);

    void
    separate();

    std::vector<Domains::Side> sides;
    std::size_t                n_loops;

    /** Closer points are one. */
    double tolerance = 0;
  };
} // namespace CornerMG::internal

#endif
