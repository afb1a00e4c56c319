#include <cornermg/base/files.h>
#include <cornermg/mesh/domains.h>
#include <cornermg/output/tables.h>
#include <cornermg/output/vtu.h>

#include <deal.II/base/utilities.h>

#include <boost/property_tree/xml_parser.hpp>
#include <nlohmann/json.hpp>

#include "base/helpers.h"
#include "output/report.h"

namespace Testing
{
  using testing::HasSubstr;

  TEST(Output, NamesStayTextInEveryFormat)
  {
    const std::string name = R"(=<script>"a",&b_1%\end)";
    const TextTable   table{name, {name}, {{"-1.5"}}};
    EXPECT_EQ(table.to_csv(), R"("'=<script>""a"",&b_1%\end")"
                              "\n-1.5\n");
    EXPECT_THAT(table.to_latex(), HasSubstr(R"(\&b\_1\%\textbackslash{}end)"));
    Results results;
    results.title = results.failure = name;
    results.notices                 = {name, "\xFF"};
    EXPECT_THAT(internal::to_html(results, Problem(Domains::square()), {}, {}),
                testing::AllOf(testing::Not(HasSubstr("<script>")),
                               HasSubstr("&lt;script&gt;")));
    EXPECT_EQ(nlohmann::json::parse(to_json(results))["notices"][0], name);
  }

  TEST(Output, VtuHoldsTheExactValues)
  {
    const Scratch               scratch;
    const PlotMesh              mesh{{{0, 0}, {1, 0}, {0, 1}},
                        3,
                        {0, 1, 2},
                        {{"a\"<b", {pi, -2, 1e-300}}},
                        {}};
    boost::property_tree::ptree tree;
    read_xml(write_vtu(mesh, scratch.path).string(), tree);
    const auto &array =
      tree.get_child("VTKFile.UnstructuredGrid.Piece.PointData.DataArray");
    EXPECT_EQ(array.get<std::string>("<xmlattr>.Name"), "a\"<b");
    struct
    {
      std::uint64_t         size;
      std::array<double, 4> values;
    } decoded{};
    const std::vector<unsigned char> bytes =
      dealii::Utilities::decode_base64(array.data());
    ASSERT_LE(bytes.size(), sizeof(decoded));
    std::memcpy(&decoded, bytes.data(), bytes.size());
    EXPECT_EQ(decoded.size, 24U);
    EXPECT_THAT(decoded.values, testing::ElementsAre(pi, -2, 1e-300, 0));
  }

  TEST(Extrapolation, RemovesTheLeadingTermAndBoundsTheRest)
  {
    for (const double rest : {1.5, 2.7, 4.})
      {
        std::vector<double> values;
        for (int k = 2; k < 8; ++k)
          values.push_back(1 + 3 * std::exp2(-2 * k) + std::exp2(-rest * k));
        EXPECT_NEAR(extrapolate(values).value, 1, extrapolate(values).error);
        EXPECT_LT(extrapolate(values).error,
                  30 * std::abs(extrapolate(values).value - 1));
      }
    EXPECT_TRUE(std::isinf(extrapolate({1, 2, 3}).error));
  }
} // namespace Testing
