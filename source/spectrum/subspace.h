#ifndef cornermg_spectrum_subspace_h
#define cornermg_spectrum_subspace_h

#include "spectrum/pencil.h"

namespace CornerMG::internal
{
  /** Vectors that someone else owns. */
  using VectorList = std::vector<Pencil::Vector *>;

  VectorList
  list_of(std::vector<Pencil::Vector> &vectors);

  /** The work of each load on each solution, load after load. Collective. */
  std::vector<double>
  works(const Pencil                              &pencil,
        const std::vector<const Pencil::Vector *> &loads,
        const VectorList                          &solutions);

  /** Set @p x to `own x + Σ factors[k] vectors[k]`. */
  void
  add_to(Pencil::Vector            &x,
         double                     own,
         const std::vector<double> &factors,
         const VectorList          &vectors);

  /** The span of some solutions, for the method of Rayleigh and Ritz. */
  class Subspace
  {
  public:
    using Vector = Pencil::Vector;

    explicit Subspace(const Pencil &pencil)
      : pencil(pencil)
    {
    }

    /** The products x · K x and x · M x. */
    struct Squares
    {
      double stiffness, mass;
    };

    /** Take in @p x, which must outlive this, with its two loads. Collective. */
    Squares
    add(Vector &x, const Vector &stiffness_load, const Vector &mass_load);

    /** The same for several, whose loads it computes. */
    void
    add(const VectorList &more);

    /** The same for a Ritz vector, while the space holds only others of its set. */
    void
    add_orthogonal(Vector &x, Squares squares);

    /**
     * Overwrite the first @p targets with up to @p count Ritz vectors, orthonormal
     * in K. Return their values θ = 1/λ, the greatest first.
     *
     * @param round_off The relative error of the products, where it is large.
     */
    std::vector<double>
    reduce(VectorList targets, std::size_t count, double round_off);

  private:
    /** Take in vectors, with the two loads of each. */
    void
    append(const VectorList &more, const std::vector<const Vector *> &loads);

    const Pencil &pencil;
    VectorList    vectors;

    /** The lower triangles of the two matrices in this basis. */
    std::vector<std::vector<double>> stiffness, mass;
  };
} // namespace CornerMG::internal

#endif
