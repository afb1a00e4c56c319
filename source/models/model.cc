#include <cornermg/base/text.h>
#include <cornermg/models/model.h>

#include <algorithm>

#include "base/length.h"

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    std::vector<ModelRegistration> &
    registry()
    {
      static std::vector<ModelRegistration> models;
      return models;
    }
  } // namespace

  void
  Material::set_conductivity(const std::vector<Formula> &tensor)
  {
    require(!tensor.empty() && tensor.size() <= 3,
            "A conductivity has one to three entries: xx, yy and xy.");
    const Formula &xx = tensor[0];
    const Formula &yy = tensor[tensor.size() > 1 ? 1 : 0];
    const Formula  xy = tensor.size() > 2 ? tensor[2] : 0;
    stiffness         = xx;
    shape             = Material().shape;
    if (xx.is_identical(yy) && xy.is_zero())
      return;
    stiffness   = Formula::call("sqrt", {xx * yy - xy * xy});
    shape[0][0] = xx / stiffness;
    shape[1][1] = yy / stiffness;
    shape[0][1] = shape[1][0] = xy / stiffness;
  }

  void
  Material::set_poisson_ratio(const Formula &poisson_ratio)
  {
    shape = {{{1, poisson_ratio, 0},
              {poisson_ratio, 1, 0},
              {0, 0, (1 - poisson_ratio) / 2}}};
  }

  ModelParameter
  ModelParameter::right_hand_side()
  {
    return {
      "Right hand side", "1",
      "The load f, or `exact` to derive it from the exact solution. A body "
      "takes a force per area, as in `(0, -9.81)`, and has none by default.",
      1, true};
  }

  ModelParameter
  ModelParameter::reaction()
  {
    return {"Reaction", "0",
            "The factor c of the term c u; for a plate, the stiffness of its "
            "elastic foundation.",
            1, true};
  }

  ModelParameter
  ModelParameter::density()
  {
    return {"Density", "1",
            "The weight in the mass, for eigenvalues. For a plate it is the "
            "mass per area: the material's density times the thickness."};
  }

  ModelParameter
  ModelParameter::poisson_ratio()
  {
    return {"Poisson ratio", "0.3",
            "The ratio nu, above -1 and at most 0.5; in plane strain, at most "
            "0.4999999."};
  }

  ModelParameter
  ModelParameter::young_modulus()
  {
    return {"Young modulus", "",
            "The modulus E; for a body, 1 unless given. With the thickness t, "
            "it gives a plate D = E t^3 / (12 (1 - nu^2))."};
  }

  const std::vector<Formula> &
  RegionData::tuple(const std::string &name) const
  {
    const auto found = values.find(name);
    require(found != values.end(), "The model asks for ", quote(name),
            ", which is not among its parameters().");
    if (found->second.entries.empty())
      throw ExcInvalidData(name, "The equation needs a value for " +
                                   quote(name) + ". Set it.");
    return found->second.entries;
  }

  const Formula &
  RegionData::positive(const std::string &name) const
  {
    const Formula &formula = (*this)[name];
    if (formula.is_constant() && !(formula({}) > 0))
      throw ExcInvalidData(name, concatenate("The value is ", formula({}),
                                             ". It must be positive."));
    return formula;
  }

  bool
  RegionData::is_given(const std::string &name) const
  {
    return values.count(name) > 0 && values.at(name).is_given;
  }

  Strain
  Model::strain() const
  {
    return Strain::gradient;
  }

  std::vector<EdgeCondition>
  Model::conditions() const
  {
    using C = EdgeCondition;
    if (strain() == Strain::hessian)
      return {C::clamped, C::simply_supported, C::guided, C::free};
    if (strain() == Strain::gradient)
      return {C::dirichlet, C::robin, C::floating, C::neumann};
    return {C::dirichlet, C::sliding, C::robin, C::neumann};
  }

  void
  Model::initialize(Problem & /*problem*/) const
  {
  }

  Model::Names
  Model::names() const
  {
    Names names;
    if (strain() != Strain::gradient)
      names.stress_entries = {"s_xx", "s_yy", "s_xy"};
    return names;
  }

  StrainVector
  Model::reported_stress(const StrainVector &stress) const
  {
    return stress;
  }

  double
  Model::stress_across(const Law & /*law*/,
                       const StrainVector & /*stress*/) const
  {
    return 0;
  }

  double
  Model::von_mises(const Law &law, const StrainVector &stress) const
  {
    const auto [xx, yy, xy] = stress;
    const double zz         = stress_across(law, stress);
    return internal::length_of(xx - yy, yy - zz, zz - xx, std::sqrt(6.) * xy) /
           std::sqrt(2.);
  }

  std::vector<std::string>
  Model::notices(const Problem & /*problem*/) const
  {
    return {};
  }

  std::string
  Model::default_method() const
  {
    return strain() == Strain::hessian ? "morley" : "continuous";
  }

  bool
  Model::has_frequencies() const
  {
    return strain() != Strain::gradient;
  }

  bool
  Model::has_point_values() const
  {
    return n_derivatives(strain()) > 1;
  }

  bool
  Model::has_dual_functions() const
  {
    return strain() == Strain::gradient;
  }

  std::vector<std::vector<Formula>>
  Model::null_space() const
  {
    const Formula x = Formula::x();
    const Formula y = Formula::y();
    if (strain() == Strain::hessian)
      return {{1}, {x}, {y}};
    if (strain() == Strain::symmetric_gradient)
      return {{1, 0}, {0, 1}, {-y, x}};
    return {{1}};
  }

  ModelRegistration::ModelRegistration(std::string                  name,
                                       std::string                  description,
                                       std::shared_ptr<const Model> model)
    : name(std::move(name))
    , description(std::move(description))
    , model(std::move(model))
  {
    std::vector<ModelRegistration> &models = registry();
    models.insert(std::find_if(models.begin(), models.end(),
                               [&](const ModelRegistration &other) {
                                 return other.name > this->name;
                               }),
                  *this);
  }

  const std::vector<ModelRegistration> &
  ModelRegistration::all()
  {
    return registry();
  }

  std::shared_ptr<const Model>
  find_model(const std::string &name)
  {
    std::vector<std::string> names;
    for (const ModelRegistration &entry : registry())
      {
        require(names.empty() || names.back() != entry.name,
                "Two models are registered as ", quote(entry.name),
                ". Rename yours.");
        names.push_back(entry.name);
      }
    const auto found = std::find(names.begin(), names.end(), name);
    require(found != names.end(), "There is no equation ", quote(name),
            ". Choose from: ", join(names, ", "), ".");
    return registry()[found - names.begin()].model;
  }

  std::array<Formula, 3>
  stress_of(const Strain strain, const Material &material, const Formula &u)
  {
    require(n_components(strain) == 1,
            "One formula cannot stand for a solution with several components.");
    std::array<Formula, 3> b = {u.derivative(0), u.derivative(1), 0};
    if (strain == Strain::hessian)
      b = {b[0].derivative(0), b[1].derivative(1), 2 * b[0].derivative(1)};
    std::array<Formula, 3> stress;
    for (unsigned int i = 0; i < 3; ++i)
      stress[i] = material.stiffness *
                  (material.shape[i][0] * b[0] + material.shape[i][1] * b[1] +
                   material.shape[i][2] * b[2]);
    return stress;
  }
} // namespace CornerMG
