#ifndef cornermg_base_geometry_h
#define cornermg_base_geometry_h

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <ostream>

namespace CornerMG
{
  /** The number π. */
  constexpr double pi = 3.14159265358979323846;

  /** The index that refers to nothing. */
  constexpr unsigned int no_index = std::numeric_limits<unsigned int>::max();

  /**
   * A point or direction in the plane. The parts of the library that need no
   * deal.II header use it in place of dealii::Point<2>; see to_point().
   */
  struct Vec2
  {
    double x = 0;
    double y = 0;
  };

  inline Vec2
  operator+(const Vec2 a, const Vec2 b)
  {
    return {a.x + b.x, a.y + b.y};
  }

  inline Vec2
  operator-(const Vec2 a, const Vec2 b)
  {
    return {a.x - b.x, a.y - b.y};
  }

  inline Vec2
  operator*(const double factor, const Vec2 a)
  {
    return {factor * a.x, factor * a.y};
  }

  inline double
  dot(const Vec2 a, const Vec2 b)
  {
    return a.x * b.x + a.y * b.y;
  }

  /** Positive if @p b points to the left of @p a. */
  inline double
  cross(const Vec2 a, const Vec2 b)
  {
    return a.x * b.y - a.y * b.x;
  }

  inline double
  norm(const Vec2 a)
  {
    return std::sqrt(dot(a, a));
  }

  /** The counter-clockwise angle from @p a to @p b, in [0, 2π). */
  inline double
  angle_between(const Vec2 a, const Vec2 b)
  {
    const double angle = std::atan2(cross(a, b), dot(a, b));
    return angle < 0 ? angle + 2 * pi : angle;
  }

  /** The point between @p a and @p b that is closest to @p point. */
  inline Vec2
  closest_on_segment(const Vec2 point, const Vec2 a, const Vec2 b)
  {
    return a + std::clamp(dot(point - a, b - a) / dot(b - a, b - a), 0., 1.) *
                 (b - a);
  }

  inline std::ostream &
  operator<<(std::ostream &out, const Vec2 a)
  {
    return out << '(' << a.x << ", " << a.y << ')';
  }

  /** The vertices of the reference triangle. */
  constexpr std::array<Vec2, 3> reference_vertices = {{{0, 0}, {1, 0}, {0, 1}}};

  /**
   * A triangle as the image of the reference triangle. Face f leads from vertex
   * f to vertex (f + 1) mod 3, as in deal.II. Storing the edges keeps the shape
   * exact when the triangle is tiny compared with its distance from the origin.
   */
  struct Triangle
  {
    Vec2 origin;
    Vec2 edge_1;
    Vec2 edge_2;

    static Triangle
    from_vertices(const Vec2 a, const Vec2 b, const Vec2 c)
    {
      return {a, b - a, c - a};
    }

    /** The image of a direction in the reference triangle. */
    Vec2
    direction(const Vec2 reference) const
    {
      return reference.x * edge_1 + reference.y * edge_2;
    }

    /** The image of a point of the reference triangle. */
    Vec2
    point(const Vec2 reference) const
    {
      return origin + direction(reference);
    }

    /** The inverse of direction(). */
    Vec2
    reference_direction(const Vec2 real) const
    {
      return (1 / cross(edge_1, edge_2)) *
             Vec2{cross(real, edge_2), cross(edge_1, real)};
    }

    /** The inverse of point(). */
    Vec2
    reference_point(const Vec2 real) const
    {
      return reference_direction(real - origin);
    }

    /** The gradient of a function with the given one on the reference cell. */
    Vec2
    gradient(const Vec2 reference) const
    {
      return (1 / cross(edge_1, edge_2)) *
             Vec2{reference.x * edge_2.y - reference.y * edge_1.y,
                  reference.y * edge_1.x - reference.x * edge_2.x};
    }

    Vec2
    center() const
    {
      return point({1. / 3, 1. / 3});
    }

    double
    area() const
    {
      return std::abs(cross(edge_1, edge_2)) / 2;
    }

    /** The vector along face @p f. */
    Vec2
    face(const unsigned int f) const
    {
      return f == 0 ? edge_1 : f == 1 ? edge_2 - edge_1 : -1. * edge_2;
    }

    /** The outer normal of face @p f, as long as the face. */
    Vec2
    scaled_normal(const unsigned int f) const
    {
      return std::copysign(1., cross(edge_1, edge_2)) *
             Vec2{face(f).y, -face(f).x};
    }

    double
    diameter() const
    {
      return std::max({norm(face(0)), norm(face(1)), norm(face(2))});
    }

    /** The triangle with the given vertices in reference coordinates. */
    Triangle
    part(const std::array<Vec2, 3> &reference) const
    {
      return {point(reference[0]), direction(reference[1] - reference[0]),
              direction(reference[2] - reference[0])};
    }
  };

  /** The point at @p t in [0, 1] along face @p f of the reference triangle. */
  inline Vec2
  reference_face_point(const unsigned int f, const double t)
  {
    return (1 - t) * reference_vertices[f] +
           t * reference_vertices[(f + 1) % 3];
  }

  /**
   * The smallest barycentric coordinate of a reference point: negative outside.
   */
  inline double
  depth_in_reference_cell(const Vec2 reference)
  {
    return std::min({reference.x, reference.y, 1 - reference.x - reference.y});
  }

  /** The points between two concentric circles; by default the whole plane. */
  struct Annulus
  {
    Vec2   center;
    double inner = 0;
    double outer = std::numeric_limits<double>::infinity();

    /** False only if the triangle has no point in it. */
    bool
    may_meet(const Triangle &cell) const
    {
      if (inner == 0 && std::isinf(outer))
        return true;
      const double distance = norm(cell.origin - center);
      const double reach =
        (1 + 1e-9) * std::sqrt(std::max(dot(cell.edge_1, cell.edge_1),
                                        dot(cell.edge_2, cell.edge_2)));
      return distance - reach <= outer && distance + reach >= inner;
    }
  };
} // namespace CornerMG

#endif
