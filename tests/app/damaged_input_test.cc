#include <cornermg/base/files.h>

#include <random>

#include "app/parse_anything.h"
#include "base/helpers.h"


namespace Testing
{
  TEST(DamagedInput, IsReadOrRefusedButNeverCrashes)
  {
    std::mt19937                   random(1);
    const std::vector<std::string> insertions = {"-1",
                                                 "0",
                                                 "99999999999",
                                                 "1e308",
                                                 "nan",
                                                 " ",
                                                 "\n",
                                                 ",",
                                                 "$",
                                                 "*",
                                                 "(",
                                                 "\"",
                                                 std::string(1, '\0'),
                                                 "\xFF"};
    for (const std::string &sample : valid_inputs())
      {
        ASSERT_EQ(parse_anything(sample), 1U) << sample;
        for (unsigned int trial = 0; trial < 500; ++trial)
          {
            std::string bytes = sample;
            for (unsigned int edits = 1 + random() % 3; edits > 0; --edits)
              bytes.replace(random() % (bytes.size() + 1), random() % 3,
                            insertions[random() % insertions.size()]);
            ASSERT_NO_THROW(parse_anything(bytes)) << bytes;
          }
      }
  }
} // namespace Testing
