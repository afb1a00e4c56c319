#include <cornermg/forms/discretization.h>

namespace CornerMG
{
  namespace
  {
    /** What a shape function brings to a face, by component. */
    struct Trace
    {
      Vec2 jump;
      Vec2 mean_flux;
    };

    void
    find_traces(const Strain         strain,
                const Law           &shape,
                const FaceSide      &side,
                const unsigned int   q,
                const Shapes::Point &point,
                const double         sign,
                std::vector<Trace>  &traces)
    {
      traces.resize(side.shapes.n_shapes);
      for (unsigned int i = 0; i < traces.size(); ++i)
        {
          const unsigned int c = side.unknowns[i].component;
          const StrainVector stress =
            stress_of(shape, strain_of(strain, side.shapes(q, i), c));
          traces[i] = {sign * side.shapes(q, i).value *
                         reference_vertices[c + 1],
                       0.5 *
                         Vec2{traction_of(strain, stress, point.normal),
                              n_components(strain) > 1 ?
                                traction_of(strain, stress, point.normal, 1) :
                                0}};
        }
    }
  } // namespace

  void
  Discretization::add_face_terms(const FaceSide  &side,
                                 const FaceSide  &neighbor,
                                 const CellMatrix own,
                                 const CellMatrix coupling) const
  {
    const double penalty = interior_penalty();
    if (penalty == 0)
      return;
    double length = 0;
    for (const Shapes::Point &point : side.shapes.points)
      length += point.weight;
    const unsigned int                             n = side.shapes.n_shapes;
    thread_local std::array<std::vector<Trace>, 2> traces;
    auto &[inner, outer] = traces;
    for (unsigned int q = 0; q < side.shapes.points.size(); ++q)
      {
        const Shapes::Point &point = side.shapes.points[q];
        const double         a = coefficient_on_face(side.face, point.place);
        const double b      = coefficient_on_face(neighbor.face, point.place);
        const double weight = point.weight * 2 * a * b / (a + b);
        find_traces(problem().strain, shape_on_face(side.face, point.place),
                    side, q, point, 1, inner);
        find_traces(problem().strain, shape_on_face(neighbor.face, point.place),
                    neighbor, q, point, -1, outer);
        for (unsigned int i = 0; i < n; ++i)
          {
            const Trace &v = inner[i];
            const Vec2   tested =
              weight * (penalty / length * v.jump - v.mean_flux);
            for (unsigned int j = 0; j < n; ++j)
              {
                own(i, j) += dot(tested, inner[j].jump) -
                             weight * dot(v.jump, inner[j].mean_flux);
                coupling(i, j) += dot(tested, outer[j].jump) -
                                  weight * dot(v.jump, outer[j].mean_flux);
              }
          }
      }
  }
} // namespace CornerMG
