#ifndef cornermg_tests_base_helpers_h
#define cornermg_tests_base_helpers_h

#include <cornermg/base/exceptions.h>
#include <cornermg/mesh/coarse_mesh.h>

// GoogleMock has a function with the name of deal.II's macro.
#pragma push_macro("Assert")
#undef Assert
#include <gmock/gmock.h>
#pragma pop_macro("Assert")
#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <random>

/**
 * The statement must throw ExcInvalidInput with the given words in its message.
 */
#define EXPECT_REFUSED(statement, words)                         \
  EXPECT_THAT([&]() { statement; },                              \
              testing::ThrowsMessage<CornerMG::ExcInvalidInput>( \
                testing::HasSubstr(words)))

namespace Testing
{
  using namespace CornerMG;
  using internal::concatenate;

  /** The energy and the intensity factor of -Δu = 1 on the L-shape. */
  constexpr double l_shape_energy = 0.214075802220546;
  constexpr double l_shape_factor = 0.401931;

  const std::filesystem::path source_directory = CORNERMG_SOURCE_DIR;

  /** A directory that goes away with this object. */
  class Scratch
  {
  public:
    Scratch()
    {
      std::string name =
        (std::filesystem::temp_directory_path() / "cornermg-test-XXXXXX")
          .string();
      path = mkdtemp(name.data());
    }

    Scratch(const Scratch &) = delete;

    ~Scratch()
    {
      std::error_code ignored;
      std::filesystem::remove_all(path, ignored);
    }

    std::filesystem::path
    write(const std::string &name, const std::string &content) const
    {
      std::ofstream(path / name, std::ios::binary) << content;
      return path / name;
    }

    std::filesystem::path path;
  };

  /** Seeded numbers that are the same with every standard library. */
  class Random
  {
  public:
    explicit Random(const unsigned int seed)
      : engine(seed)
    {
    }

    double
    uniform(const double low, const double high)
    {
      return low + (high - low) * static_cast<double>(engine()) / 4294967296.;
    }

    unsigned int
    below(const unsigned int end)
    {
      return engine() % end;
    }

  private:
    std::mt19937 engine;
  };

  /** Rotation, scaling and a shift. */
  struct Motion
  {
    double angle = 0;
    double scale = 1;
    Vec2   shift = {};

    Vec2
    operator()(const Vec2 p) const
    {
      return shift +
             scale * Vec2{std::cos(angle) * p.x - std::sin(angle) * p.y,
                          std::sin(angle) * p.x + std::cos(angle) * p.y};
    }

    CoarseMesh
    operator()(CoarseMesh mesh) const
    {
      for (Vec2 &vertex : mesh.vertices)
        vertex = (*this)(vertex);
      return mesh;
    }
  };

  inline double
  area_of(const CoarseMesh &mesh)
  {
    return std::pow(mesh.length_scale(), 2);
  }
} // namespace Testing

#endif
