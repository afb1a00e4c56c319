#include <numeric>
#include <tuple>

#include "corners/elastic_wedge.h"

namespace CornerMG::internal
{
  namespace
  {
    using Complex = ElasticWedge::Complex;
    using State   = ElasticWedge::State;

    constexpr Complex i_unit = {0, 1};

    /** Angles and laws that differ by less are the same. */
    constexpr double tolerance = 1e-7;

    bool
    is_free(const EdgeCondition condition)
    {
      return condition == EdgeCondition::neumann ||
             condition == EdgeCondition::robin;
    }

    /** Gauss's elimination with complete pivoting, which shows the rank. */
    class Elimination
    {
    public:
      explicit Elimination(const std::array<State, 4> &matrix)
        : rows(matrix)
      {
        for (unsigned int k = 0; k < 4; ++k)
          {
            unsigned int row = k, column = k;
            for (unsigned int i = k; i < 4; ++i)
              for (unsigned int j = k; j < 4; ++j)
                if (std::abs(entry(i, j)) > std::abs(entry(row, column)))
                  std::tie(row, column) = std::pair(i, j);
            std::swap(rows[k], rows[row]);
            std::swap(columns[k], columns[column]);
            determinant *=
              ((row == k) == (column == k) ? 1. : -1.) * entry(k, k);
            for (unsigned int i = k + 1; i < 4 && entry(k, k) != 0.; ++i)
              {
                const Complex factor = entry(i, k) / entry(k, k);
                for (unsigned int j = 0; j < 4; ++j)
                  rows[i][j] -= factor * rows[k][j];
              }
          }
      }

      /** How far the matrix is from having @p count null vectors. */
      double
      defect(const unsigned int count) const
      {
        return std::abs(entry(4 - count, 4 - count) / entry(0, 0));
      }

      /** Number @p k of those. */
      State
      null_vector(const unsigned int count, const unsigned int k) const
      {
        State x{};
        x[columns[3 - k]] = 1;
        for (unsigned int i = 4 - count; i-- > 0;)
          x[columns[i]] = -std::inner_product(x.begin(), x.end(),
                                              rows[i].begin(), Complex()) /
                          entry(i, i);
        return x;
      }

      Complex determinant = 1;

    private:
      Complex
      entry(const unsigned int i, const unsigned int j) const
      {
        return rows[i][columns[j]];
      }

      std::array<State, 4>        rows;
      std::array<unsigned int, 4> columns = {0, 1, 2, 3};
    };
  } // namespace

  ElasticWedge::Solid::Solid(const Law &law)
    : mu(law[2][2])
    , kappa((law[0][0] + mu) / (law[0][0] - mu))
  {
  }

  bool
  ElasticWedge::is_isotropic(const std::vector<MaterialSector> &sectors)
  {
    return std::all_of(sectors.begin(), sectors.end(),
                       [](const MaterialSector &sector) {
                         const Law &d = sector.law;
                         return std::abs(d[0][0] - d[1][1]) +
                                  std::abs(d[0][2]) + std::abs(d[1][2]) +
                                  std::abs(d[0][0] - d[0][1] - 2 * d[2][2]) <
                                1e-13 * d[0][0];
                       });
  }

  ElasticWedge::ElasticWedge(const std::vector<MaterialSector> &sectors,
                             const EdgeCondition                last,
                             const Vec2                         last_direction)
    : sectors(sectors)
    , conditions{sectors[0].condition, last}
    , held_directions{sectors[0].held_direction, last_direction}
    , angles{0}
  {
    for (const MaterialSector &sector : sectors)
      {
        solids.emplace_back(sector.law);
        angles.push_back(angles.back() + sector.angle);
      }
    const double start = sectors[0].start, whole = angles.back();
    double       offset =
      last == EdgeCondition::interior ?
              angle_between({std::cos(start), std::sin(start)}, {1, 0}) :
              whole / 2;
    for (unsigned int side = 0; side < 2; ++side)
      if (conditions[side] == EdgeCondition::sliding &&
          is_free(conditions[1 - side]))
        {
          const Vec2 ray = {std::cos(start + side * whole),
                            std::sin(start + side * whole)};
          mirror = std::abs(dot(ray, held_directions[side])) < tolerance ?
                     Mirror::symmetric :
                   std::abs(cross(ray, held_directions[side])) < tolerance ?
                     Mirror::antisymmetric :
                     Mirror::none;
          offset = mirror == Mirror::none ? offset : side * whole;
        }
    axis = std::polar(1., start + offset);
    for (double &angle : angles)
      angle -= offset;
    while (home + 1 < sectors.size() && angles[home + 1] < tolerance)
      ++home;

    const auto are_alike = [](const Solid &a, const Solid &b) {
      return std::abs(a.mu / b.mu - 1) + std::abs(a.kappa - b.kappa) <
             tolerance;
    };
    is_notch = mirror != Mirror::none ||
               (is_free(conditions[0]) && is_free(conditions[1]));
    is_crack = is_notch && std::abs(whole - (mirror == Mirror::none ? 2 : 1) *
                                              pi) < tolerance;
    for (std::size_t k = 1; k < sectors.size(); ++k)
      if (!are_alike(solids[k - 1], solids[k]))
        {
          is_notch = false;
          is_crack &= std::abs(angles[k]) < tolerance;
        }
  }

  double
  ElasticWedge::oscillation() const
  {
    const Solid &a = solids.back(), &b = solids.front();
    return is_notch ? 0 :
                      std::log((a.kappa / a.mu + 1 / b.mu) /
                               (b.kappa / b.mu + 1 / a.mu)) /
                        (2 * pi);
  }

  Vec2
  ElasticWedge::on_axes(const Vec2 vector) const
  {
    const Complex turned = Complex(vector.x, vector.y) * std::conj(axis);
    return {turned.real(), turned.imag()};
  }

  State
  ElasticWedge::state_of(const Mode        &mode,
                         const unsigned int sector,
                         const double       theta) const
  {
    const auto [a, b, c, d] = mode.factors[sector];
    const Complex lambda = mode.exponent, w = std::polar(1., 2 * theta);
    const Complex p = std::exp(i_unit * lambda * theta), q = 1. / p;
    const Complex rest       = (lambda * b * w + d) * q,
                  other_rest = (lambda * a / w + c) * p;
    const double  scale      = solids[home].mu / solids[sector].mu;
    const Complex u          = scale * (solids[sector].kappa * a * p - rest);
    const Complex v = scale * (solids[sector].kappa * b * q - other_rest);
    const Complex f = a * p + rest, g = b * q + other_rest;
    return {(u + v) / 2., (u - v) / (2. * i_unit), (f + g) / 2.,
            (f - g) / (2. * i_unit)};
  }

  void
  ElasticWedge::fit(Mode              &mode,
                    const unsigned int sector,
                    const double       theta,
                    const State       &state) const
  {
    const Complex lambda = mode.exponent, w = std::polar(1., 2 * theta);
    const Complex p = std::exp(i_unit * lambda * theta), q = 1. / p;
    const double  scale = solids[sector].mu / solids[home].mu;
    const Complex f     = state[2] + i_unit * state[3],
                  g     = state[2] - i_unit * state[3];
    const Complex a     = (scale * (state[0] + i_unit * state[1]) + f) * q /
                      (solids[sector].kappa + 1);
    const Complex b = (scale * (state[0] - i_unit * state[1]) + g) * p /
                      (solids[sector].kappa + 1);
    mode.factors[sector] = {a, b, (g - b * q) * q - lambda * a / w,
                            (f - a * p) * p - lambda * b * w};
  }

  ElasticWedge::Mode
  ElasticWedge::shoot(const Complex exponent, const State &on_axis) const
  {
    Mode mode{exponent, std::vector<std::array<Complex, 4>>(sectors.size())};
    fit(mode, home, 0, on_axis);
    for (unsigned int k = home + 1; k < sectors.size(); ++k)
      fit(mode, k, angles[k], state_of(mode, k - 1, angles[k]));
    for (unsigned int k = home; k > 0; --k)
      fit(mode, k - 1, angles[k], state_of(mode, k, angles[k]));
    return mode;
  }

  ElasticWedge::Matrix
  ElasticWedge::mismatch(const Complex exponent) const
  {
    Matrix matrix;
    for (unsigned int j = 0; j < 4; ++j)
      {
        State unit{};
        unit[j]                         = 1;
        const Mode                 mode = shoot(exponent, unit);
        const std::array<State, 2> ends = {state_of(mode, 0, angles.front()),
                                           state_of(mode, sectors.size() - 1,
                                                    angles.back())};
        for (unsigned int row = 0; row < 4; ++row)
          {
            const State        &end       = ends[row / 2];
            const EdgeCondition condition = conditions[row / 2];
            const Vec2          d         = on_axes(held_directions[row / 2]);
            const unsigned int  first     = 2 * (row % 2);
            matrix[row][j] = conditions[1] == EdgeCondition::interior ?
                               ends[1][row] - ends[0][row] :
                             condition == EdgeCondition::sliding ?
                               d.x * end[first] + d.y * end[first + 1] :
                               end[(holds_value(condition) ? 0 : 2) + row % 2];
          }
      }
    return matrix;
  }

  Complex
  ElasticWedge::polish(const Complex exponent, const unsigned int count) const
  {
    // Newton's steps, which must stay close to the root that they start at.
    constexpr unsigned int n_steps = 7;
    constexpr double       step = 1e-6, longest = 2e-2;
    const auto             at = [&](const Complex lambda) {
      return Elimination(mismatch(lambda));
    };
    Complex root = exponent, best = exponent;
    for (unsigned int k = 0; k < n_steps; ++k)
      {
        root -= 2 * step * count * at(root).determinant /
                (at(root + step).determinant - at(root - step).determinant);
        root.imag(exponent.imag() == 0 ? 0 : root.imag());
        if (std::abs(root - exponent) < longest &&
            at(root).defect(count) < at(best).defect(count))
          best = root;
      }
    return best;
  }

  std::vector<Complex>
  ElasticWedge::polish(std::vector<Complex> exponents) const
  {
    for (std::size_t k = 0; k < exponents.size(); ++k)
      if (is_crack)
        {
          // Round-off hides a tiny ε, and shows two real roots in its place.
          exponents[k] = {std::floor(exponents[k].real()) + 0.5,
                          std::abs(oscillation())};
          if (k > 0 && exponents[k] == exponents[k - 1] &&
              exponents[k].imag() != 0)
            exponents.erase(exponents.begin() +
                            static_cast<std::ptrdiff_t>(k--));
        }
      else if (k + 1 < exponents.size() &&
               std::abs(exponents[k + 1] - exponents[k]) <
                 least_gap_of_exponents)
        {
          exponents[k] = exponents[k + 1] = polish(exponents[k], 2);
          ++k;
        }
      else
        exponents[k] = polish(exponents[k], 1);
    return exponents;
  }

  std::vector<Complex>
  ElasticWedge::exponents(const double limit) const
  {
    // The round-off of the general solver grows with the bulk modulus, so it
    // gets a capped one, whose roots are close.
    constexpr double            most_bulk = 1000;
    std::vector<MaterialSector> softer    = sectors;
    for (MaterialSector &sector : softer)
      {
        Law &d  = sector.law;
        d[0][1] = d[1][0] = std::min(d[0][1], most_bulk * d[2][2]);
        d[0][0] = d[1][1] = d[0][1] + 2 * d[2][2];
      }
    std::vector<Complex> roots =
      angular_exponents(Strain::symmetric_gradient, softer, conditions[1],
                        limit, held_directions[1]);
    if (!is_crack)
      roots = polish(roots);

    // From a whole root that round-off has moved, Newton's step leads a good
    // part of the way back.
    const auto is_whole = [&](const Complex root) {
      const double distance = std::abs(root - std::round(root.real())),
                   step     = distance / 100;
      const auto at         = [&](const Complex lambda) {
        return Elimination(mismatch(lambda)).determinant;
      };
      return distance < 1e-4 ||
             (distance < 0.1 &&
              (is_crack ||
               2 * step * std::abs(at(root)) >
                 0.1 * distance * std::abs(at(root + step) - at(root - step))));
    };
    roots.erase(std::remove_if(roots.begin(), roots.end(), is_whole),
                roots.end());
    return is_crack ? polish(roots) : roots;
  }

  std::vector<State>
  ElasticWedge::solutions(const Complex      exponent,
                          const unsigned int count) const
  {
    const Elimination  elimination(mismatch(exponent));
    std::vector<State> states;
    for (unsigned int k = 0;
         k < count && elimination.defect(count) < 10 * tolerance; ++k)
      states.push_back(elimination.null_vector(count, k));
    return states;
  }

  State
  ElasticWedge::with_traction(const Complex exponent,
                              const Complex x,
                              const Complex y) const
  {
    const Matrix  m      = mismatch(exponent);
    const Complex first  = -m[0][2] * x - m[0][3] * y,
                  second = -m[1][2] * x - m[1][3] * y;
    const Complex size   = m[0][0] * m[1][1] - m[0][1] * m[1][0];
    return {(first * m[1][1] - second * m[0][1]) / size,
            (second * m[0][0] - first * m[1][0]) / size, x, y};
  }

  CornerModes::Place
  ElasticWedge::place(const unsigned int sector, const Vec2 way) const
  {
    const Vec2   z      = on_axes(way);
    const double square = dot(z, z), theta = std::atan2(z.y, z.x);
    const double middle = (angles[sector] + angles[sector + 1]) / 2;
    return {sector,
            {std::log(square) / 2,
             theta + 2 * pi * std::round((middle - theta) / (2 * pi))},
            {z.x / square, -z.y / square}};
  }

  PointValues
  ElasticWedge::evaluate(const Mode               &mode,
                         const CornerModes::Place &place) const
  {
    const auto [a, b, c, d] = mode.factors[place.sector];
    const auto [mu, kappa]  = solids[place.sector];
    const Complex lambda = mode.exponent, inverse = place.inverse;
    const Complex p   = std::exp(lambda * place.logarithm);
    const Complex q   = lambda.imag() == 0 ?
                          std::conj(p) :
                          std::exp(lambda * std::conj(place.logarithm));
    const Complex w   = std::conj(inverse * inverse) / std::norm(inverse);
    const Complex bwq = b * w * q, apw = a * p * std::conj(w);
    // The displacement as a complex number, and its derivatives by z and by the
    // conjugate.
    const Complex u = axis / (4 * mu) *
                      (kappa * a * p - lambda * bwq - d * q +
                       std::conj(kappa * b * q - lambda * apw - c * p));
    const Complex by_z = inverse / (4 * mu) *
                         (lambda * (kappa * a * p - bwq) +
                          std::conj(lambda * (kappa * b * q - apw)));
    const Complex by_conjugate =
      -axis * axis * std::conj(inverse) / (4 * mu) *
      (lambda * ((lambda - 1.) * bwq + d * q) +
       std::conj(lambda * ((lambda - 1.) * apw + c * p)));
    const Complex by_x = by_z + by_conjugate,
                  by_y = i_unit * (by_z - by_conjugate);
    return {{{u.real(), {by_x.real(), by_y.real()}, {}},
             {u.imag(), {by_x.imag(), by_y.imag()}, {}}}};
  }
} // namespace CornerMG::internal
