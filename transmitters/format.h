#pragma once

#include <memory>

#include "dsp/codebook.h"
#include "text/key_use.h"
#include "transmitters/transmitter.h"

namespace pucchsim {

/// What a format carries, which decides how it is received.
enum class Content {
  short_uci,  ///< up to two bits and an SR, as one waveform of a codebook
  coded_uci,
  data,  ///< a transport block, or uncoded bits
};

/// All that the rest of the program knows about one type of signal. Each has its file in formats/.
struct Format : KeyUse {
  Content content = Content::short_uci;
  int least_symbols = 1;
  int most_symbols = kSymbolsPerSlot;
  int (*identities)(const Signal&) = [](const Signal&) { return kIdentities; };  ///< n_id must be below this
  PayloadLayout (*payload)(const Signal&) = nullptr;
  int (*sequence_length)(const Signal&) = nullptr;
  /// Throws Conflict for keys that do not fit together. The functions below may assume that they do.
  void (*check)(const Signal&) = nullptr;
  /// For a signal that runs, but is not what its user may think: where it leaves NR, or a key does nothing.
  std::vector<std::string> (*notes)(const Signal&) = nullptr;
  Allocation (*allocation)(const Carrier&, const Signal&) = nullptr;
  Codebook (*codebook)(const Signal&) = nullptr;
  std::unique_ptr<Transmitter> (*transmitter)(const Carrier&, const Signal&) = nullptr;

  bool has_codebook() const { return content == Content::short_uci; }
};

const std::vector<Format>& formats();

}  // namespace pucchsim
