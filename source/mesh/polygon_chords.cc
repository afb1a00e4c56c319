#include <cornermg/base/exceptions.h>

#include "level_curves.h"
#include "polygon_chords.h"

namespace CornerMG::internal
{
  namespace
  {
    /** The distance between two chords. */
    double
    gap_between(const std::array<Vec2, 2> &a, const std::array<Vec2, 2> &b)
    {
      const auto separates = [](const std::array<Vec2, 2> &line,
                                const std::array<Vec2, 2> &ends) {
        return (cross(line[1] - line[0], ends[0] - line[0]) > 0) !=
               (cross(line[1] - line[0], ends[1] - line[0]) > 0);
      };
      double gap = separates(a, b) && separates(b, a) ?
                     0 :
                     std::numeric_limits<double>::infinity();
      for (unsigned int end = 0; end < 2; ++end)
        gap =
          std::min({gap, norm(a[end] - closest_on_segment(a[end], b[0], b[1])),
                    norm(b[end] - closest_on_segment(b[end], a[0], a[1]))});
      return gap;
    }
  } // namespace

  PolygonChords::PolygonChords(
    const std::vector<std::vector<Domains::Side>> &loops)
    : n_loops(loops.size())
  {
    for (const std::vector<Domains::Side> &loop : loops)
      for (const Domains::Side &side : loop)
        tolerance =
          std::max(tolerance,
                   1e-11 * (norm(side.start - loops[0].at(0).start) +
                            (side.curve ? norm(side.curve(0.5)) : 0)) +
                     1e-15 * norm(side.start));
    for (unsigned int l = 0; l < loops.size(); ++l)
      {
        const std::vector<Domains::Side> &loop = loops[l];
        // The first point may be repeated at the end.
        std::size_t n = loop.size();
        if (n > 1 && !loop.back().curve &&
            norm(loop.back().start - loop[0].start) <= tolerance)
          --n;
        for (std::size_t i = 0; i < n; ++i)
          {
            const Chord whole{l,
                              static_cast<unsigned int>(sides.size()),
                              {loop[i].start, loop[(i + 1) % n].start}};
            sides.push_back(loop[i]);
            if (!loop[i].curve)
              {
                chords.push_back(whole);
                continue;
              }
            require(norm(loop[i].start + loop[i].curve(1) - whole.ends[1]) <
                      1e-2 * norm(loop[i].curve(0.5)),
                    "Side ", whole.side + 1, " of the polygon ends at ",
                    loop[i].start + loop[i].curve(1),
                    ", and the next starts at ", whole.ends[1],
                    ". Make them meet; a circle is a loop of its own.");
            add(whole, chords);
          }
      }
    separate();
  }

  void
  PolygonChords::add(Chord chord, std::vector<Chord> &list) const
  {
    const Domains::Side &side   = sides[chord.side];
    const double         first  = chord.range[0];
    const double         length = chord.range[1] - first;
    // Two sides with the same ends need a vertex each to tell them apart.
    const auto n =
      std::max(static_cast<unsigned int>(std::ceil(
                 turn_of(side.curve, first, first + length) / largest_turn)),
               length == 1 ? 2U : 1U);
    require(length > 1e-7, "Side ", chord.side + 1,
            " of the polygon has a corner near ", chord.ends[0],
            ". Put a vertex there.");
    if (n == 1)
      {
        const Vec2 start = side.curve(first);
        chord.shape =
          CurvedEdge::along(chord.ends[0], chord.ends[1], [&](const double t) {
            return side.curve(first + t * length) - start;
          });
        return list.push_back(chord);
      }
    Chord piece   = chord;
    piece.ends[1] = chord.ends[0];
    for (unsigned int i = 0; i < n; ++i)
      {
        piece.range = {first + length * i / n, first + length * (i + 1) / n};
        piece.ends  = {piece.ends[1], i + 1 == n ?
                                        chord.ends[1] :
                                        side.start + side.curve(piece.range[1])};
        add(piece, list);
      }
  }

  bool
  PolygonChords::are_twins(const Chord &a, const Chord &b) const
  {
    return b.shape && norm(a.ends[0] - b.ends[1]) <= tolerance &&
           norm(a.ends[1] - b.ends[0]) <= tolerance &&
           norm(a.shape->point(0.5) - b.shape->point(0.5)) <= 100 * tolerance;
  }

  std::optional<PolygonChords::Cut>
  PolygonChords::cut_for(const Chord &chord, const Chord &other) const
  {
    const CurvedEdge &shape = *chord.shape;
    if (are_twins(chord, other))
      return {};
    const Cut middle = {0.5, shape.point(0.5)};
    for (unsigned int i = 0; i < 2; ++i)
      for (unsigned int j = 0; j < 2; ++j)
        if (norm(chord.ends[i] - other.ends[j]) <= tolerance)
          {
            // A cusp stays sharper than any chords, so cutting must end.
            constexpr double least_turn = 3 * pi / 180;
            const Vec2       a          = chord.ends[1 - i] - chord.ends[i];
            const Vec2       b          = other.ends[1 - j] - other.ends[j];
            const double angle = std::abs(std::atan2(cross(a, b), dot(a, b)));
            return shape.turn() > std::max(least_turn, angle / 1.5) ?
                     std::optional(middle) :
                     std::nullopt;
          }

    // Each curve then keeps to its own side of the gap, with room for cells.
    constexpr double clearance = 3;
    if (gap_between(chord.ends, other.ends) > clearance * shape.height())
      return {};
    // A crack may end on a curve.
    for (const Vec2 end : other.ends)
      if (const double t = shape.parameter(end);
          norm(shape.point(t) - end) <= 100 * tolerance && t > 0 && t < 1)
        return Cut(t, end);
    return middle;
  }

  bool
  PolygonChords::apply(const std::vector<std::optional<Cut>> &cuts)
  {
    std::vector<Chord> list;
    for (std::size_t i = 0; i < chords.size(); ++i)
      if (const std::optional<Cut> &cut = cuts[i]; !cut)
        list.push_back(chords[i]);
      else
        for (unsigned int half = 0; half < 2; ++half)
          {
            Chord piece = chords[i];
            piece.range[1 - half] =
              piece.range[0] + cut->first * (piece.range[1] - piece.range[0]);
            piece.ends[1 - half] = cut->second;
            piece.shape       = half == 0 ? piece.shape->piece(0, cut->first) :
                                            piece.shape->piece(cut->first, 1);
            piece.shape->ends = piece.ends;
            list.push_back(piece);
          }
    std::swap(chords, list);
    return chords.size() > list.size();
  }

  void
  PolygonChords::separate()
  {
    // Curves that are still too close then cross or touch, which PolygonGraph
    // reports.
    constexpr unsigned int most_rounds = 12;
    constexpr std::size_t  most_added  = 20000;
    const std::size_t      n_before    = chords.size();
    for (unsigned int round = 0;
         round < most_rounds && chords.size() < n_before + most_added; ++round)
      {
        std::vector<std::pair<Vec2, double>> discs;
        discs.reserve(chords.size());
        for (const Chord &chord : chords)
          discs.emplace_back(0.5 * (chord.ends[0] + chord.ends[1]),
                             0.75 * norm(chord.ends[1] - chord.ends[0]));
        std::vector<std::optional<Cut>> cuts(chords.size());
        for (std::size_t i = 0; i < chords.size(); ++i)
          for (std::size_t j = 0; j < chords.size() && chords[i].shape; ++j)
            if (const Vec2 way = discs[i].first - discs[j].first;
                i != j &&
                dot(way, way) < std::pow(discs[i].second + discs[j].second, 2))
              if (const std::optional<Cut> cut = cut_for(chords[i], chords[j]);
                  cut && (!cuts[i] || cut->first != 0.5))
                cuts[i] = cut;
        if (!apply(cuts))
          return;
      }
  }

  void
  PolygonChords::halve(const std::vector<unsigned int> &numbers)
  {
    std::vector<std::optional<Cut>> cuts(chords.size());
    for (const unsigned int i : numbers)
      for (std::size_t j = 0; j < chords.size(); ++j)
        if (j == i || are_twins(chords[i], chords[j]))
          cuts[j] = Cut(0.5, chords[j].shape->point(0.5));
    apply(cuts);
    separate();
  }

  std::vector<std::vector<Vec2>>
  PolygonChords::paths() const
  {
    std::vector<std::vector<Vec2>> list(n_loops);
    for (const Chord &chord : chords)
      list[chord.loop].push_back(chord.ends[0]);
    return list;
  }
} // namespace CornerMG::internal
