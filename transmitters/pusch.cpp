#include "transmitters/pusch.h"

#include "dsp/fft.h"
#include "sequences/envelope.h"
#include "transmitters/modulation.h"

namespace pucchsim {

PuschTransmitter::PuschTransmitter(const Carrier& carrier, const Signal& signal)
    : Transmitter(pusch_allocation(carrier, signal)),
      signal_(signal),
      dmrs_(carrier, signal),
      data_(1, signal.symbols - dmrs_symbols(signal).size(), allocation_.subcarriers),
      pilots_(sent_) {
  const double unitary = signal.waveform == Waveform::dft_s_ofdm ? 1 / std::sqrt(allocation_.subcarriers) : 1;
  for (const double gain : fdss_window(allocation_.subcarriers, signal.fdss)) {
    window_.push_back(gain);
    data_gains_.push_back(gain * unitary);
  }
}

void PuschTransmitter::transmit(const Draws& draws, const IntLanes& slots, const IntLanes& groups) {
  RandomStream payload(draws, Purpose::payload);
  draw_symbols(signal_.modulation, payload, data_.all());
  const float boost = std::sqrt(allocation_.pilot_power);
  int data_symbol = 0;
  int position = 0;
  for (int l = 0; l < allocation_.symbol_count(); ++l) {
    const Rows out = sent_.at(0, l);
    if (allocation_.symbols[l].has_data) {
      ConstRows spectrum = data_.at(0, data_symbol++);
      if (signal_.waveform == Waveform::dft_s_ofdm) {
        fft(spectrum, out, FftDirection::forward);
        spectrum = out;
      }
      simd::weigh(spectrum, data_gains_, out);
      continue;
    }
    const ConstRows sequence = dmrs_.sequences(position++, slots, groups);
    const Rows pilots = pilots_.at(0, l);
    for (size_t n = 0; n < sequence.size(); ++n) pilots[signal_.comb * n + signal_.comb_offset] = sequence[n] * boost;
    if (signal_.fdss_on == ShapedSymbols::all) {
      simd::weigh(pilots, window_, out);
    } else {
      copy(pilots, out);
    }
  }
}

void PuschTransmitter::shape(Rows channel) const {
  if (signal_.fdss == 0) return;
  for (size_t first = 0; first < channel.size(); first += window_.size()) {
    const Rows row = channel.subspan(first, window_.size());
    simd::weigh(row, window_, row);
  }
}

}  // namespace pucchsim
