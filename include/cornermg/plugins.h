#ifndef cornermg_plugins_h
#define cornermg_plugins_h

/**
 * @file
 * All that a deal.II program needs for graded meshes and multigrid on them.
 * MGSmootherMidpoint is left out, as its header declares a name that deal.II
 * has too.
 */

#include <cornermg/fe/fe_midpoint.h>
#include <cornermg/fe/fe_morley.h>
#include <cornermg/fe/fe_simplex_hierarchical.h>
#include <cornermg/fe/interpolation.h>
#include <cornermg/fe/mapping_hierarchical.h>
#include <cornermg/fe/solution_transfer.h>
#include <cornermg/grid/geometric_layers.h>
#include <cornermg/grid/local_grading.h>
#include <cornermg/grid/scoped_flat_manifold.h>
#include <cornermg/grid/triangulation.h>
#include <cornermg/mesh/domains.h>
#include <cornermg/mesh/mesh_description.h>
#include <cornermg/mesh/read_mesh.h>
#include <cornermg/multigrid/cycle.h>
#include <cornermg/multigrid/graded_smoother.h>
#include <cornermg/multigrid/level_sparsity.h>
#include <cornermg/multigrid/transfer.h>
#include <cornermg/spectrum/eigenpairs.h>

#endif
