#ifndef cornermg_tests_app_parse_anything_h
#define cornermg_tests_app_parse_anything_h

#include <cornermg/base/exceptions.h>
#include <cornermg/base/formula.h>
#include <cornermg/base/text.h>
#include <cornermg/corners/corner.h>
#include <cornermg/mesh/read_mesh.h>

#include "app/parameter_file.h"
#include "mesh/samples.h"

namespace Testing
{
  /** A sample of each format, which one parser accepts. */
  inline std::vector<std::string>
  valid_inputs()
  {
    return {
      Samples::gmsh,
      Samples::vtk,
      Samples::vtk_5,
      Samples::abaqus,
      Samples::mfem,
      Samples::triangle_nodes + "|" + Samples::triangle_elements,
      "if(x < 1, sin(y)^2, r)",
      R"({"Mesh": {"Domain": "square"}})",
      "<ParameterHandler><Mesh><Domain>a</Domain></Mesh></ParameterHandler>"};
  }
  /**
   * Give bytes to each of our parsers; return how many accepted them. A bar
   * separates Triangle's files.
   */
  inline unsigned int
  parse_anything(const std::string_view bytes)
  {
    using namespace CornerMG;
    const std::size_t bar = std::min(bytes.find('|'), bytes.size());
    const std::array<std::function<void()>, 4> parsers = {
      [&]() { find_corners(parse_mesh(bytes)); },
      [&]() {
        parse_triangle_mesh(bytes.substr(0, bar),
                            bytes.substr(std::min(bar + 1, bytes.size())));
      },
      [&]() {
        Formula::parse(std::string(bytes)).derivative(0)({0.3, 0.4});
      },
      // Random names must not lead to files of the machine.
      [&]() {
        internal::require(internal::lower_case(internal::decode_text(bytes))
                              .find("include") == std::string::npos,
                          "");
        internal::list_assignments(bytes, "input", {{"Mesh", "Domain"}});
      }};
    unsigned int n_accepted = 0;
    for (const auto &parse : parsers)
      try
        {
          parse();
          ++n_accepted;
        }
      catch (const ExcInvalidInput &)
        {
        }
    return n_accepted;
  }
} // namespace Testing

#endif
