#pragma once

#include "transmitters/pucch_format.h"
#include "transmitters/sequence_table.h"
#include "transmitters/transmitter.h"

namespace pucchsim {

/// The index into uci_messages() of a lone negative SR, for which nothing is sent.
inline constexpr int kSilence = -1;

/// Each trial's message, as an index into uci_messages().
IntLanes draw_messages(const Signal& signal, const Draws& draws);

/// PUCCH formats 0 and 1, TS 38.211 6.3.2.2 to 6.3.2.4 and 6.4.1.3.1.
class PucchTransmitter : public Transmitter {
 public:
  PucchTransmitter(const Carrier& carrier, const Signal& signal);

  void transmit(const Draws& draws, const IntLanes& slots, const IntLanes& groups) override;
  void shape(Rows channel) const override;

  /// Like transmit(), with the messages given.
  void send(const IntLanes& messages, const IntLanes& slots, const IntLanes& groups);
  const IntLanes& messages() const { return messages_; }

  /// What a receiver may know: a layer for each waveform of uci_hypotheses(), with or without the shaping.
  void candidates(const IntLanes& slots, const IntLanes& groups, bool shaped, Grid& out);

 private:
  /// The rows of the set that carry these waveforms in one hop.
  IntLanes rows_of(int hop, const IntLanes& waveforms, const IntLanes& slots, const IntLanes& groups) const;
  IntLanes slots_of(const Allocation::Symbol& symbol, const IntLanes& first_slots) const;
  void modulate(SequenceTable& table, const IntLanes& waveforms, const IntLanes& slots, const IntLanes& groups,
                Rows out);

  Signal signal_;
  Hypotheses hypotheses_;
  SequenceTable plain_;
  SequenceTable shaped_;
  SequenceTable windows_;             ///< each row's shaping, scaled so that the row keeps mean power 1
  std::vector<int> group_offsets_;    ///< by 2 slot + hop
  std::vector<int> symbol_shifts_;    ///< m0 + n_cs, by 14 slot + symbol
  std::vector<int> waveform_shifts_;  ///< m_cs
  RowBuffer covers_;                  ///< by symbol

  IntLanes messages_{};
  Grid shaping_;  ///< of the last batch, a row for each hop
};

}  // namespace pucchsim
