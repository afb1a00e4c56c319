#ifndef cornermg_tests_spectrum_known_spectra_h
#define cornermg_tests_spectrum_known_spectra_h

#include "app/running.h"

namespace Testing
{
  /** A published value, and half a unit of its last digit. */
  struct Known
  {
    Known(const double value, const double within = 0)
      : value(value)
      , within(within + 1e-14 * value)
    {
    }

    double value, within;
  };

  struct KnownSpectrum
  {
    Settings           settings;
    std::vector<Known> values;

    /** A run for these eigenvalues, which must end well. */
    Results
    find(const Settings &more, const Communicator &communicator = {}) const
    {
      Settings all = {{"Study/Type", "eigenvalues"},
                      {"Study/Count", std::to_string(values.size())}};
      for (const Settings *const part : {&settings, &more})
        for (const auto &entry : *part)
          {
            if (entry.first == "Mesh/Polygon")
              all.emplace_back("Mesh/Domain", "polygon");
            all.push_back(entry);
          }
      Results results = run_file("", all, communicator);
      EXPECT_EQ(results.status, "solved") << results.failure;
      EXPECT_EQ(results.eigenvalues.size(), values.size());
      return results;
    }

    /** Any bounds that there are hold the values. */
    void
    expect_bounds(const std::vector<Eigenvalue> &found) const
    {
      for (std::size_t k = 0; k < found.size(); ++k)
        {
          const auto [value, within] = values.at(k);
          EXPECT_LE(found[k].lower_bound.value_or(0), value + within) << k;
          EXPECT_GE(found[k].upper_bound.value_or(INFINITY), value - within)
            << k;
        }
    }

    /** So do the error bars, which are within a relative @p accuracy. */
    Results
    expect(const Settings     &more,
           const double        accuracy,
           const Communicator &communicator = {}) const
    {
      Results results = find(more, communicator);
      for (std::size_t k = 0; k < results.eigenvalues.size(); ++k)
        {
          const Eigenvalue &found = results.eigenvalues[k];
          EXPECT_NEAR(found.value, values.at(k).value,
                      found.error + values[k].within)
            << k;
          EXPECT_LE(found.error, accuracy * found.value) << k;
        }
      expect_bounds(results.eigenvalues);
      for (const LevelResult &level : results.levels)
        expect_bounds(level.eigenvalues);
      return results;
    }
  };

  /** The lowest of `value(m, n)` for whole numbers from @p first on. */
  inline std::vector<Known>
  lowest(const std::size_t                            count,
         const int                                    first,
         const std::function<double(double, double)> &value)
  {
    std::vector<double> all;
    for (int m = first; m < 60; ++m)
      for (int n = first; n < 60; ++n)
        all.push_back(value(m, n));
    std::sort(all.begin(), all.end());
    return {all.begin(), all.begin() + static_cast<std::ptrdiff_t>(count)};
  }

  inline double
  on_unit_square(const double m, const double n)
  {
    return pi * pi * (m * m + n * n);
  }

  /** From the root of an eigenvalue. */
  inline Known
  squared(const double root, const double within)
  {
    return {root * root, 2 * root * within};
  }

  namespace Spectra
  {
    /* All values are published, or have closed forms. */
    const KnownSpectrum l_shape = {{},
                                   {9.63972384402194,
                                    15.1972519264543,
                                    2 * pi *pi,
                                    29.5214811141448,
                                    {31.91263596, 5e-9},
                                    {41.47450989, 5e-9}}};

    /** Dauge's benchmark for Maxwell's equations. */
    const KnownSpectrum neumann_l_shape = {{{"Boundary/Neumann", "all"}},
                                           {0,
                                            {1.475621824, 5e-10},
                                            {3.53403136678, 1e-11},
                                            pi *pi,
                                            pi *pi,
                                            {11.3894793979, 5e-11}}};

    const KnownSpectrum slit = {{{"Mesh/Polygon",
                                  "-1,-1; 1,-1; 1,0; 0,0; 1,0; 1,1; -1,1"}},
                                {{8.3713297112, 5e-11}}};

    const KnownSpectrum clamped_square = {{{"Mesh/Domain", "square"},
                                           {"Problem/Equation", "plate"}},
                                          {{1294.93397959, 5e-9},
                                           {5386.65658, 5e-5},
                                           {5386.65658, 5e-5},
                                           {11710.811238, 5e-7}}};

    const KnownSpectrum buckled_square = {{{"Mesh/Domain", "square"},
                                           {"Problem/Equation", "plate"},
                                           {"Study/Type", "buckling"}},
                                          {{52.344691168, 5e-10}}};

    const KnownSpectrum clamped_l_shape = {{{"Problem/Equation", "plate"}},
                                           {{418.97529285, 5e-8},
                                            {690.90651, 5e-6}}};

    const KnownSpectrum buckled_l_shape = {{{"Problem/Equation", "plate"},
                                            {"Study/Type", "buckling"}},
                                           {{32.13269465, 5e-9}}};

    const KnownSpectrum free_plate = {{{"Mesh/Domain", "square"},
                                       {"Problem/Equation", "plate"},
                                       {"Boundary/Free", "all"}},
                                      {0, 0, 0, squared(13.468, 5e-4),
                                       squared(19.596, 5e-4),
                                       squared(24.270, 5e-4)}};

    /**
     * The second root is published as 8.5063, which is too high: Ritz's method
     * with polynomials of degree 21, 31 and 45 gives the upper bounds 8.506331,
     * 8.506215 and 8.506194.
     */
    const KnownSpectrum cantilever = {{{"Mesh/Domain", "square"},
                                       {"Problem/Equation", "plate"},
                                       {"Boundary/Clamped", "left"}},
                                      {squared(3.4710, 5e-5),
                                       squared(8.50619, 5e-6),
                                       squared(21.284, 5e-4)}};

    /** Both of Lamé's constants are one. */
    const KnownSpectrum elastic_square = {{{"Mesh/Domain", "square"},
                                           {"Problem/Equation", "plane strain"},
                                           {"Problem/Young modulus", "2.5"},
                                           {"Problem/Poisson ratio", "0.25"},
                                           {"Boundary/Displacement", "all"}},
                                          {{37.266072199199, 5e-13},
                                           {37.266072199199, 5e-13},
                                           {51.294997977322, 5e-13}}};
  } // namespace Spectra
} // namespace Testing

#endif
