#ifndef cornermg_lattice_packs_law_terms_h
#define cornermg_lattice_packs_law_terms_h

#include <cornermg/models/model.h>

namespace CornerMG::internal
{
  /** A constant law that a formula multiplies. */
  struct LawTerm
  {
    Law              law;
    FormulaEvaluator factor;

    /** Otherwise the factor is positive wherever the whole law is. */
    bool has_any_sign;
  };

  /**
   * The law of a material whose shape varies, entry by entry. Some terms have a
   * law of zeros: all factors that must be positive are so only where the law
   * is positive definite, and they span about the range of its eigenvalues.
   * There are none unless the shape is plainly symmetric.
   */
  std::vector<LawTerm>
  split_law(const Material &material, Strain strain);
} // namespace CornerMG::internal

#endif
