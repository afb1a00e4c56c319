#include <cornermg/base/text.h>
#include <cornermg/models/problem.h>

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    void
    require_body(const Problem &problem)
    {
      require(n_components(problem.strain) > 1,
              "Displacements, tractions, pressures and symmetry belong to the "
              "equations 'plane stress' and 'plane strain'. Choose one of "
              "these, or another condition.");
    }
  } // namespace

  void
  Problem::set_displacement(const std::string            &part,
                            const std::optional<Formula> &x,
                            const std::optional<Formula> &y)
  {
    require_body(*this);
    require(x || y, "Both components of the displacement on ", quote(part),
            " are free. Leave the part out.");
    BoundaryCondition condition{x && y ? EdgeCondition::dirichlet :
                                         EdgeCondition::sliding,
                                {x.value_or(0), y.value_or(0)}};
    if (!x || !y)
      condition.held_component = x ? 0 : 1;
    set_boundary({part}, condition);
  }

  void
  Problem::set_symmetry(const std::string &part)
  {
    require_body(*this);
    set_boundary({part}, {EdgeCondition::sliding, {0, 0}});
  }

  void
  Problem::add_traction(const std::string &part,
                        const Formula     &x,
                        const Formula     &y)
  {
    require_body(*this);
    std::vector<unsigned int>                      unnamed;
    std::vector<std::pair<unsigned int, Boundary>> sums;
    for (const unsigned int edge : edges_of(part))
      if (boundary_of_edge[edge] == 0)
        unnamed.push_back(edge);
      else
        {
          Boundary sum = boundaries[boundary_of_edge[edge]];
          for (unsigned int c = 0; c < 2; ++c)
            {
              const Formula traction = with_normal(c == 0 ? x : y, edge);
              require(traction.is_zero() || has_given_flux(edge, c),
                      "The load on ", quote(part), " acts on the edge at ",
                      point_on(edge, 0.5), ", which the condition on ",
                      quote(parts[part_of(edge)].name),
                      " holds. Name each edge once, or load only a component "
                      "that is free.");
              sum.data[c] = sum.data[c] + traction;
            }
          sums.emplace_back(edge, sum);
        }
    if (!unnamed.empty())
      set_edges(part, unnamed, {EdgeCondition::neumann, {x, y}});
    for (const auto &[edge, sum] : sums)
      {
        boundary_of_edge[edge] = boundaries.size();
        boundaries.push_back(sum);
      }
    boundaries[0].kind = EdgeCondition::neumann;
  }

  void
  Problem::add_pressure(const std::string &part, const Formula &pressure)
  {
    add_traction(part, -pressure * Formula::normal(0),
                 -pressure * Formula::normal(1));
  }

  Vec2
  Problem::held_direction(const unsigned int edge, const double t) const
  {
    const Vec2 along = direction_on(edge, t);
    return holds(edge, 0) ? Vec2{1, 0} :
           holds(edge, 1) ? Vec2{0, 1} :
                            (1 / norm(along)) * Vec2{along.y, -along.x};
  }
} // namespace CornerMG
