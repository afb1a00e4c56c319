#ifndef cornermg_models_constant_shape_h
#define cornermg_models_constant_shape_h

#include <cornermg/models/model.h>

#include <algorithm>

namespace CornerMG::internal
{
  /** Whether Material::shape is the same everywhere. */
  inline bool
  has_constant_shape(const Material &material)
  {
    return std::all_of(material.shape.begin(), material.shape.end(),
                       [](const std::array<Formula, 3> &row) {
                         return row[0].is_constant() && row[1].is_constant() &&
                                row[2].is_constant();
                       });
  }
} // namespace CornerMG::internal

#endif
