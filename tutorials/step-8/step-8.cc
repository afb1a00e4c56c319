// Step 8: an equation of your own, the heat in a cooling fin. README.md has the
// mathematics.

#include <cornermg/app/program.h>
#include <cornermg/models/model.h>

using namespace CornerMG;

// A thin sheet conducts heat along itself, and both its faces give heat to the
// air: -div(k t grad u) + 2 h (u - air) = 0.
class Fin : public Model
{
public:
  // Each becomes an entry of the subsection Problem, with a formula or one for
  // each region. Models that share a name share its entry and its default.
  std::vector<ModelParameter>
  parameters() const override
  {
    return {{"Conductivity", "200", "The conductivity k of the sheet."},
            {"Thickness", "", "Its thickness t."},
            {"Film coefficient", "10", "The heat transfer h on each face."},
            {"Air", "0", "The temperature of the air."}};
  }

  // The strain is the gradient, unless strain() says otherwise.
  Material
  material(const RegionData &data) const override
  {
    Material material;
    material.stiffness =
      data.positive("Conductivity") * data.positive("Thickness");
    material.reaction = 2 * data["Film coefficient"];
    material.load     = {material.reaction * data["Air"]};
    return material;
  }

  Names
  names() const override
  {
    Names names;
    names.flux = "heat taken in";
    return names;
  }
};

const ModelRegistration
  fin("fin", "The temperature of a cooling fin.", std::make_shared<Fin>());

int
main(int argc, char **argv)
{
  return run_program(argc, argv);
}
