#include <boost/random/mersenne_twister.hpp>
#include <boost/random/uniform_int_distribution.hpp>
#include <catch2/catch.hpp>

#include "sim/scenario/scenario.h"
#include "support/files.h"
#include "text/files.h"
#include "text/input_error.h"

using namespace pucchsim;

TEST_CASE("damaged text is read or refused, and nothing else happens") {
  boost::random::mt19937 random(2);
  const auto below = [&](size_t count) {
    return boost::random::uniform_int_distribution<size_t>(0, count - 1)(random);
  };
  const std::string noise = " \t\n-:,.[]{}&*<#|'\"%!?0e9\xE2\xFF";
  const std::string valid = read_text(test::source_path("scenarios/quickstart.yaml"), 1) +
                            "x-a: &a {cyclic_shift: 3}\nusers:\n  - signal: {<<: *a}\n";
  REQUIRE_NOTHROW(parse_scenario(valid, "damaged.yaml"));
  int refused = 0;
  for (int round = 0; round < 3000; ++round) {
    std::string text = valid;
    for (size_t edits = 1 + below(3); edits > 0; --edits)
      text.replace(below(text.size()), below(3), below(2), noise[below(noise.size())]);
    INFO(text);
    try {
      parse_scenario(text, "damaged.yaml");
    } catch (const InputError& error) {
      REQUIRE_THAT(error.what(), Catch::StartsWith("damaged.yaml"));
      ++refused;
    }
  }
  CHECK(refused > 1000);
}
