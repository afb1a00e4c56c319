#include <cornermg/base/text.h>
#include <cornermg/models/free_body.h>

#include <tuple>

#include "models/support.h"

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    /**
     * Takes from a vector its parts along some orthonormal ones, and gives the
     * length of the rest.
     */
    double
    reduce(StrainVector &vector, const std::vector<StrainVector> &basis)
    {
      for (unsigned int pass = 0; pass < 2; ++pass)
        for (const StrainVector &unit : basis)
          {
            const double share = contract(vector, unit);
            for (unsigned int k = 0; k < 3; ++k)
              vector[k] -= share * unit[k];
          }
      return std::sqrt(contract(vector, vector));
    }

    /**
     * Add to @p basis the candidate that stands out the most, if it does by
     * more than round-off or rounded coordinates would. Return its number, or
     * no_index.
     */
    unsigned int
    extend(std::vector<StrainVector> &basis,
           std::vector<StrainVector>  candidates)
    {
      double       longest = 1e-7;
      unsigned int best    = no_index;
      for (unsigned int k = 0; k < candidates.size(); ++k)
        if (const double length = reduce(candidates[k], basis);
            length > 1.001 * longest)
          std::tie(longest, best) = std::pair(length, k);
      if (best != no_index)
        basis.push_back({candidates[best][0] / longest,
                         candidates[best][1] / longest,
                         candidates[best][2] / longest});
      return best;
    }

    /** The two shifts and the turn about the centroid, each of norm one. */
    std::array<RigidMotion, 3>
    all_motions(const Problem &problem)
    {
      const Vec2 origin = problem.mesh.vertices[0];
      double     area = 0, square = 0;
      Vec2       moment;
      // Curves need many points, and straight cells few.
      sample_cells(problem, problem.has_curves() ? 4 : 1,
                   problem.has_curves() ? 14 : 2,
                   [&](unsigned int /*cell*/, const Vec2 point,
                       const double weight) {
                     area += weight;
                     moment = moment + weight * (point - origin);
                     square += weight * dot(point - origin, point - origin);
                   });
      const Vec2   center = origin + (1 / area) * moment;
      const double shift  = 1 / std::sqrt(area);
      return {
        {{center, {shift, 0}, 0},
         {center, {0, shift}, 0},
         {center, {}, 1 / std::sqrt(square - dot(moment, moment) / area)}}};
    }
  } // namespace

  std::array<Formula, 2>
  RigidMotion::formulas() const
  {
    return {shift.x + turn * (center.y - Formula::y()),
            shift.y + turn * (Formula::x() - center.x)};
  }

  FreeBody::FreeBody(const Problem &problem)
  {
    if (n_components(problem.strain) == 1)
      return;
    const std::vector<std::vector<Hold>> holds =
      find_holds(problem, problem.topology.components());
    if (holds.size() > 1)
      return;
    const std::array<RigidMotion, 3> all  = all_motions(problem);
    const double                     unit = all[0].shift.x;
    std::vector<StrainVector>        rows, basis;
    for (const Hold &hold : holds[0])
      rows.push_back({hold.along.x, hold.along.y,
                      dot(hold.along, all[2](hold.point)) / unit});
    while (basis.size() < 3 && extend(basis, rows) != no_index)
      {
      }
    while (basis.size() < 3)
      {
        extend(basis, {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}});
        const auto [x, y, turn] = basis.back();
        motions.push_back(
          {all[0].center, unit * Vec2{x, y}, turn * all[2].turn});
      }

    rows.assign(motions.empty() ? 0 : 2 * problem.mesh.vertices.size(), {});
    for (std::size_t k = 0; k < motions.size(); ++k)
      for (std::size_t v = 0; v < problem.mesh.vertices.size(); ++v)
        if (problem.topology.vertex_cells[v].cell != no_index)
          {
            rows[2 * v][k]     = motions[k](problem.mesh.vertices[v]).x / unit;
            rows[2 * v + 1][k] = motions[k](problem.mesh.vertices[v]).y / unit;
          }
    for (basis.clear(); pins.size() < motions.size();)
      {
        const unsigned int row = extend(basis, rows);
        pins.push_back({row / 2, row % 2});
      }
  }

  Integral
  FreeBody::work(const Problem &problem, const RigidMotion &motion)
  {
    // Each component of a load counts for the size, even if it does no work.
    const auto inside = [&](const unsigned int n) {
      Integral sum;
      sample_cells(problem, n, 14,
                   [&](const unsigned int cell, const Vec2 point,
                       const double weight) {
                     const std::vector<Formula> &f =
                       problem.material(cell).load;
                     const Vec2 force = {f[0](point), f[1](point)};
                     sum.value += weight * dot(force, motion(point));
                     sum.size += weight * norm(force) * norm(motion(point));
                   });
      return sum;
    };
    Integral sum;
    if (std::any_of(problem.materials().begin(), problem.materials().end(),
                    [](const Material &m) {
                      return !m.load[0].is_zero() || !m.load[1].is_zero();
                    }))
      {
        const auto n = static_cast<unsigned int>(std::ceil(std::sqrt(
          100. / static_cast<double>(problem.mesh.triangles.size()))));
        sum          = inside(2 * n);
        sum.error    = std::abs(sum.value - inside(n).value);
      }
    for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
      for (unsigned int c = 0; c < 2; ++c)
        if (const Formula &traction = problem.boundary_data(e, c);
            problem.has_given_flux(e, c) && !traction.is_zero())
          {
            const auto along = [&](const double t, const bool is_size) {
              const Vec2   point = problem.point_on(e, t), way = motion(point);
              const double force = problem.on_edge(traction, e, point) *
                                   norm(problem.direction_on(e, t));
              return is_size ? std::abs(force) * norm(way) :
                               force * (c == 0 ? way.x : way.y);
            };
            double size = 0;
            for (const LinePoint &q : gauss_rule(8))
              size += q.weight * along(q.t, true);
            // The substitution flattens a singularity at either end.
            const Integral part = estimate_integral(
              [&](const double s) {
                return 6 * s * (1 - s) * along(s * s * (3 - 2 * s), false);
              },
              0, 1, size, traction.is_constant() ? 1 : 1e-2);
            sum = {sum.value + part.value, sum.error + part.error,
                   sum.size + part.size};
          }
    return sum;
  }

  void
  internal::require_balance(const Problem &problem)
  {
    // Coordinates and loads are often given to six digits.
    constexpr double      tolerance = 1e-5;
    const FreeBody        body(problem);
    std::vector<Integral> works;
    double                size = 0;
    for (const RigidMotion &motion : body.motions)
      size = std::max(size,
                      works.emplace_back(FreeBody::work(problem, motion)).size);
    for (std::size_t k = 0; k < works.size(); ++k)
      if (std::abs(works[k].value) > tolerance * size + 5 * works[k].error)
        {
          const auto [center, shift, turn] = body.motions[k];
          const bool is_shift =
            std::abs(turn) * problem.mesh.length_scale() < 1e-6 * norm(shift);
          const auto rounded = [](const Vec2 v, const double unit) {
            return Vec2{std::abs(v.x) < 1e-9 * unit ? 0 : v.x,
                        std::abs(v.y) < 1e-9 * unit ? 0 : v.y};
          };
          fail("The supports leave the body free to ",
               is_shift ?
                 concatenate("move in the direction ",
                             rounded((1 / norm(shift)) * shift, 1),
                             ", and the loads have a net force of ") :
                 concatenate("turn about ",
                             rounded(center +
                                       (1 / turn) * Vec2{-shift.y, shift.x},
                                     problem.mesh.length_scale()),
                             ", and the loads have a net moment of "),
               format_number("%.6g",
                             works[k].value / (is_shift ? norm(shift) : turn)),
               " there. Balance the loads, or stop that motion with "
               "Boundary/Displacement or Boundary/Symmetry.",
               std::abs(works[k].value) < 1e-2 * size ?
                 " If the imbalance comes from rounded numbers, give more "
                 "digits." :
                 "");
        }
  }

  void
  Problem::balance_loads()
  {
    std::array<Formula, max_components> sum = inertia;
    for (const RigidMotion &motion : FreeBody(*this).motions)
      if (const Integral work = FreeBody::work(*this, motion);
          std::abs(work.value) > work.error + 1e-14 * work.size)
        for (unsigned int c = 0; c < 2; ++c)
          sum[c] = sum[c] - work.value * motion.formulas()[c];
    is_stale |=
      !sum[0].is_shared_with(inertia[0]) || !sum[1].is_shared_with(inertia[1]);
    inertia = sum;
    media();
  }
} // namespace CornerMG
