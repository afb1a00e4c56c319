#include <cornermg/base/exceptions.h>
#include <cornermg/mesh/domains.h>

namespace CornerMG::Domains
{
  namespace
  {
    /** The curve that turns the arm from a center to its start by an angle. */
    Curve
    turning(const Vec2 arm, const double angle)
    {
      return [=](const double t) {
        return std::sin(t * angle) * Vec2{-arm.y, arm.x} -
               2 * std::pow(std::sin(t * angle / 2), 2) * arm;
      };
    }
  } // namespace

  Side
  arc(const Vec2 from, const Vec2 to, const Vec2 center)
  {
    const double first = norm(from - center);
    const double last  = norm(to - center);
    const Vec2   chord = to - from;
    internal::require(norm(chord) > 0, "The arc about ", center,
                      " starts and ends at ", from,
                      ". For a whole circle, write 'circle x, y, radius'.");
    internal::require(std::abs(first - last) < 1e-4 * first, "The arc about ",
                      center, " starts at ", from, ", at a distance of ", first,
                      ", and ends at ", to, ", at one of ", last,
                      ". Make the two equal.");
    // The ends count as exact, and the center moves onto their bisector.
    const double height = cross(chord, center - from) / dot(chord, chord);
    internal::require(std::abs(height) > 1e-3, "The arc from ", from, " to ",
                      to,
                      " is half a circle, which could lie on either side. Put "
                      "a vertex on it, and write two arcs.");
    return {from, turning(-0.5 * chord - height * Vec2{-chord.y, chord.x},
                          2 * std::atan(0.5 / height))};
  }

  Side
  circle(const Vec2 center, const double radius)
  {
    internal::require(radius > 0 && std::isfinite(radius), "The circle about ",
                      center, " has the radius ", radius,
                      ". It must be positive.");
    return {center + Vec2{radius, 0}, turning({radius, 0}, 2 * pi)};
  }
} // namespace CornerMG::Domains
