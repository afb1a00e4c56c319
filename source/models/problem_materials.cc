#include <cornermg/models/problem.h>

#include "models/constant_shape.h"
#include "models/names.h"

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    bool
    are_identical(const Formula &a, const Formula &b)
    {
      return a.is_identical(b);
    }

    Law
    shape_at(const Material &material, const Vec2 point)
    {
      Law shape;
      for (unsigned int i = 0; i < 3; ++i)
        for (unsigned int j = 0; j < 3; ++j)
          shape[i][j] =
            j < i && material.shape[i][j].is_shared_with(material.shape[j][i]) ?
              shape[j][i] :
              material.shape[i][j](point);
      return shape;
    }

    /** By Sylvester's criterion. */
    bool
    is_positive_definite(const Law &d)
    {
      const double minor = d[0][0] * d[1][1] - d[0][1] * d[0][1];
      const double determinant =
        minor * d[2][2] + 2 * d[0][1] * d[0][2] * d[1][2] -
        d[0][0] * d[1][2] * d[1][2] - d[1][1] * d[0][2] * d[0][2];
      return d[0][0] > 0 && minor > 0 && determinant > 0 &&
             std::isfinite(determinant) && d[0][1] == d[1][0] &&
             d[0][2] == d[2][0] && d[1][2] == d[2][1];
    }

    bool
    is_usable_stiffness(const double value)
    {
      return value > 1e-100 && value < 1e100;
    }

    Law
    scaled(const double factor, Law law)
    {
      for (StrainVector &row : law)
        for (double &entry : row)
          entry *= factor;
      return law;
    }

    /** As in "The cell at (0, 1) in region 'core'". */
    std::string
    describe_cell(const CoarseMesh &mesh, const unsigned int cell)
    {
      const auto region =
        std::find_if(mesh.regions.begin(), mesh.regions.end(),
                     [&](const Region &r) {
                       return std::count(r.cells.begin(), r.cells.end(), cell) >
                              0;
                     });
      return concatenate("The cell at ", mesh.triangle(cell).center(),
                         region == mesh.regions.end() ?
                           "" :
                           " in region " + quote(region->label()));
    }
  } // namespace

  void
  Problem::set_data(const std::string          &name,
                    const std::string          &region,
                    const std::vector<Formula> &value)
  {
    std::vector<std::string> names;
    for (const Field &field : fields)
      names.push_back(field.parameter.name);
    const auto found = std::find(names.begin(), names.end(), name);
    require(found != names.end(), "The equation has no parameter ", quote(name),
            ". It has: ", join(names, ", "), ".");
    Field             &field = fields[found - names.begin()];
    const unsigned int most  = field.parameter.most_entries;
    require(!value.empty() && value.size() <= most, quote(name), " takes ",
            most == 1 ? "one formula" :
                        concatenate("up to ", most, " formulas"),
            ", not ", value.size(), ". ",
            most > 2 ? "A symmetric tensor is (xx, yy, xy). " : "",
            "Write decimal numbers with a point, as in 1.5.");

    std::vector<unsigned int> assignment = field.of_cell;
    assignment.resize(mesh.triangles.size());
    const auto assign = [&](const unsigned int cell) {
      if (const unsigned int old = assignment[cell];
          old != 0 && old != field.values.size())
        fail("The cell at ", mesh.triangle(cell).center(), " gets a ",
             lower_case(name), " from both ", quote(field.values[old].first),
             " and ", quote(region), ". Name each cell once.");
      assignment[cell] = field.values.size();
    };
    if (region.empty() || means_all(region, mesh.regions))
      for (unsigned int cell = 0; cell < assignment.size(); ++cell)
        assign(cell);
    else
      for (const Region *const named : mesh.find_regions(region))
        std::for_each(named->cells.begin(), named->cells.end(), assign);
    field.values.emplace_back(region, value);
    field.of_cell = std::move(assignment);
    is_stale      = true;
  }

  void
  Problem::set_coefficient(const std::string &region,
                           const Formula     &coefficient)
  {
    require(!fields.empty(), "The equation has no parameter to set.");
    set_data(fields.front().parameter.name, region, {coefficient});
  }

  RegionData
  Problem::data_of(const unsigned int cell) const
  {
    RegionData data;
    for (const auto &[parameter, values, of_cell] : fields)
      {
        RegionData::Value &value = data.values[parameter.name];
        value.is_given           = !of_cell.empty() && of_cell[cell] != 0;
        if (value.is_given)
          value.entries = values[of_cell[cell]].second;
        else if (parameter.name == ModelParameter::right_hand_side().name)
          value.entries = {right_hand_side};
        else if (!of_cell.empty() && parameter.is_zero_elsewhere)
          value.entries = {0};
        else if (parameter.name == ModelParameter::poisson_ratio().name)
          value.entries = {poisson_ratio};
        else if (!parameter.default_value.empty())
          value.entries = {Formula::parse(parameter.default_value)};
      }
    return data;
  }

  void
  Problem::require_complete_data() const
  {
    for (const Field &field : fields)
      if (const auto missing =
            std::find(field.of_cell.begin(), field.of_cell.end(), 0U);
          missing != field.of_cell.end() && !field.parameter.is_zero_elsewhere)
        throw ExcInvalidData(
          field.parameter.name,
          concatenate(describe_cell(mesh, missing - field.of_cell.begin()),
                      " has no ", lower_case(field.parameter.name),
                      ". Give one for every region."));
  }

  void
  Problem::make_media() const
  {
    require(right_hand_side.is_zero() ||
              std::any_of(fields.begin(), fields.end(),
                          [](const Field &field) {
                            return field.parameter.name ==
                                   ModelParameter::right_hand_side().name;
                          }),
            "The equation takes no right-hand side. Leave it at zero.");
    Media media{right_hand_side, poisson_ratio};
    std::map<std::vector<unsigned int>, unsigned int> numbers;
    std::vector<unsigned int>                         key;
    for (unsigned int cell = 0; cell < mesh.triangles.size(); ++cell)
      {
        key.clear();
        for (const Field &field : fields)
          key.push_back(field.of_cell.empty() ? 0 : field.of_cell[cell]);
        const auto [entry, is_new] = numbers.try_emplace(key, numbers.size());
        media.of_cell.push_back(entry->second);
        if (is_new)
          media.materials.push_back(model->material(data_of(cell)));
      }
    for (Material &material : media.materials)
      {
        require(material.load.size() <= n_components(strain),
                "The model's load has more components than its solution.");
        if (is_unloaded)
          material.load.clear();
        material.load.resize(n_components(strain));
        if (mass_in_reaction != 0)
          material.reaction =
            material.reaction + mass_in_reaction * material.mass;
        for (unsigned int c = 0; c < material.load.size(); ++c)
          if (!inertia[c].is_zero())
            material.load[c] = material.load[c] + inertia[c];
        // What is not usable is refused when it is asked for, with its place.
        std::optional<Law> &shape = media.shapes.emplace_back();
        std::optional<Law> &law   = media.laws.emplace_back();
        if (has_constant_shape(material) &&
            is_positive_definite(shape_at(material, {})))
          shape = shape_at(material, {});
        if (shape && material.stiffness.is_constant() &&
            is_usable_stiffness(material.stiffness({})))
          law = scaled(material.stiffness({}), *shape);
        media.are_constant &= law && material.reaction.is_constant();
        media.have_reaction |= !material.reaction.is_zero();
      }
    media.older = cache;
    cache       = std::make_shared<const Media>(std::move(media));
    is_stale    = false;
  }

  double
  Problem::coefficient(const unsigned int cell, const Vec2 point) const
  {
    const double value = coefficient(cell)(point);
    if (!is_usable_stiffness(value))
      {
        // A tensor's size is the root of its determinant.
        shape(cell, point);
        fail("The ", model->names().stiffness, " is ", value, " at ", point,
             ". It must be positive, between 1e-100 and 1e100.",
             strain == Strain::gradient ? "" : " Check Poisson's ratio too.");
      }
    return value;
  }

  Law
  Problem::shape(const unsigned int cell, const Vec2 point) const
  {
    if (const std::optional<Law> &known = media().shapes[material_number(cell)])
      return *known;
    const Law value = shape_at(material(cell), point);
    if (!is_positive_definite(value))
      fail("The ", model->names().stiffness,
           " is not symmetric and positive definite at ", point, ". ",
           strain == Strain::gradient ?
             "A tensor (xx, yy, xy) needs xx > 0 and xx yy > xy^2." :
             "Check Poisson's ratio.");
    return value;
  }

  Law
  Problem::law(const unsigned int cell, const Vec2 point) const
  {
    const std::optional<Law> &known = media().laws[material_number(cell)];
    return known ? *known :
                   scaled(coefficient(cell, point), shape(cell, point));
  }

  double
  Problem::reaction(const unsigned int cell, const Vec2 point) const
  {
    const double value = material(cell).reaction(point);
    if (!(value >= 0 && value < 1e100))
      fail("The reaction is ", value, " at ", point,
           ". It must be finite and not negative, as the solvers need a "
           "positive definite matrix.");
    return value;
  }

  double
  Problem::mass(const unsigned int cell, const Vec2 point) const
  {
    const double value = material(cell).mass(point);
    if (!is_usable_stiffness(value))
      fail("The density is ", value, " at ", point,
           ". It must be positive, between 1e-100 and 1e100.");
    return value;
  }

  void
  Problem::set_spectral_shift(const double shift)
  {
    require(shift >= 0 && std::isfinite(shift), "The shift is ", shift,
            ". It must be finite and not negative.");
    mass_in_reaction = shift;
    is_stale         = true;
  }

  Metric
  Problem::metric(const unsigned int cell) const
  {
    return {strain, shape(cell, mesh.triangle(cell).center())};
  }

  bool
  Problem::have_same_coefficient(const unsigned int cell,
                                 const unsigned int other) const
  {
    const Material &a = material(cell);
    const Material &b = material(other);
    for (unsigned int i = 0; i < 3 && &a != &b; ++i)
      if (!std::equal(a.shape[i].begin(), a.shape[i].end(), b.shape[i].begin(),
                      are_identical))
        return false;
    return a.stiffness.is_identical(b.stiffness);
  }

  bool
  Problem::have_same_material(const unsigned int cell,
                              const unsigned int other) const
  {
    const Material &a = material(cell);
    const Material &b = material(other);
    return have_same_coefficient(cell, other) &&
           a.reaction.is_identical(b.reaction) &&
           std::equal(a.load.begin(), a.load.end(), b.load.begin(),
                      are_identical);
  }
} // namespace CornerMG
