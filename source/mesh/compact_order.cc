#include <algorithm>
#include <numeric>

#include "mesh/compact_order.h"

namespace CornerMG::internal
{
  namespace
  {
    void
    order_by_place(const std::vector<Vec2> &centers,
                   unsigned int *const      first,
                   unsigned int *const      end)
    {
      if (end - first <= 8)
        return;
      const auto extent = [&](const double Vec2::*const axis) {
        const auto [low, high] =
          std::minmax_element(first, end,
                              [&](const unsigned int a, const unsigned int b) {
                                return centers[a].*axis < centers[b].*axis;
                              });
        return centers[*high].*axis - centers[*low].*axis;
      };
      const double Vec2::*const axis =
        extent(&Vec2::x) > extent(&Vec2::y) ? &Vec2::x : &Vec2::y;
      unsigned int *const middle = first + (end - first) / 2;
      std::nth_element(first, middle, end,
                       [&](const unsigned int a, const unsigned int b) {
                         return centers[a].*axis < centers[b].*axis;
                       });
      order_by_place(centers, first, middle);
      order_by_place(centers, middle, end);
    }
  } // namespace

  std::vector<unsigned int>
  compact_order(const CoarseMesh &mesh)
  {
    std::vector<unsigned int> order(mesh.triangles.size());
    std::iota(order.begin(), order.end(), 0);
    std::vector<Vec2> centers(order.size());
    for (const unsigned int cell : order)
      centers[cell] = mesh.triangle(cell).center();
    order_by_place(centers, order.data(), order.data() + order.size());
    return order;
  }
} // namespace CornerMG::internal
