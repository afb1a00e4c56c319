// A program of its own, since its model would join the parameters of all tests.

#include "app/running.h"

namespace Testing
{
  namespace
  {
    /** A sheet such as wood, with its grain along x. */
    struct Orthotropic : Model
    {
      Strain
      strain() const override
      {
        return Strain::symmetric_gradient;
      }

      std::vector<ModelParameter>
      parameters() const override
      {
        return find_model("plane stress")->parameters();
      }

      Material
      material(const RegionData &data) const override
      {
        Material material;
        material.shape = {{{4, 0.5, 0}, {0.5, 1, 0}, {0, 0, 0.75}}};
        material.load  = data.tuple("Right hand side");
        return material;
      }

      std::vector<EdgeCondition>
      conditions() const override
      {
        return find_model("plane stress")->conditions();
      }

      Names
      names() const override
      {
        return find_model("plane stress")->names();
      }
    };

    void
    register_model()
    {
      static const ModelRegistration wood("wood", "An orthotropic sheet.",
                                          std::make_shared<Orthotropic>());
    }
  } // namespace

  TEST(OwnBody, IsSolvedByEveryRoute)
  {
    register_model();
    // The load and the traction are those of u = (x² y, sin x), by hand.
    const Settings sheet = {
      {"Problem/Equation", "wood"},
      {"Mesh/Domain", "polygon"},
      {"Mesh/Polygon", "0,0; 1,0; 1,1; 0,1"},
      {"Problem/Right hand side", "(-8*y, 0.75*sin(x) - 2.5*x)"},
      {"Boundary/Displacement", "1, 3, 4: (x^2*y, sin(x))"},
      {"Boundary/Traction", "2: (8*y, 0.75*(1 + cos(1)))"},
      {"Output/Points", "0.5, 0.25"}};
    for (const std::string backend : {"", "lattice", "assembled"})
      {
        SCOPED_TRACE(backend);
        Settings settings = sheet;
        if (backend.empty())
          settings.emplace_back("Problem/Accuracy", "1e-9");
        else
          settings.insert(settings.end(), {{"Solver/Backend", backend},
                                           {"Discretization/Degree", "2"},
                                           {"Mesh/Refinements", "5"}});
        const Results results = run_file("", settings);
        ASSERT_EQ(results.status, "solved") << results.failure;
        const double widest = backend.empty() ? 1e-9 : 1e-4;
        expect_inside(results.extrapolated_point_displacements.at(0)[0], 0.0625,
                      widest);
        expect_inside(results.extrapolated_point_displacements.at(0)[1],
                      std::sin(0.5), widest);
        expect_inside(results.extrapolated_point_moments.at(0)[0], 1,
                      100 * widest);
        expect_inside(part_of(results, "2").force.value()[0], 4, widest);
      }
  }

  TEST(OwnBody, HasTheExponentOfACrack)
  {
    register_model();
    const Results results =
      run_file("", {{"Problem/Equation", "wood"},
                    {"Mesh/Domain", "polygon"},
                    {"Mesh/Polygon", "0,-1; 1,-1; 1,1; 0,1; 0,0; 0.5,0; 0,0"},
                    {"Boundary/Traction", "1: (0, -1); 3: (0, 1)"},
                    {"Problem/Accuracy", "1e-6"}});
    EXPECT_EQ(results.status, "solved") << results.failure;
    ASSERT_EQ(results.corners.size(), 1U);
    EXPECT_NEAR(results.corners[0].exponent, 0.5, 1e-7);
    EXPECT_EQ(results.corners[0].note, "the material is not isotropic");
    EXPECT_FALSE(results.corners[0].tip.k_1);
  }
} // namespace Testing
