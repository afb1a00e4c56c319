#include <cornermg/lattice/lattice_operators.h>

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    void
    require_fit(const Lattice &lattice, const DistributedVector &vector)
    {
      require(vector.locally_owned_size() == lattice.partition().n_owned(),
              "The vector does not fit the lattice. Take it from "
              "LatticeMatrix::to_vector().");
    }
  } // namespace

  void
  LatticeMatrix::vmult(DistributedVector       &dst,
                       const DistributedVector &src) const
  {
    require_fit(lattice, dst);
    require_fit(lattice, src);
    lattice.multiply(dst.begin(), src.begin());
  }

  DistributedVector
  LatticeMatrix::to_vector(const Backend::Vector &source) const
  {
    DistributedVector result(lattice.partition().partitioner());
    if (source.size() == 0)
      return result;
    require(source.size() == lattice.partition().n_local(),
            "The vector does not belong to this level of the lattice.");
    std::copy_n(source.begin(), result.locally_owned_size(), result.begin());
    lattice.make_homogeneous(result.begin());
    return result;
  }

  Backend::Vector
  LatticeMatrix::to_solution(const DistributedVector &source) const
  {
    require_fit(lattice, source);
    Backend::Vector result = lattice.make_vector();
    std::copy(source.begin(), source.end(), result.begin());
    lattice.distribute(result);
    return result;
  }

  void
  LatticePreconditioner::vmult(DistributedVector       &dst,
                               const DistributedVector &src) const
  {
    require_fit(lattice, dst);
    require_fit(lattice, src);
    lattice.precondition(dst.begin(), src.begin());
  }

  LatticeNumbering::LatticeNumbering(
    const Lattice &lattice, const dealii::DoFHandler<2, 2> &dof_handler)
    : n_slots(lattice.partition().n_local())
  {
    const LevelCells level(dof_handler, no_index);
    const Element   &element = lattice.discretization->element();
    require(lattice.has_blocks(),
            "A lattice of several components has no numbering in a DoFHandler. "
            "Use the assembled back end.");
    require(level.element == &element &&
              level.cells.size() == lattice.n_cells(),
            "The DoFHandler must be serial, with ", element.name, " on ",
            lattice.n_cells(), " cells.");
    slots.resize(level.partition.n_global());
    for (const LevelCells::Cell &cell : level.cells)
      {
        const Triangle triangle = level.triangle(cell);
        const auto [twin, indices] =
          lattice.locate(cell.coarse_cell, triangle.center());
        for (unsigned int i = 0; i < element.n_dofs(); ++i)
          {
            const Vec2 place = twin.reference_point(
              triangle.point(element.nodes[i].reference_point()));
            const auto node =
              std::find_if(element.nodes.begin(), element.nodes.end(),
                           [&](const Element::Node &other) {
                             return norm(other.reference_point() - place) <
                                    0.01;
                           });
            require(node != element.nodes.end(), "The cell at ",
                    triangle.center(),
                    " is not a cell of the lattice. Grade the triangulation "
                    "with the corners of the Discretization.");
            slots[level.dofs(cell)[i]] = indices[node - element.nodes.begin()];
          }
      }
  }

  Backend::Vector
  LatticeNumbering::to_lattice(const dealii::Vector<double> &source) const
  {
    require(source.size() == slots.size(),
            "The vector does not belong to the DoFHandler.");
    Backend::Vector result(n_slots);
    for (std::size_t i = 0; i < slots.size(); ++i)
      result[slots[i]] = source[i];
    return result;
  }
} // namespace CornerMG
