#pragma once

#include <optional>
#include <vector>

#include "transmitters/signal.h"

/// What `papr` and `coverage` add to a signal. The scenario reference describes each field.
namespace pucchsim {

struct EnvelopeSampling {
  int trials = 10'000;
  int nfft = 0;  ///< 0 for `auto`

  bool operator==(const EnvelopeSampling&) const = default;
};

enum class ReferenceSignal { none, dmrs_type1, dmrs_type2, csi_rs };
enum class CsiSequences { shared, per_group };
enum class Precoder { hadamard, dft, random };
enum class LayerPhases { none, random, best };

/// CP-OFDM on several precoded ports, each of which carries one layer.
struct Mimo {
  ReferenceSignal reference = ReferenceSignal::none;
  std::vector<int> ports;
  CInitRule c_init = CInitRule::rel15;
  CsiSequences csi_sequences = CsiSequences::shared;
  std::optional<int> scrambling_id0;  ///< none: drawn in each trial
  std::optional<int> scrambling_id1;  ///< none: any but the first, unless same_ids
  bool same_ids = false;
  int n_scid = 0;
  int antennas = 1;
  Precoder precoder = Precoder::hadamard;
  LayerPhases layer_phases = LayerPhases::none;

  bool operator==(const Mimo&) const = default;

  bool is_used() const { return reference != ReferenceSignal::none; }
  bool is_dmrs() const { return is_used() && reference != ReferenceSignal::csi_rs; }
};

enum class AmplifierModel { none, linear, rapp };
enum class AmplifiedSymbols { all, data, reference };

struct Amplifier {
  AmplifierModel model = AmplifierModel::none;
  double smoothness = 2;
  std::vector<double> backoff_db;
  AmplifiedSymbols symbols = AmplifiedSymbols::all;
  double window = 0.5;  ///< the overlap of two symbols, as a share of the prefix
  double aclr_limit_db = 30;
  std::optional<double> saturation_dbm;  ///< none for `calibrated`
  std::optional<double> cap_dbm;
  int trials = 100;

  bool operator==(const Amplifier&) const = default;
};

}  // namespace pucchsim
