// libFuzzer's entry to the parsers. PUCCHSIM_FUZZ names one: scenario, sequences or result.
// A parser may refuse its input with an InputError; any other exception, or a sanitizer's report, is a fault.
#include <cstdlib>
#include <nlohmann/json.hpp>

#include "sequences/reader/sequence_file.h"
#include "sim/results/result_file.h"
#include "sim/studies/regression.h"
#include "text/encoding.h"
#include "text/input_error.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace pucchsim;
  const char* chosen = std::getenv("PUCCHSIM_FUZZ");
  const std::string_view parser = chosen != nullptr ? chosen : "scenario";
  try {
    const std::string text = decode_text({reinterpret_cast<const char*>(data), size}, "input");
    if (parser == "scenario") {
      // A set may be named by any path, and the fuzzer should stay out of the file system.
      if (text.find('/') == std::string::npos) stored_scenario(*parse_scenario(text, "input").document, "input");
    } else if (parser == "sequences") {
      reader::parse_sequence_table(text, "input", "");
    } else {
      const Result result = result_from_json(Json::parse(text, nullptr, false), "input");
      std::vector<BaselineCheck> checks = {{.baseline = result, .rerun = result}};
      compare_with_baseline(checks.front());
      judge(checks);
    }
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}
