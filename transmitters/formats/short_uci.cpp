// TS 38.211 6.3.2.2 to 6.3.2.4 and 6.4.1.3.1. Subcarrier k of symbol l in slot n carries
//     x(l, k) = d(l) w(l) exp(j 2 pi k (m0 + m_cs + n_cs(n, l)) / 12) b_u(k),
// where b_u is the row of the set for the group u of that hop, m0 the initial cyclic shift and n_cs its hopping.
// Format 0 puts the payload into m_cs. Format 1 puts it into d, which is 1 on the DMRS symbols, under the cover w.
// With `selection: sequence` the payload picks the row instead, and there is no shift.
#include "transmitters/formats/short_uci.h"

#include "sequences/envelope.h"
#include "text/conflict.h"
#include "transmitters/placement.h"
#include "transmitters/sequence_table.h"
#include "transmitters/shift_hopping.h"

namespace pucchsim::short_uci {
namespace {

/// The HARQ bits in the order of a Payload, b(0) lowest. For 0 bits or 1, their number is also their mask.
uint32_t first_bit_lowest(uint32_t harq, int bits) {
  return bits == 2 ? (harq >> 1 & 1) | (harq << 1 & 2) : harq & bits;
}

class SequenceTransmitter : public Transmitter {
 public:
  SequenceTransmitter(const Carrier& carrier, const Signal& signal, const std::vector<ComplexVector>& covers)
      : Transmitter(signal.format->allocation(carrier, signal), signal),
        plain_(signal.sequences->rows),
        group_offsets_(group_hopping_pattern(signal, 2 * carrier.slots_per_frame())),
        symbol_shifts_(carrier, signal),
        shaping_(1, allocation_.hops.size(), kSubcarriersPerPrb) {
    const Codebook codebook = signal.format->codebook(signal);
    references_ = Grid(codebook.waveforms(), allocation_.symbol_count(), kSubcarriersPerPrb);
    std::vector<ComplexVector> by_payload(1 << signal.payload().size(), ComplexVector(allocation_.symbol_count() + 1));
    waveform_shifts_.resize(codebook.waveforms());
    for (const Hypothesis& hypothesis : codebook.hypotheses) {
      const ComplexVector& cover = covers[covers.size() > 1 ? hypothesis.waveform : 0];
      ComplexVector& row = by_payload[hypothesis.payload];
      for (int l = 0; l < cover.size(); ++l)
        row[l] = cover[l] * (allocation_.symbols[l].is_modulated() ? hypothesis.symbol : 1);
      waveform_shifts_[hypothesis.waveform] = (signal.cyclic_shift + hypothesis.cyclic_shift) % 12;
      row.back() = Complex(hypothesis.waveform, waveform_shifts_[hypothesis.waveform]);
    }
    by_payload_ = SequenceTable(by_payload);
    for (const ComplexVector& cover : covers)
      std::ranges::transform(cover, std::back_inserter(covers_.emplace_back()), broadcast);
    shape_rows();
  }

  const Payload& draw_payload(const Draws& draws) override { return draw_message(draws); }
  void map(const Payload& payload, const Schedule& schedule) override { map_message(payload, schedule); }

  const Grid& references(const Schedule& schedule, bool shaped) override {
    for (int waveform = 0; waveform < references_.planes(); ++waveform)
      make_reference(shaped ? shaped_ : plain_, waveform, schedule);
    return references_;
  }

  ConstElements first_reference(const Schedule& schedule) override {
    make_reference(plain_, 0, schedule);
    return references_.plane(0);
  }

  void shape(Elements channel) const override {
    for (int hop = 0; signal_.fdss > 0 && hop < shaping_.symbols(); ++hop) {
      const auto [first, count] = allocation_.hops[hop];
      for (int l = first; l < std::min<int>(first + count, channel.size() / kSubcarriersPerPrb); ++l) {
        const Elements row = channel.subspan(l * kSubcarriersPerPrb);
        simd::multiply(shaping_.at(0, hop), row, row);
      }
    }
  }

 private:
  PUCCHSIM_WIDE const Payload& draw_message(const Draws& draws) {
    const WordLanes& random = RandomStream(draws, Purpose::payload).words();
    const uint32_t always = signal_.sr == SchedulingRequest::positive ? 1 : 0;
    const uint32_t sometimes = signal_.sr == SchedulingRequest::random ? 1 : 0;
    const int bits = signal_.bits;
    const auto sr = [&](int i) { return (always | (random[i] >> 2 & sometimes)) << bits; };
    // The branch stands outside the loops, so that they become vector code.
    payload_.words[0] = bits == 2 ? each_lane([&](int i) { return sr(i) | first_bit_lowest(random[i], 2); })
                                  : each_lane([&](int i) { return sr(i) | (random[i] & bits); });
    return payload_;
  }

  PUCCHSIM_WIDE void map_message(const Payload& payload, const Schedule& schedule) {
    const ConstElements message = by_payload_.gather(each_lane([&](int i) -> int32_t { return payload.words[0][i]; }));
    const IntLanes waveforms = each_lane([&](int i) -> int32_t { return message.back().re[i]; });
    const IntLanes shifts = each_lane([&](int i) -> int32_t { return message.back().im[i]; });
    spread(signal_.fdss > 0 ? shaped_ : plain_, waveforms, shifts, message, schedule, sent_.all());
    for (int hop = 0; signal_.fdss > 0 && hop < shaping_.symbols(); ++hop) {
      copy(windows_.gather(rows_of(hop, waveforms, schedule)), shaping_.at(0, hop));
    }
  }

  void shape_rows() {
    const std::vector<double> window = fdss_window(kSubcarriersPerPrb, signal_.fdss);
    std::vector<ComplexVector> shaped = signal_.sequences->rows;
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

  /// The rows of the set that carry these waveforms in one hop.
  IntLanes rows_of(int hop, const IntLanes& waveforms, const Schedule& schedule) const {
    IntLanes rows = schedule.groups;
    if (signal_.group_hopping == GroupHopping::enable) {
      const IntLanes slot = slots_of_symbol(allocation_, allocation_.hops[hop].first, schedule);
      const int n_hop = signal_.hopping == Hopping::intra_slot ? hop % 2 : 0;
      const int count = signal_.group_count();
      rows = each_lane(
          [&](int i) { return (rows[i] + group_offsets_.byte(schedule.n_ids[i], 2 * slot[i] + n_hop)) % count; });
    }
    if (signal_.selection == Selection::cyclic_shift) return rows;
    return each_lane([&](int i) { return rows[i] * signal_.rows_per_group() + waveforms[i]; });
  }

  PUCCHSIM_WIDE void make_reference(SequenceTable& table, int waveform, const Schedule& schedule) {
    spread(table, all_lanes(waveform), all_lanes(waveform_shifts_[waveform]),
           covers_[covers_.size() > 1 ? waveform : 0], schedule, references_.plane(waveform));
  }

  /// x(l, k), where `factors` is d(l) w(l) and `shifts` is m0 + m_cs.
  PUCCHSIM_WIDE void spread(SequenceTable& table, const IntLanes& waveforms, const IntLanes& shifts,
                            ConstElements factors, const Schedule& schedule, Elements out) {
    if (signal_.selection == Selection::cyclic_shift && schedule != hopped_for_) hop_shifts(schedule);
    for (int hop = 0; hop < allocation_.hops.size(); ++hop) {
      const auto [first, count] = allocation_.hops[hop];
      simd::shift_cyclically(table.gather(rows_of(hop, waveforms, schedule)), factors.subspan(first, count),
                             signal_.selection == Selection::cyclic_shift ? shifts : IntLanes{}, n_cs_[hop],
                             out.subspan(first * kSubcarriersPerPrb));
    }
  }

  void hop_shifts(const Schedule& schedule) {
    hopped_for_ = schedule;
    for (int hop = 0; hop < allocation_.hops.size(); ++hop) {
      const auto [first, count] = allocation_.hops[hop];
      symbol_shifts_.of_symbols(schedule.n_ids, slots_of_symbol(allocation_, first, schedule),
                                allocation_.symbols[first].time % kSymbolsPerSlot, count, n_cs_[hop]);
    }
  }

  /// A row for each payload: d(l) w(l) of every symbol, and then one more element, whose real part is the number of the
  /// waveform and whose imaginary part is m0 + m_cs. A payload that is not sent has zeros.
  SequenceTable by_payload_;
  SequenceTable plain_;
  SequenceTable shaped_;
  SequenceTable windows_;         ///< each row's shaping, scaled so that the row keeps mean power 1
  HoppingPattern group_offsets_;  ///< by 2 slot + hop
  ShiftHopping symbol_shifts_;
  std::vector<int> waveform_shifts_;  ///< m0 + m_cs
  std::vector<ElementBuffer> covers_;

  std::optional<Schedule> hopped_for_;
  std::vector<ShiftHopping::Shifts> n_cs_{allocation_.hops.size()};  ///< by hop
  Grid references_;
  Grid shaping_;  ///< of the last batch, a row for each hop
};

}  // namespace

Format common_format() {
  Format format;
  format.notes = repetition_notes;
  format.keys = {"signal.bits",     "signal.sr",          "signal.slots", "signal.subslot_symbols",
                 "signal.bundling", "signal.cyclic_shift"};
  format.payload = [](const Signal& signal) {
    return PayloadLayout{signal.bits, signal.sr != SchedulingRequest::none};
  };
  format.sequence_length = [](const Signal&) { return kSubcarriersPerPrb; };
  return format;
}

void check(const Signal& signal) {
  require(signal.payload().size() > 0, "signal.bits",
          "0 with sr: none leaves nothing to send; set signal.sr, or 1 or 2 bits");
  require(signal.bits <= 2, "signal.bits", "{} is not allowed: {} takes 0 to 2 bits, and formats 2 to 4 more",
          signal.bits, signal.format->name);
  check_placement(signal);
  require(signal.sequences->length() == kSubcarriersPerPrb, "signal.sequences",
          "{} has length {}, but PUCCH needs length 12", signal.sequences->name, signal.sequences->length());
}

std::vector<Message> messages(const Signal& signal) {
  const PayloadLayout layout = signal.payload();
  std::vector<Message> all;
  for (uint32_t index = layout.is_lone_sr() ? 1 : 0; index < 1U << layout.size(); ++index) {
    const uint32_t sr = index >> layout.bits;
    const uint32_t harq = index - (sr << layout.bits);
    all.push_back({static_cast<int>(harq), sr > 0, sr << layout.bits | first_bit_lowest(harq, layout.bits)});
  }
  return all;
}

std::unique_ptr<Transmitter> transmitter(const Carrier& carrier, const Signal& signal,
                                         const std::vector<ComplexVector>& covers) {
  return std::make_unique<SequenceTransmitter>(carrier, signal, covers);
}

}  // namespace pucchsim::short_uci
