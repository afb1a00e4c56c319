#include <cornermg/base/compatibility.h>
#include <cornermg/base/deal_ii.h>
#include <cornermg/base/exceptions.h>
#include <cornermg/fe/fe_morley.h>
#include <cornermg/fe/fe_simplex_hierarchical.h>

#include <deal.II/fe/fe_system.h>

#include "fe/element_layout.h"
#include "fe/hierarchical_basis.h"

namespace CornerMG::internal
{
  namespace
  {
    /**
     * Smaller entries are the round-off of a zero, and would fill the matrix.
     */
    constexpr double least_entry = 1e-11;

    /** The faces that have unknown @p i of a scalar element. */
    std::bitset<4>
    faces_with(const dealii::FiniteElement<2> &fe, const unsigned int i)
    {
      const auto     cell = fe.reference_cell();
      std::bitset<4> faces;
      if (i < fe.get_first_line_index())
        {
          // The vertices of the faces, in deal.II's numbering.
          constexpr std::array<std::array<unsigned int, 2>, 4> of_square = {
            {{0, 2}, {1, 3}, {0, 1}, {2, 3}}};
          const unsigned int v = i / fe.n_dofs_per_vertex();
          for (const unsigned int f : cell.face_indices())
            faces[f] = cell.is_simplex() ?
                         v == f || v == (f + 1) % 3 :
                         v == of_square[f][0] || v == of_square[f][1];
        }
      else if (const unsigned int on_lines = i - fe.get_first_line_index();
               on_lines < cell.n_faces() * fe.n_dofs_per_line())
        faces[on_lines / fe.n_dofs_per_line()] = true;
      return faces;
    }

    /**
     * Whether unknown @p i of a scalar element is the value at a point.
     * `FE_Q_DG0` and `FE_Q_Bubbles` have support points that are not.
     */
    bool
    is_point_value(const dealii::FiniteElement<2> &fe, const unsigned int i)
    {
      if (fe.n_components() > 1 || !fe.has_support_points())
        return false;
      for (unsigned int j = 0; j < fe.n_dofs_per_cell(); ++j)
        if (std::abs(fe.shape_value(j, fe.get_unit_support_points()[i]) -
                     (i == j ? 1 : 0)) > 1e-8)
          return false;
      return true;
    }

    /**
     * The center of the vertex, face or cell that has a hierarchical unknown.
     */
    Vec2
    center_of(const unsigned int degree, const unsigned int i)
    {
      return i < 3 ? reference_vertices[i] :
             i < 3 * degree ?
                     reference_face_point((i - 3) / (degree - 1), 0.5) :
                     Vec2{1. / 3, 1. / 3};
    }

    /**
     * A lower bound on the unknowns of @p n_cells cells: two cells at most
     * share a line, and Euler's formula then bounds the vertices.
     */
    double
    fewest_dofs(const dealii::FiniteElement<2> &fe, const double n_cells)
    {
      const double lines_per_cell = fe.reference_cell().n_faces() / 2.;
      return n_cells *
             (fe.n_dofs_per_quad() + lines_per_cell * fe.n_dofs_per_line() +
              (lines_per_cell - 1) * fe.n_dofs_per_vertex());
    }
  } // namespace

  const dealii::FiniteElement<2> &
  only_element_of(const dealii::DoFHandler<2> &dof_handler)
  {
    require(dof_handler.has_active_dofs(),
            "The DoFHandler has no unknowns. Call distribute_dofs() first.");
    require(dof_handler.get_fe_collection().size() == 1, "The DoFHandler has ",
            dof_handler.get_fe_collection().size(),
            " elements. CornerMG needs the same one on all cells.");
    const dealii::FiniteElement<2> &fe = dof_handler.get_fe();
    const dealii::Triangulation<2> &triangulation =
      dof_handler.get_triangulation();
    for (const auto &shape : triangulation.get_reference_cells())
      require(shape == fe.reference_cell(), "The element ", fe.get_name(),
              " does not fit the shape of the cells. Take FE_SimplexP and the "
              "like for triangles, and FE_Q for quadrilaterals.");
    require(dof_handler.n_dofs() >=
              fewest_dofs(fe, triangulation.n_global_active_cells()),
            "The unknowns are those of a coarser mesh. Call distribute_dofs() "
            "after each refinement.");
    return fe;
  }

  ElementLayout::ElementLayout(const dealii::FiniteElement<2> &fe)
    : fe(fe)
  {
    for (unsigned int i = 0; i < fe.n_dofs_per_cell(); ++i)
      {
        const dealii::FiniteElement<2> *base  = &fe;
        unsigned int                    index = i;
        while (dynamic_cast<const dealii::FESystem<2> *>(base) != nullptr)
          {
            const auto [copy, index_in_base] =
              base->system_to_base_index(index);
            base  = &base->base_element(copy.first);
            index = index_in_base;
          }
        const bool is_morley = dynamic_cast<const FE_Morley *>(base) != nullptr;
        const bool is_hierarchical =
          dynamic_cast<const FE_SimplexHierarchical *>(base) != nullptr;
        if (Compatibility::systems_ignore_line_orientation && base != &fe &&
            !is_hierarchical && base->n_dofs_per_line() > 1 &&
            fe.reference_cell().is_simplex())
          fail("This version of deal.II makes an FESystem of ",
               base->get_name(),
               " discontinuous across edges. Take degree 2, "
               "FE_SimplexHierarchical, or deal.II 9.7 or "
               "later.");
        if (!is_morley && !is_hierarchical && !is_point_value(*base, index))
          fail(
            "The element ", base->get_name(),
            " is not given by its values at support points. Use one that is, "
            "such as FE_SimplexP or FE_SimplexDGP, or FE_Morley, "
            "FE_SimplexHierarchical, or an "
            "FESystem of these.");
        unknowns.push_back(
          {base, index, fe.system_to_component_index(i).first,
           is_morley       ? Element::morley().nodes[index].reference_point() :
           is_hierarchical ? center_of(base->degree, index) :
                             to_vec2(base->get_unit_support_points()[index]),
           faces_with(*base, index), is_morley, is_hierarchical});
        has_slopes = has_slopes || is_morley;
        has_signs  = has_signs || is_hierarchical;
        if (unknowns.back().faces.any() &&
            !base->conforms(dealii::FiniteElementData<2>::H1))
          is_single_valued = false;
      }
  }

  double
  ElementLayout::Unknown::sign_on(const Triangle &cell) const
  {
    return is_hierarchical ? Hierarchical::sign(base->degree, index, cell) : 1;
  }

  CellInterpolation::CellInterpolation(const ElementLayout &from,
                                       const ElementLayout &to)
    : from(from)
    , to(to)
  {
    require(from.fe.n_components() == to.fe.n_components(), "The element ",
            from.fe.get_name(), " has ", from.fe.n_components(),
            " components and ", to.fe.get_name(), " has ", to.fe.n_components(),
            ". Make them agree.");
  }

  const dealii::FullMatrix<double> &
  CellInterpolation::matrix(const Triangle &cell, const ChildPlace &part)
  {
    if (!from.has_signs && !to.has_signs)
      return unsigned_matrix(cell, part);
    with_signs = unsigned_matrix(cell, part);
    std::vector<double> signs;
    signs.reserve(from.unknowns.size());
    for (const ElementLayout::Unknown &source : from.unknowns)
      signs.push_back(source.sign_on(cell));
    for (unsigned int i = 0; i < with_signs.m(); ++i)
      {
        const double sign = to.unknowns[i].sign_on(cell.part(part.straight));
        for (unsigned int j = 0; j < with_signs.n(); ++j)
          with_signs(i, j) *= sign * signs[j];
      }
    return with_signs;
  }

  const dealii::FullMatrix<double> &
  CellInterpolation::unsigned_matrix(const Triangle   &cell,
                                     const ChildPlace &part)
  {
    // Regular refinement repeats a few places. A distorted mesh has no end of
    // them.
    constexpr std::size_t most_known = 1024;
    if (!from.has_slopes && !to.has_slopes)
      {
        const auto &[a, b, c]           = part.mapped;
        const std::array<double, 6> key = {a.x, a.y, b.x, b.y, c.x, c.y};
        if (const auto found = known.find(key); found != known.end())
          return found->second;
        if (known.size() == most_known)
          known.clear();
        compute(cell, part, known[key]);
        return known[key];
      }
    compute(cell, part, latest);
    return latest;
  }

  void
  CellInterpolation::compute(const Triangle             &cell,
                             const ChildPlace           &part,
                             dealii::FullMatrix<double> &result) const
  {
    const Basis morley =
      from.has_slopes ? Element::morley().basis(cell) : Basis();
    result.reinit(to.unknowns.size(), from.unknowns.size());
    for (unsigned int i = 0; i < result.m(); ++i)
      for (unsigned int j = 0; j < result.n(); ++j)
        {
          const ElementLayout::Unknown &target = to.unknowns[i];
          const ElementLayout::Unknown &source = from.unknowns[j];
          if (target.component != source.component || target.is_hierarchical ||
              source.is_hierarchical)
            continue;

          // Morley's functions live on the straight triangle, whatever the
          // mapping.
          const Place &place =
            source.is_morley || target.is_morley ? part.straight : part.mapped;
          const Vec2 point =
            Triangle::from_vertices(place[0], place[1], place[2])
              .point(target.point);
          double entry = 0;
          if (target.is_slope())
            entry =
              dot(edge_normal(cell.part(place), target.slope_face()),
                  source.is_morley ?
                    morley[source.index].gradient(cell, point) :
                    cell.gradient(to_vec2(
                      source.base->shape_grad(source.index, to_point(point)))));
          else
            entry = source.is_morley ?
                      morley[source.index].value(point) :
                      source.base->shape_value(source.index, to_point(point));
          result(i, j) = std::abs(entry) < least_entry ? 0 : entry;
        }
    if (from.has_signs || to.has_signs)
      compute_by_moments(cell, part, result);
  }

  void
  CellInterpolation::compute_by_moments(
    const Triangle             &cell,
    const ChildPlace           &part,
    dealii::FullMatrix<double> &result) const
  {
    const Triangle place =
      Triangle::from_vertices(part.mapped[0], part.mapped[1], part.mapped[2]);
    // All shape functions at some points of the part.
    const auto tabulate = [&](const std::vector<Vec2> &points) {
      DenseMatrix table(points.size(), from.unknowns.size());
      for (std::size_t q = 0; q < points.size(); ++q)
        {
          const Vec2              point = place.point(points[q]);
          std::vector<PointValue> shapes;
          for (std::size_t j = 0; j < from.unknowns.size(); ++j)
            {
              const ElementLayout::Unknown &source = from.unknowns[j];
              if (source.is_hierarchical &&
                  shapes.size() != source.base->n_dofs_per_cell())
                shapes = Hierarchical::evaluate(source.base->degree, point);
              table[q][j] =
                source.is_hierarchical ?
                  shapes[source.index].value :
                source.is_morley ?
                  Element::morley().basis(cell)[source.index].value(point) :
                  source.base->shape_value(source.index, to_point(point));
            }
        }
      return table;
    };
    std::map<unsigned int, DenseMatrix> of_degree;
    for (unsigned int i = 0; i < result.m(); ++i)
      {
        const ElementLayout::Unknown &target = to.unknowns[i];
        const DenseMatrix             at_node =
          target.is_hierarchical ? DenseMatrix() : tabulate({target.point});
        if (target.is_hierarchical && of_degree.count(target.base->degree) == 0)
          {
            const auto &[points, weights] =
              Hierarchical::Moments::of_degree(target.base->degree);
            DenseMatrix &rows = of_degree[target.base->degree];
            rows.reinit(weights.n_rows(), result.n());
            rows.add_product(weights, tabulate(points));
          }
        const double *const row =
          target.is_hierarchical ?
            of_degree[target.base->degree][target.index] :
            at_node[0];
        for (unsigned int j = 0; j < result.n(); ++j)
          if (const ElementLayout::Unknown &source = from.unknowns[j];
              source.component == target.component &&
              (source.is_hierarchical || target.is_hierarchical))
            {
              require(
                !target.is_slope(),
                "FE_SimplexHierarchical has no slopes to give to FE_Morley. "
                "Use CornerMG::interpolate() with a Function.");
              result(i, j) = std::abs(row[j]) < least_entry ? 0 : row[j];
            }
      }
  }
} // namespace CornerMG::internal
