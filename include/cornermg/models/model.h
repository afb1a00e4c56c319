#ifndef cornermg_models_model_h
#define cornermg_models_model_h

#include <cornermg/base/exceptions.h>
#include <cornermg/base/formula.h>
#include <cornermg/base/strain.h>
#include <cornermg/corners/edge_condition.h>

#include <map>

namespace CornerMG
{
  class Problem;

  /**
   * The terms of an equation in one region. They make up the weak form
   * @f[
   *   \int B v \cdot D B u + c \, u \cdot v = \int f \cdot v,
   *   \qquad D = a \hat D,
   * @f]
   * in which the Model chooses the strain @f$B@f$.
   */
  struct Material
  {
    /** The size @f$a@f$ of the law. */
    Formula stiffness = 1;

    /**
     * The symmetric matrix @f$\hat D@f$, whose entries are of the order of one.
     */
    std::array<std::array<Formula, 3>, 3> shape = {
      {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

    /** The factor @f$c@f$, which must not be negative. */
    Formula reaction = 0;

    /** The weight in the mass matrix. */
    Formula mass = 1;

    /** The load @f$f@f$, for each component. */
    std::vector<Formula> load = {0};

    /**
     * Set the law for Strain::gradient.
     *
     * @param tensor One formula for an isotropic material, or xx and yy, or xx,
     * yy and xy.
     */
    void
    set_conductivity(const std::vector<Formula> &tensor);

    /** Set the shape to that of isotropic_law(). */
    void
    set_poisson_ratio(const Formula &poisson_ratio);
  };

  /**
   * Data that a Model asks for. It is an entry of the subsection `Problem`, and
   * a name for Problem::set_data(). It takes a formula for the whole domain, or
   * one for each region.
   */
  struct ModelParameter
  {
    std::string name;

    /** A formula; empty if there is none. */
    std::string default_value;

    std::string description;

    /** Above one, it takes a tuple too, as in `(1, 2)`. */
    unsigned int most_entries = 1;

    /** Whether regions that are not named get zero, and not an error. */
    bool is_zero_elsewhere = false;

    /** @name Those that several models share */
    /** @{ */
    static ModelParameter
    right_hand_side();

    static ModelParameter
    reaction();

    static ModelParameter
    density();

    static ModelParameter
    poisson_ratio();

    static ModelParameter
    young_modulus();
    /** @} */
  };

  /** The value of a ModelParameter cannot be used. */
  class ExcInvalidData : public ExcInvalidInput
  {
  public:
    ExcInvalidData(std::string parameter, const std::string &message)
      : ExcInvalidInput(message)
      , parameter(std::move(parameter))
    {
    }

    /** The name of that parameter. */
    std::string parameter;
  };

  /** The values of a model's parameters in one region. */
  struct RegionData
  {
    struct Value
    {
      std::vector<Formula> entries;
      bool                 is_given;
    };

    /** The formula of a parameter. */
    const Formula &
    operator[](const std::string &name) const
    {
      return tuple(name).front();
    }

    /** All its formulas. Throws ExcInvalidData if it has no value. */
    const std::vector<Formula> &
    tuple(const std::string &name) const;

    /** Like operator[], but refuses a number that is not positive. */
    const Formula &
    positive(const std::string &name) const;

    /** Whether the user has set it. */
    bool
    is_given(const std::string &name) const;

    std::map<std::string, Value> values;
  };

  /**
   * An equation at a point: its strain, and the Material that its parameters
   * give. The cell matrices of every method, the exponents at corners, the
   * energy, fluxes and stresses all follow from that, so no other code needs to
   * know which equation it has.
   *
   * @code
   * struct Membrane : Model
   * {
   *   std::vector<ModelParameter> parameters() const override
   *   {
   *     return {{"Tension", "1", "The force per length."},
   *             ModelParameter::right_hand_side()};
   *   }
   *
   *   Material material(const RegionData &data) const override
   *   {
   *     Material material;
   *     material.stiffness = data["Tension"];
   *     material.load      = {data["Right hand side"]};
   *     return material;
   *   }
   * };
   * const ModelRegistration membrane("membrane", "A taut membrane.",
   *                                  std::make_shared<Membrane>());
   * @endcode
   *
   * Step 8 of the tutorial makes a whole program of such a class.
   */
  class Model
  {
  public:
    /** What the results are called. */
    struct Names
    {
      /** In messages: Material::stiffness. */
      std::string stiffness = "coefficient";

      std::string solution = "u";
      std::string energy   = "energy";

      /** What passes through a part of the boundary. */
      std::string flux = "flux";

      /** The field of reported_stress() in the VTU file, if it is a vector. */
      std::string stress = "flux";

      /**
       * Its entries, if it is a tensor. Their values at points and their
       * extremes are then reported too.
       */
      std::vector<std::string> stress_entries = {};

      /** In messages: what the conditions that hold the solution give. */
      std::string held_data = "Dirichlet data";
    };

    virtual ~Model() = default;

    /** The strain @f$B@f$; by default the gradient of a scalar. */
    virtual Strain
    strain() const;

    /** Its data. Problem::set_coefficient() sets the first. */
    virtual std::vector<ModelParameter>
    parameters() const = 0;

    /** The terms in a region with the given values of the parameters. */
    virtual Material
    material(const RegionData &data) const = 0;

    /**
     * The conditions that users may set; by default all of the equation's
     * order. The first holds everywhere until any is set, and the last then
     * holds where none is. On a body the last holds from the start.
     */
    virtual std::vector<EdgeCondition>
    conditions() const;

    /**
     * Called on each new Problem, so that a model can set conditions itself.
     */
    virtual void
    initialize(Problem &problem) const;

    /** What the output calls its results. */
    virtual Names
    names() const;

    /** The stress @f$D B u@f$ in the signs and the order that users expect. */
    virtual StrainVector
    reported_stress(const StrainVector &stress) const;

    /**
     * For a displacement: the normal stress across the plane that goes with a
     * stress in it. It is zero by default, as in a thin sheet.
     */
    virtual double
    stress_across(const Law &law, const StrainVector &stress) const;

    /** Von Mises' equivalent stress, with that in it. */
    double
    von_mises(const Law &law, const StrainVector &stress) const;

    /** Warnings of mistakes that are common with this equation. */
    virtual std::vector<std::string>
    notices(const Problem &problem) const;

    /**
     * The method that `auto` stands for; by default the fastest that fits the
     * strain.
     */
    virtual std::string
    default_method() const;

    /**
     * Whether its eigenvalues are the squares of angular frequencies, which the
     * output then gives in hertz too. By default those of plates and bodies are.
     */
    virtual bool
    has_frequencies() const;

    /**
     * Whether every function of finite energy has a value at each point. Only
     * then can a point be a support, or carry a load with finite energy.
     */
    bool
    has_point_values() const;

    /**
     * Whether its singular functions and their duals are those of the Laplacian
     * behind a Metric. Green's formula then gives intensity factors, and values
     * and gradients that converge like the energy.
     */
    bool
    has_dual_functions() const;

    /** A basis of the functions without strain, each by its components. */
    std::vector<std::vector<Formula>>
    null_space() const;
  };

  /** A model that parameter files can name. Define one as a static object. */
  struct ModelRegistration
  {
    /**
     * @param name Its value of `Problem/Equation`.
     * @param description A sentence for the list of parameters.
     * @param model The model, whose parameters join the subsection `Problem`.
     */
    ModelRegistration(std::string                  name,
                      std::string                  description,
                      std::shared_ptr<const Model> model);

    /** All models, by name. */
    static const std::vector<ModelRegistration> &
    all();

    std::string                  name;
    std::string                  description;
    std::shared_ptr<const Model> model;
  };

  /**
   * The registered model of a name: `poisson`, `torsion`, `plate`,
   * `plane stress`, `plane strain` or your own.
   */
  std::shared_ptr<const Model>
  find_model(const std::string &name);

  /**
   * The stress @f$D B u@f$ of a scalar function, as formulas.
   *
   * @param strain Strain::gradient or Strain::hessian.
   * @param material Gives the law.
   * @param u The function.
   */
  std::array<Formula, 3>
  stress_of(Strain strain, const Material &material, const Formula &u);
} // namespace CornerMG

#endif
