#ifndef cornermg_backend_plot_fields_h
#define cornermg_backend_plot_fields_h

#include <cornermg/backend/solution.h>

#include "models/stresses.h"

/* The fields of a PlotMesh, for any model and any back end. */
namespace CornerMG::internal
{
  /** Give it the solution at its points, and the stresses on its cells. */
  inline void
  declare_fields(const Model &model, PlotMesh &mesh)
  {
    // Readers of VTU files take only three entries for a vector.
    mesh.point_fields = {{"u", {}, n_components(model.strain()) > 1 ? 3U : 1U}};
    const std::vector<std::string> names = field_names(model);
    if (names.size() == 1)
      mesh.cell_fields = {{model.names().stress, {}, 3}};
    for (std::size_t i = 1; i < names.size(); ++i)
      mesh.cell_fields.push_back({names[i], {}});
  }

  /** Append the solution at a point. */
  inline void
  add_point_values(const Vec2 u, PlotMesh &mesh)
  {
    PlotMesh::Field            &field   = mesh.point_fields[0];
    const std::array<double, 3> entries = {u.x, u.y, 0};
    field.values.insert(field.values.end(), entries.begin(),
                        entries.begin() + field.n_components);
  }

  /** Append the stresses of a cell. */
  inline void
  add_cell_values(const FieldValues &values, PlotMesh &mesh)
  {
    std::size_t next = 1;
    for (PlotMesh::Field &field : mesh.cell_fields)
      for (unsigned int c = 0; c < field.n_components; ++c)
        field.values.push_back(values[next++]);
  }
} // namespace CornerMG::internal

#endif
