#ifndef cornermg_tests_app_known_answers_h
#define cornermg_tests_app_known_answers_h

#include <cornermg/base/quadrature.h>
#include <cornermg/base/text.h>

#include "app/running.h"

namespace Testing
{
  /**
   * A problem on a seeded star-shaped polygon with Dirichlet and Neumann sides.
   * Its solution is a smooth function plus the leading singular function of
   * every corner, so all that a run reports is known.
   */
  class KnownAnswer
  {
  public:
    /** An awkward one has a thin notch, or two corners close together. */
    explicit KnownAnswer(const unsigned int seed, const bool is_awkward = false)
      : random(seed)
    {
      const unsigned int n = 4 + random.below(6);
      // One in six has only Dirichlet sides, and one in six none.
      const double share = seed % 6 == 0 ? 1 : seed % 6 == 1 ? 0 : 0.55;
      for (unsigned int i = 0; i < n; ++i)
        {
          const double angle = 2 * pi * (i + random.uniform(-0.33, 0.33)) / n;
          vertices.push_back(std::polar(random.uniform(0.35, 1.3), angle));
          is_dirichlet.push_back(random.uniform(0, 1) < share ||
                                 (i == 0 && share > 0));
        }
      if (is_awkward && seed % 2 == 0)
        {
          // Dirichlet's condition meets Neumann's at almost a full turn.
          const Complex last = vertices.back();
          vertices.insert(vertices.end(), {last * std::polar(0.4, 0.002),
                                           last * std::polar(1., 0.004)});
          is_dirichlet.back() = share > 0;
          is_dirichlet.insert(is_dirichlet.end(), {share == 1, share > 0});
        }
      else if (is_awkward)
        {
          vertices.push_back(
            vertices.back() *
            std::polar(1 + random.uniform(-0.003, 0.003), 0.001));
          is_dirichlet.push_back(share > 0);
        }
      for (unsigned int i = 0; i < vertices.size(); ++i)
        terms.push_back(term_at(i));
      for (const auto &shape : shapes)
        {
          const std::string weight = "+" + number(random.uniform(-1, 1)) + "*";
          for (unsigned int k = 0; k < shape.size(); ++k)
            smooth_texts[k] += concatenate(weight, "(", shape[k], ")");
        }
      smooth = Formula::parse(smooth_texts[0]);

      // With fluxes alone, the values depend on the mean.
      for (unsigned int i = 0; i < n && share > 0; ++i)
        if (const double t = random.uniform(0.2, 0.8);
            i < 2 || (i == 2 && !is_dirichlet[i]))
          points.push_back((i < 2 ? random.uniform(0, 0.95) : 1) *
                           ((1 - t) * vertex(i) + t * vertex(i + 1)));
    }

    Settings
    settings() const
    {
      std::array<std::string, 2> conditions;
      for (unsigned int i = 0; i < vertices.size(); ++i)
        conditions[is_dirichlet[i] ? 0 : 1] +=
          concatenate(i + 1, ": ", data_on(i), ";");
      return {{"Mesh/Domain", "polygon"},
              {"Mesh/Polygon", list(vertices)},
              {"Output/Points", list(points)},
              {"Problem/Right hand side", smooth_texts[3]},
              {"Boundary/Dirichlet", conditions[0]},
              {"Boundary/Neumann", conditions[1]}};
    }

    /**
     * By Green's formula, ∫ |∇S|² + ∮ (H + 2 S) ∂H/∂n for the smooth part S and
     * the harmonic part H.
     */
    double
    energy() const
    {
      const std::array<Formula, 2> slopes = {smooth.derivative(0),
                                             smooth.derivative(1)};
      double                       sum    = 0;
      for (unsigned int i = 0; i < vertices.size(); ++i)
        {
          const Triangle cell =
            Triangle::from_vertices({}, to_plane(vertex(i)),
                                    to_plane(vertex(i + 1)));
          for (const QuadraturePoint &q : triangle_rule(30))
            sum += q.weight * cell.area() *
                   (std::pow(slopes[0](cell.point(q.point)), 2) +
                    std::pow(slopes[1](cell.point(q.point)), 2));
          sum += half_side(i, vertex(i), vertex(i + 1)) +
                 half_side(i, vertex(i + 1), vertex(i));
        }
      return sum;
    }

    double
    value(const Vec2 point) const
    {
      double sum = smooth(point);
      for (const Term &term : terms)
        sum += term(Complex(point.x, point.y) - term.apex);
      return sum;
    }

    double
    derivative(const Vec2 point, const unsigned int axis) const
    {
      double sum = smooth.derivative(axis)(point);
      for (const Term &term : terms)
        sum += term.derivative({1. - axis, 1. * axis})(
          Complex(point.x, point.y) - term.apex);
      return sum;
    }

    /**
     * That of a harmonic term is the change of its conjugate along the side.
     */
    double
    flux(const unsigned int side) const
    {
      const Complex from = vertex(side), along = vertex(side + 1) - from;
      double        sum = 0;
      for (const LinePoint &q : gauss_rule(20))
        for (unsigned int axis = 0; axis < 2; ++axis)
          sum += q.weight * (axis == 0 ? along.imag() : -along.real()) *
                 smooth.derivative(axis)(to_plane(from + q.t * along));
      for (Term term : terms)
        {
          term.c *= Complex(0, -1);
          sum += term(vertex(side + 1) - term.apex) - term(from - term.apex);
        }
      return sum;
    }

    /**
     * The same solution with a reaction, and Robin's condition for Neumann's.
     */
    Settings
    settings_with_lower_terms() const
    {
      std::string u = smooth_texts[0];
      for (const Term &term : terms)
        u += term.factor != 0 ? term.text() : "";
      std::string robin;
      for (unsigned int i = 0; i < vertices.size(); ++i)
        if (!is_dirichlet[i])
          robin += concatenate(i + 1, ": (2, ", u, "+(", data_on(i), ")/2);");
      Settings all = settings();
      all.insert(all.end(), {{"Boundary/Neumann", ""},
                             {"Boundary/Robin", robin},
                             {"Problem/Reaction", "3"},
                             {"Problem/Right hand side",
                              concatenate(smooth_texts[3], "+3*(", u, ")")}});
      return all;
    }

    double
    factor(const Vec2 corner) const
    {
      for (const Term &term : terms)
        if (norm(to_plane(term.apex) - corner) < 1e-12)
          return term.factor;
      return NAN;
    }

  protected:
    using Complex = std::complex<double>;

    /** Functions, each with its two derivatives and its negative Laplacian. */
    static constexpr std::array<std::array<const char *, 4>, 5> shapes = {
      {{"1", "0", "0", "0"},
       {"x", "1", "0", "0"},
       {"x*y", "y", "x", "0"},
       {"y^2", "0", "2*y", "-2"},
       {"sin(2*x+1)*cos(y)", "2*cos(2*x+1)*cos(y)", "-sin(2*x+1)*sin(y)",
        "5*sin(2*x+1)*cos(y)"}}};

    /**
     * Re c (z / axis)^λ about an apex. The axis points to the center, so the
     * cut lies outside.
     */
    struct Term
    {
      Complex apex;
      Complex axis;
      double  exponent;
      Complex c;
      double  factor;

      double
      operator()(const Complex offset) const
      {
        return (c * std::pow(offset / axis, exponent)).real();
      }

      Term
      derivative(const Complex direction) const
      {
        return {apex, axis, exponent - 1, c * exponent * direction / axis, 0};
      }

      std::string
      text() const
      {
        const std::string x = "(x-" + number(apex.real()) + ")";
        const std::string y = "(y-" + number(apex.imag()) + ")";
        const std::string a = number(axis.real());
        const std::string b = number(axis.imag());
        return concatenate("+", number(std::abs(c)), "*(", x, "^2+", y, "^2)^",
                           number(exponent / 2), "*cos(", number(exponent),
                           "*atan2(", a, "*", y, "-", b, "*", x, ",", a, "*", x,
                           "+", b, "*", y, ")+", number(std::arg(c)), ")");
      }
    };

    static std::string
    number(const double value)
    {
      return internal::format_number("(%.17g)", value);
    }

    static std::string
    list(const std::vector<Complex> &places)
    {
      std::string text;
      for (const Complex place : places)
        text += internal::format_number("%.17g,", place.real()) +
                internal::format_number("%.17g;", place.imag());
      return text;
    }

    static Vec2
    to_plane(const Complex z)
    {
      return {z.real(), z.imag()};
    }

    Complex
    vertex(const unsigned int i) const
    {
      return vertices[i % vertices.size()];
    }

    Complex
    normal(const unsigned int side) const
    {
      const Complex along = vertex(side + 1) - vertex(side);
      return Complex(0, -1) * along / std::abs(along);
    }

    /** The terms of its own ends meet the condition of a side exactly. */
    bool
    ends_side(const Term &term, const unsigned int side) const
    {
      return term.apex == vertex(side) || term.apex == vertex(side + 1);
    }

    Term
    term_at(const unsigned int i)
    {
      const unsigned int before = (i + vertices.size() - 1) % vertices.size();
      const Vec2         first_side = to_plane(vertex(i + 1) - vertex(i));
      const double       angle =
        angle_between(first_side, to_plane(vertex(before) - vertex(i)));
      const double exponent =
        pi / angle / (is_dirichlet[i] == is_dirichlet[before] ? 1 : 2);
      const Complex axis   = -vertex(i) / std::abs(vertex(i));
      const double  size   = random.uniform(0.3, 1.5);
      const double  factor = random.below(2) == 0 ? size : -size;
      // sin(λθ), sin(λ(ω - θ)) or cos(λθ).
      const double phase = is_dirichlet[i]      ? -pi / 2 :
                           is_dirichlet[before] ? pi / 2 - exponent * angle :
                                                  0;
      const double scale = exponent < 2 ? factor : 0;
      return {vertex(i), axis, exponent,
              scale * std::polar(1., exponent * angle_between(first_side,
                                                              to_plane(axis)) +
                                       phase),
              scale};
    }

    std::string
    data_on(const unsigned int side) const
    {
      std::string text =
        is_dirichlet[side] ?
          smooth_texts[0] :
          concatenate(number(normal(side).real()), "*(", smooth_texts[1], ")+",
                      number(normal(side).imag()), "*(", smooth_texts[2], ")");
      for (const Term &term : terms)
        if (term.factor != 0 && !ends_side(term, side))
          text +=
            (is_dirichlet[side] ? term : term.derivative(normal(side))).text();
      return text;
    }

    /** The part of the energy from one end of a side to its middle. */
    double
    half_side(const unsigned int side,
              const Complex      from,
              const Complex      to) const
    {
      // The substitution t^16 smooths the singularity at the end.
      return integrate_adaptively(
        [&](const double t) {
          const Complex step  = (to - from) / 2. * std::pow(t, 16);
          double        value = 2 * smooth(to_plane(from + step));
          double        flux  = 0;
          for (const Term &term : terms)
            {
              const Complex offset = (from - term.apex) + step;
              value +=
                ends_side(term, side) && is_dirichlet[side] ? 0 : term(offset);
              flux += ends_side(term, side) && !is_dirichlet[side] ?
                        0 :
                        term.derivative(normal(side))(offset);
            }
          return value * flux * 8 * std::abs(to - from) * std::pow(t, 15);
        },
        0, 1);
    }

    Random                     random;
    std::vector<Complex>       vertices;
    std::vector<bool>          is_dirichlet;
    std::vector<Term>          terms;
    std::vector<Complex>       points;
    std::array<std::string, 4> smooth_texts = {"0", "0", "0", "0"};
    Formula                    smooth;
  };
} // namespace Testing

#endif
