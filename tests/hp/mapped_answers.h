#ifndef cornermg_tests_hp_mapped_answers_h
#define cornermg_tests_hp_mapped_answers_h

#include <regex>

#include "app/known_answers.h"

namespace Testing
{
  /**
   * A KnownAnswer in the plane of w, carried to that of z by w = ζ / (1 - ε ζ)
   * with ζ = (z - shift) / scale. With ε, all sides become arcs. The energy,
   * the fluxes and the values stay, and a factor grows by |w'|^λ. The shift is
   * up to a thousand times the size, or 30,000 times the shortest side.
   */
  class MappedAnswer : public KnownAnswer
  {
  public:
    explicit MappedAnswer(const unsigned int seed)
      : KnownAnswer(seed, seed % 5 < 2)
      , scale(std::pow(10, random.uniform(-6, 6)))
      , shift(
          std::polar(scale *
                       std::pow(10, random.uniform(-1, seed % 5 < 2 ? 1.5 : 3)),
                     random.uniform(0, 2 * pi)))
      , bend(seed % 7 < 3 ? random.uniform(0.1, 0.3) : 0)
    {
    }

    Settings
    mapped_settings() const
    {
      const std::string a =
        "((x-" + number(shift.real()) + ")/" + number(scale) + ")";
      const std::string b =
        "((y-" + number(shift.imag()) + ")/" + number(scale) + ")";
      const std::string e = number(bend);
      const std::string divisor =
        concatenate("((1-", e, "*", a, ")^2+(", e, "*", b, ")^2)");
      const std::string stretch =
        concatenate("/(", number(scale), "*", divisor, ")");
      const auto in_z = [&](std::string text) {
        text =
          std::regex_replace(std::regex_replace(text, std::regex("x"), "X"),
                             std::regex("y"), "Y");
        text = std::regex_replace(text, std::regex("X"),
                                  concatenate("((", a, "-", e, "*(", a, "^2+",
                                              b, "^2))/", divisor, ")"));
        return "(" +
               std::regex_replace(text, std::regex("Y"),
                                  concatenate("(", b, "/", divisor, ")")) +
               ")";
      };
      std::array<std::string, 2> conditions;
      std::string                polygon;
      for (unsigned int i = 0; i < vertices.size(); ++i)
        {
          conditions[is_dirichlet[i] ? 0 : 1] +=
            concatenate(i + 1, ": ", in_z(data_on(i)),
                        is_dirichlet[i] ? "" : stretch, ";");
          polygon += list({to_z(vertex(i))}) +
                     (bend > 0 ? "arc " + list({center_of(i)}) : "");
        }
      std::vector<Complex> places(points.size());
      std::transform(points.begin(), points.end(), places.begin(),
                     [&](const Complex w) { return to_z(w); });
      return {{"Mesh/Domain", "polygon"},
              {"Mesh/Polygon", polygon},
              {"Output/Points", list(places)},
              {"Problem/Right hand side",
               concatenate(in_z(smooth_texts[3]), stretch, stretch)},
              {"Boundary/Dirichlet", conditions[0]},
              {"Boundary/Neumann", conditions[1]}};
    }

    /** Each result with its name and its true value. */
    std::vector<std::tuple<std::string, Estimate, double>>
    compare(const Results &results) const
    {
      std::vector<std::tuple<std::string, Estimate, double>> all = {
        {"energy", results.extrapolated_energy.value(), energy()}};
      for (std::size_t i = 0; i < points.size(); ++i)
        {
          const Vec2    w        = to_plane(points[i]);
          const Complex gradient = std::conj(slope(points[i])) *
                                   Complex(derivative(w, 0), derivative(w, 1));
          all.insert(all.end(),
                     {{"value", results.extrapolated_point_values[i], value(w)},
                      {"gradient", results.extrapolated_point_gradients[i][0],
                       gradient.real()},
                      {"gradient", results.extrapolated_point_gradients[i][1],
                       gradient.imag()}});
        }
      for (const CornerResult &corner : results.corners)
        for (const Term &term : terms)
          if (norm(to_plane(to_z(term.apex)) - corner.point) == 0)
            {
              all.emplace_back("factor", corner.intensity_factor.value(),
                               term.factor *
                                 std::pow(std::abs(slope(term.apex)),
                                          term.exponent));
              for (std::size_t k = 1; k < corner.terms.size(); ++k)
                all.emplace_back("further term",
                                 Estimate{corner.terms[k].coefficient,
                                          corner.terms[k].error},
                                 0);
            }
      for (unsigned int i = 0; i < vertices.size(); ++i)
        all.emplace_back("flux", part_of(results, std::to_string(i + 1)).flux,
                         flux(i));
      return all;
    }

    /**
     * The share of a true value that the rounding of the vertices leaves open.
     */
    double
    rounding() const
    {
      double shortest = 1;
      for (unsigned int i = 0; i < vertices.size(); ++i)
        shortest = std::min(shortest, std::abs(vertex(i + 1) - vertex(i)));
      return 1e-12 + 1e-15 * (1 + std::abs(shift) / scale) / shortest;
    }

  private:
    Complex
    to_z(const Complex w) const
    {
      return shift + scale * w / (1. + bend * w);
    }

    /** The derivative of w by z. */
    Complex
    slope(const Complex w) const
    {
      return std::pow(1. + bend * w, 2) / scale;
    }

    /** The circle of a side passes through the image of infinity, too. */
    Complex
    center_of(const unsigned int side) const
    {
      const Complex a = vertex(side) / (1. + bend * vertex(side)) - 1 / bend;
      const Complex b =
        vertex(side + 1) / (1. + bend * vertex(side + 1)) - 1 / bend;
      return shift +
             scale * (1 / bend + (std::norm(a) * b - std::norm(b) * a) /
                                   (std::conj(a) * b - std::conj(b) * a));
    }

    double  scale;
    Complex shift;
    double  bend;
  };
} // namespace Testing

#endif
