// Runs a scenario with two sequence sets, and prints each set's PAPR beside the SNR that it needs.
#include <pucchsim/pucchsim.h>

#include <cstdio>

int main(int argc, char** argv) {
  namespace api = pucchsim::api;
  try {
    for (const std::string set : {"lte-12", "nr-type1-12"}) {
      const api::Scenario scenario =
          api::Scenario::load(argc > 1 ? argv[1] : "scenario.yaml", {"signal.sequences=" + set});
      const api::Result result = scenario.run();
      const api::RequiredSnr& needed = result.curves.front().required_snr_db.at("ack_missed");
      std::printf("%s: PAPR %.2f dB, ", set.c_str(), api::measure_set(api::load_set(set)).papr_db.max);
      if (needed.value) {
        std::printf("needs %.2f dB\n", *needed.value);
      } else {
        std::printf("misses the target\n");
      }
    }
  } catch (const api::InputError& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
  }
}
