#include "transmitters/pucch.h"

#include "sequences/envelope.h"
#include "transmitters/hopping.h"

namespace pucchsim {
namespace {

/// exp(j 2 pi shift / 12), for the sum of two shifts below 12.
const auto kShiftPhasors = [] {
  std::array<std::complex<float>, 24> phasors;
  for (int shift = 0; shift < 24; ++shift) phasors[shift] = phasor(shift / 12.0);
  return phasors;
}();

/// Data and DMRS symbols are counted apart, and the count restarts in each hop.
RowBuffer covers_of(const Allocation& allocation, const Signal& signal) {
  RowBuffer covers(allocation.symbol_count(), broadcast(1));
  if (signal.type == SignalType::pucch0) return covers;
  for (const Allocation::Hop& hop : allocation.hops) {
    for (int l = 0; l < hop.count; ++l) {
      const int alike = (hop.count + 1 - l % 2) / 2;
      covers[hop.first + l] = broadcast(cover_code(alike, signal.occ, l / 2));
    }
  }
  return covers;
}

}  // namespace

IntLanes draw_messages(const Signal& signal, const Draws& draws) {
  const WordLanes words = RandomStream(draws, Purpose::payload).words();
  const uint32_t always = signal.sr == SchedulingRequest::positive ? 1 : 0;
  const uint32_t sometimes = signal.sr == SchedulingRequest::random ? 1 : 0;
  const auto sr = [&](int i) { return always | (words[i] >> 2 & sometimes); };
  if (signal.bits == 0) return each_lane([&](int i) { return sr(i) != 0 ? 0 : kSilence; });
  const int bits = signal.bits;
  return each_lane([&](int i) { return static_cast<int32_t>(sr(i) << bits | (words[i] & ((1 << bits) - 1))); });
}

PucchTransmitter::PucchTransmitter(const Carrier& carrier, const Signal& signal)
    : Transmitter(pucch_allocation(carrier, signal)),
      signal_(signal),
      hypotheses_(uci_hypotheses(signal)),
      plain_(signal.sequences->rows),
      group_offsets_(group_offsets(signal, 2 * carrier.slots_per_frame())),
      symbol_shifts_(hopping_bytes(signal.n_id, kSymbolsPerSlot * carrier.slots_per_frame())),
      covers_(covers_of(allocation_, signal)),
      shaping_(1, allocation_.hops.size(), kSubcarriersPerPrb) {
  const bool shifted = signal.selection == Selection::cyclic_shift;
  for (int& shift : symbol_shifts_) shift = shifted ? (signal.cyclic_shift + shift) % 12 : 0;
  for (const Uci& message : uci_messages(signal)) {
    waveform_shifts_.push_back(shifted && signal.type == SignalType::pucch0 ? message_shift(signal.bits, message) : 0);
  }

  const std::vector<double> window = fdss_window(kSubcarriersPerPrb, signal.fdss);
  std::vector<ComplexVector> shaped = signal.sequences->rows;
  std::vector<ComplexVector> windows;
  for (ComplexVector& row : shaped) {
    double power = 0;
    for (size_t k = 0; k < row.size(); ++k) power += std::norm(row[k] * window[k]) / row.size();
    ComplexVector& scaled = windows.emplace_back(row.size());
    for (size_t k = 0; k < row.size(); ++k) row[k] *= scaled[k] = window[k] / std::sqrt(power);
  }
  shaped_ = SequenceTable(shaped);
  windows_ = SequenceTable(windows);
}

void PucchTransmitter::transmit(const Draws& draws, const IntLanes& slots, const IntLanes& groups) {
  send(draw_messages(signal_, draws), slots, groups);
}

void PucchTransmitter::send(const IntLanes& messages, const IntLanes& slots, const IntLanes& groups) {
  messages_ = messages;
  IntLanes waveforms{};
  ComplexLanes symbols;
  ComplexLanes active;
  for (int i = 0; i < kLanes; ++i) {
    if (messages[i] == kSilence) continue;
    waveforms[i] = hypotheses_[messages[i]].waveform;
    symbols.set(i, std::complex<float>(hypotheses_[messages[i]].symbol));
    active.re[i] = 1;
  }
  modulate(shaped_, waveforms, slots, groups, sent_.all());
  for (int l = 0; l < allocation_.symbol_count(); ++l) {
    const bool modulated = allocation_.symbols[l].is_modulated();
    if (modulated || signal_.bits == 0) simd::scale(sent_.at(0, l), modulated ? symbols : active, sent_.at(0, l));
  }
  if (signal_.fdss == 0) return;
  for (int hop = 0; hop < shaping_.symbols(); ++hop) {
    copy(windows_.gather(rows_of(hop, waveforms, slots, groups)), shaping_.at(0, hop));
  }
}

void PucchTransmitter::shape(Rows channel) const {
  if (signal_.fdss == 0) return;
  for (int hop = 0; hop < shaping_.symbols(); ++hop) {
    const auto [first, count] = allocation_.hops[hop];
    for (int l = first; l < first + count; ++l) {
      const Rows row = channel.subspan(l * kSubcarriersPerPrb);
      simd::multiply(shaping_.at(0, hop), row, row);
    }
  }
}

void PucchTransmitter::candidates(const IntLanes& slots, const IntLanes& groups, bool shaped, Grid& out) {
  for (int waveform = 0; waveform < out.layers(); ++waveform) {
    modulate(shaped ? shaped_ : plain_, all_lanes(waveform), slots, groups, out.layer(waveform));
  }
}

IntLanes PucchTransmitter::slots_of(const Allocation::Symbol& symbol, const IntLanes& first_slots) const {
  const int frame = allocation_.carrier.slots_per_frame();
  const int later = symbol.time / kSymbolsPerSlot % frame;
  return each_lane([&](int i) { return first_slots[i] + later - (first_slots[i] + later >= frame ? frame : 0); });
}

IntLanes PucchTransmitter::rows_of(int hop, const IntLanes& waveforms, const IntLanes& slots,
                                   const IntLanes& groups) const {
  IntLanes rows = groups;
  if (signal_.group_hopping == GroupHopping::enable) {
    const IntLanes slot = slots_of(allocation_.symbols[allocation_.hops[hop].first], slots);
    const int n_hop = signal_.hopping == Hopping::intra_slot ? hop % 2 : 0;
    const int count = signal_.group_count();
    rows = each_lane([&](int i) { return (groups[i] + group_offsets_[2 * slot[i] + n_hop]) % count; });
  }
  if (signal_.selection == Selection::cyclic_shift) return rows;
  return each_lane([&](int i) { return rows[i] * signal_.rows_per_group() + waveforms[i]; });
}

void PucchTransmitter::modulate(SequenceTable& table, const IntLanes& waveforms, const IntLanes& slots,
                                const IntLanes& groups, Rows out) {
  const IntLanes m_cs = each_lane([&](int i) { return waveform_shifts_[waveforms[i]]; });
  for (size_t hop = 0; hop < allocation_.hops.size(); ++hop) {
    const auto [first, count] = allocation_.hops[hop];
    const ConstRows base = table.gather(rows_of(hop, waveforms, slots, groups));
    const IntLanes slot = slots_of(allocation_.symbols[first], slots);
    for (int l = first; l < first + count; ++l) {
      const int* shifts = &symbol_shifts_[allocation_.symbols[l].time % kSymbolsPerSlot];
      ComplexLanes alpha;
      for (int i = 0; i < kLanes; ++i) alpha.set(i, kShiftPhasors[shifts[kSymbolsPerSlot * slot[i]] + m_cs[i]]);
      simd::ramp(base, covers_[l], alpha, out.subspan(l * kSubcarriersPerPrb));
    }
  }
}

}  // namespace pucchsim
