#ifndef cornermg_base_compatibility_h
#define cornermg_base_compatibility_h

#include <deal.II/base/config.h>

#if !DEAL_II_VERSION_GTE(9, 4, 0)
#  error "CornerMG needs deal.II 9.4 or later."
#endif

#if DEAL_II_VERSION_GTE(9, 7, 0)
#  include <deal.II/base/enable_observer_pointer.h>
#  include <deal.II/base/observer_pointer.h>
#else
#  include <deal.II/base/smartpointer.h>
#  include <deal.II/base/subscriptor.h>
#endif

#if DEAL_II_VERSION_GTE(9, 8, 0)
#  include <boost/container/small_vector.hpp>
#endif

#include <vector>

/**
 * Every difference between deal.II 9.4 and 9.8 that matters to CornerMG. No
 * other file asks for the version. When a version is dropped, its branches here
 * go, and with them the workarounds that they switch on.
 */

/** `FE_SimplexPoly` takes this argument before its support points from 9.6. */
#if DEAL_II_VERSION_GTE(9, 6, 0)
#  define CORNERMG_RESTRICTION_IS_ADDITIVE(flag) flag,
#else
#  define CORNERMG_RESTRICTION_IS_ADDITIVE(flag)
#endif

namespace CornerMG::internal::Compatibility
{
  /**
   * Whether the W- and F-cycles of `Multigrid` call the pre-smoother's
   * `apply()` on their second visit to a level, which discards the first.
   */
  constexpr bool second_visit_restarts = !DEAL_II_VERSION_GTE(9, 8, 0);

  /**
   * Whether mesh smoothing looks at four vertices of a triangle, and crashes.
   */
  constexpr bool smoothing_crashes_on_triangles = !DEAL_II_VERSION_GTE(9, 7, 0);

  /**
   * Whether `FESystem` fails to swap the unknowns of a reversed line in two
   * dimensions, which matters on triangles from degree three.
   */
  constexpr bool systems_ignore_line_orientation =
    !DEAL_II_VERSION_GTE(9, 7, 0);

  /** The highest degree of `FE_SimplexP` and `FE_SimplexDGP`. */
  constexpr unsigned int highest_simplex_degree =
    DEAL_II_VERSION_GTE(9, 6, 0) ? 3 : 2;

  /** A base class for objects that know who points to them, and the pointer. */
#if DEAL_II_VERSION_GTE(9, 7, 0)
  using Observable = dealii::EnableObserverPointer;
  template <typename Object>
  using Observer = dealii::ObserverPointer<Object>;
#else
  using Observable = dealii::Subscriptor;
  template <typename Object>
  using Observer      = dealii::SmartPointer<Object>;
#endif

  /** What `MappingFE` keeps the support points of a cell in. */
  template <typename Point>
#if DEAL_II_VERSION_GTE(9, 8, 0)
  using MappingPoints = boost::container::small_vector<Point, 200>;
#else
  using MappingPoints = std::vector<Point>;
#endif

  /** The MPI communicator of a Triangulation or a DoFHandler. */
  template <typename Mesh>
  auto
  communicator_of(const Mesh &mesh)
  {
#if DEAL_II_VERSION_GTE(9, 7, 0)
    return mesh.get_mpi_communicator();
#else
    return mesh.get_communicator();
#endif
  }

  /** Empty an AffineConstraints object, and let it hold the relevant lines. */
  template <typename Constraints, typename Set>
  void
  reinit_constraints(Constraints                &constraints,
                     [[maybe_unused]] const Set &owned,
                     const Set                  &relevant)
  {
#if DEAL_II_VERSION_GTE(9, 6, 0)
    constraints.reinit(owned, relevant);
#else
    constraints.reinit(relevant);
#endif
  }
} // namespace CornerMG::internal::Compatibility

#endif
