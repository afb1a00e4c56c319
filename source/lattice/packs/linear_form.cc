#include "lattice/packs/law_terms.h"
#include "lattice/packs/linear_form.h"
#include "models/constant_shape.h"

namespace CornerMG::internal
{
  namespace
  {
    class MethodForm : public LinearForm
    {
    public:
      explicit MethodForm(std::shared_ptr<const Discretization> discretization)
        : method(std::move(discretization))
        , problem(method->problem())
      {
        n_components          = CornerMG::n_components(problem.strain);
        annihilates_constants = method->form().annihilates_constants;
        is_singular           = method->is_singular();
        is_plain = annihilates_constants && method->form().is_standard &&
                   problem.has_piecewise_constant_coefficient();
        for (const auto [vertex, component] : method->free_body().pins)
          pins.emplace_back(vertex, along_axis(component));
        for (const Material &material : problem.materials())
          factors.push_back({FormulaEvaluator({material.stiffness}),
                             FormulaEvaluator({material.reaction}),
                             has_constant_shape(material) ?
                               std::vector<LawTerm>() :
                               split_law(material, problem.strain)});
      }

      Restraint
      restraint(const unsigned int coarse_edge) const override
      {
        Restraint result;
        for (unsigned int c = 0; c < n_components; ++c)
          if (method->holds(coarse_edge, method->element().nodes[0], c))
            result.add(along_axis(c));
        return result;
      }

      LocalMatrix
      cell_matrix(const FineCell &cell) const override
      {
        if (is_plain)
          return linear_stiffness(problem.strain,
                                  problem.law(cell.coarse_cell,
                                              cell.triangle.origin),
                                  cell.triangle);
        const auto lock = lock_method();
        if (n_components == 1)
          return method->cell_matrix(cell);
        LocalMatrix matrix{};
        method->add_cell_terms(element_cell(cell), matrix);
        return matrix;
      }

      bool
      varies(const unsigned int coarse_cell) const override
      {
        return !problem.has_constant_law(coarse_cell) ||
               !problem.material(coarse_cell).reaction.is_constant();
      }

      /** The rules are those of Discretization::add_cell_terms(). */
      std::vector<Term>
      terms(const FineCell &cell) const override
      {
        const Material &material = problem.material(cell.coarse_cell);
        const auto &[stiffness, reaction, entries] =
          factors[problem.material_number(cell.coarse_cell)];
        if (!method->form().is_standard)
          return {};
        std::vector<Term> result;
        if (has_constant_shape(material))
          result.push_back(
            {linear_stiffness(problem.strain,
                              problem.shape(cell.coarse_cell,
                                            cell.triangle.origin),
                              cell.triangle),
             &stiffness,
             triangle_rule(material.stiffness.is_constant() ? 0 : 2), true});
        for (const auto &[law, factor, has_any_sign] : entries)
          result.push_back(
            {linear_stiffness(problem.strain, law, cell.triangle), &factor,
             triangle_rule(2), true, false, has_any_sign});
        if (result.empty() || material.reaction.is_zero())
          return result;
        for (const auto &[point, weight] :
             triangle_rule(material.reaction.is_constant() ? 2 : 4))
          {
            const std::array<double, 3> shapes = {1 - point.x - point.y,
                                                  point.x, point.y};
            LocalMatrix                 mass{};
            for (unsigned int i = 0; i < 3 * n_components; ++i)
              for (unsigned int v = 0; v < 3; ++v)
                mass[i][i / 3 * 3 + v] =
                  weight * cell.triangle.area() * shapes[i % 3] * shapes[v];
            result.push_back({mass, &reaction, {{point, 1}}, false});
          }
        return result;
      }

      bool
      has_edge_terms(const unsigned int coarse_edge) const override
      {
        return method->has_edge_terms(coarse_edge);
      }

      bool
      has_wide_edge_terms(const unsigned int coarse_edge) const override
      {
        if (!has_edge_terms(coarse_edge) ||
            problem.condition(coarse_edge) == EdgeCondition::robin)
          return false;
        const CellPart side = problem.topology.edges[coarse_edge].faces[0];
        const FineFace face = {{problem.mesh.triangle(side.cell), side.cell, 0},
                               side.number};
        return problem.slides_weakly(coarse_edge) ||
               method->weak_dirichlet(face, problem.point_on(coarse_edge, 0.5))
                   .flux != 0;
      }

      LocalMatrix
      edge_matrix(const FineFace    &face,
                  const unsigned int coarse_edge) const override
      {
        const auto  lock = lock_method();
        LocalMatrix matrix{};
        method->add_edge_terms(element_cell(face.cell), face.number,
                               coarse_edge, matrix);
        return matrix;
      }

    private:
      ElementCell
      element_cell(const FineCell &cell) const
      {
        return {method->element(), cell, n_components};
      }

      Restraint
      along_axis(const unsigned int component) const
      {
        return {n_components == 1 ? Restraint::Kind::all :
                                    Restraint::Kind::along,
                component == 0 ? Vec2{1, 0} : Vec2{0, 1}};
      }

      std::shared_ptr<const Discretization> method;
      const Problem                        &problem;

      /** Whether each cell has the stiffness of a constant law, and no more. */
      bool is_plain = false;

      struct Factors
      {
        FormulaEvaluator stiffness, reaction;

        /** Where the shape of the law varies too. */
        std::vector<LawTerm> entries;
      };

      /** Those of each material. */
      std::vector<Factors> factors;
    };
  } // namespace

  void
  Restraint::add(const Restraint &other)
  {
    // Edges in one line differ in direction by the round-off of their ends.
    constexpr double least_angle = 1e-14;
    if (kind == Kind::none)
      *this = other;
    else if (other.kind == Kind::all ||
             (other.kind == Kind::along &&
              std::abs(cross(direction, other.direction)) > least_angle))
      kind = Kind::all;
  }

  std::unique_lock<std::mutex>
  lock_method()
  {
    static std::mutex mutex;
    return std::unique_lock(mutex);
  }

  LocalMatrix
  linear_stiffness(const Strain strain, const Law &law, const Triangle &cell)
  {
    const std::array<Vec2, 3> gradients = {cell.gradient({-1, -1}),
                                           cell.gradient({1, 0}),
                                           cell.gradient({0, 1})};
    const auto                strain_at = [&](const unsigned int i) {
      return strain_of(strain, {0, gradients[i % 3], {}}, i / 3);
    };
    LocalMatrix matrix{};
    for (unsigned int i = 0; i < 3 * n_components(strain); ++i)
      for (unsigned int j = 0; j <= i; ++j)
        matrix[i][j] = matrix[j][i] =
          cell.area() * contract(stress_of(law, strain_at(i)), strain_at(j));
    return matrix;
  }

  std::shared_ptr<const LinearForm>
  make_linear_form(std::shared_ptr<const Discretization> method)
  {
    return std::make_shared<MethodForm>(std::move(method));
  }
} // namespace CornerMG::internal
