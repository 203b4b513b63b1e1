#include "sim/studies/papr/envelope_study.h"

#include "dsp/fft.h"
#include "sequences/envelope.h"
#include "sequences/spectrum.h"
#include "transmitters/waveform/imbalance.h"

namespace pucchsim {
namespace {

constexpr double kEnvelopeStepDb = 0.001;
constexpr double kSpectrumStepDb = 0.005;

/// One kind of symbol in one block of trials.
struct SymbolSums {
  double trials = 0;  ///< that had such a symbol
  double symbols = 0;
  double mean_cubes = 0;
  double largest_mean_cube = 0;
  Histogram papr_db{kEnvelopeStepDb};
  Histogram sample_power_db{kEnvelopeStepDb};
  Histogram peak_db{kSpectrumStepDb};
  Histogram depth_db{kSpectrumStepDb};
  Histogram deviation_db{kSpectrumStepDb};  ///< the root of the variance, whose own range is too wide for even bins
};

struct EnvelopeSums {
  double trials = 0;
  SymbolSums data;
  SymbolSums reference;
  Imbalance imbalance{0, 0, 0};
};

void add_samples(SymbolSums& sums, const OfdmSymbol& symbol, ComplexVector& samples) {
  fft(symbol.elements, samples, FftDirection::inverse);
  const double scale = 1 / energy(symbol.elements);  // Parseval
  double peak = 0;
  double cubes = 0;
  int below_mean = 0;
  for (const Complex sample : samples) {
    const double power = std::norm(sample) * scale;
    peak = std::max(peak, power);
    cubes += power * power * power;
    if (power > 1) {
      sums.sample_power_db.add(quick_db(power));
    } else {
      ++below_mean;
    }
  }
  sums.sample_power_db.add(0, below_mean);
  sums.papr_db.add(to_db(peak));
  sums.mean_cubes += cubes / samples.size();
  sums.largest_mean_cube = std::max(sums.largest_mean_cube, cubes / samples.size());
}

void add_spectrum(SymbolSums& sums, const OfdmSymbol& symbol) {
  ComplexVector counted(symbol.counted.size());
  std::ranges::transform(symbol.counted, counted.begin(), [&](int k) { return symbol.elements[k]; });
  const Fluctuation fluctuation = measure_fluctuation(counted);
  sums.peak_db.add(fluctuation.max_db);
  sums.depth_db.add(-fluctuation.min_db);
  sums.deviation_db.add(std::sqrt(fluctuation.variance_db2));
}

void add_symbols(SymbolSums& sums, const Occasion& occasion, bool reference, ComplexVector& samples) {
  const double before = sums.symbols;
  for (const Burst& burst : occasion) {
    for (const OfdmSymbol& symbol : burst) {
      if (symbol.is_reference != reference || symbol.is_silent()) continue;
      ++sums.symbols;
      add_samples(sums, symbol, samples);
      add_spectrum(sums, symbol);
    }
  }
  if (sums.symbols > before) ++sums.trials;
}

Distribution squared(Distribution distribution) {
  distribution.largest *= distribution.largest;
  for (CcdfPoint& point : distribution.ccdf) point.level *= point.level;
  for (ExceededLevel& level : distribution.levels) {
    for (std::optional<double>* end : {&level.value, &level.low, &level.high}) {
      if (*end) **end *= **end;
    }
  }
  return distribution;
}

/// Takes the histograms out of the blocks.
std::optional<SymbolFigures> symbol_figures(std::vector<EnvelopeSums>& blocks, SymbolSums EnvelopeSums::*kind) {
  double trials = 0;
  double largest_mean_cube = 0;
  RatioSums cubes;
  for (const EnvelopeSums& block : blocks) {
    const SymbolSums& sums = block.*kind;
    trials += sums.trials;
    largest_mean_cube = std::max(largest_mean_cube, sums.largest_mean_cube);
    cubes.add(sums.mean_cubes, sums.symbols);
  }
  if (trials == 0) return std::nullopt;
  const auto distribution = [&](Histogram SymbolSums::*figure, const std::vector<double>& shares, double ccdf_step) {
    std::vector<Histogram> histograms(blocks.size());
    for (size_t b = 0; b < blocks.size(); ++b) histograms[b] = std::move(blocks[b].*kind.*figure);
    return summarise_distribution(std::move(histograms), trials, shares, ccdf_step);
  };
  const Estimate cube = ratio_estimate(cubes);
  return SymbolFigures{.symbols = static_cast<uint64_t>(cubes.n),
                       .papr_db = distribution(&SymbolSums::papr_db, {1e-1, 1e-2, 1e-3}, 0.05),
                       .sample_power_db = distribution(&SymbolSums::sample_power_db, {1e-2, 1e-3, 1e-4}, 0.05),
                       .cm_db = {cubic_metric_db(cube.value), cubic_metric_db(cube.low), cubic_metric_db(cube.high)},
                       .largest_cm_db = cubic_metric_db(largest_mean_cube),
                       .peak_db = distribution(&SymbolSums::peak_db, {0.05}, 0.05),
                       .depth_db = distribution(&SymbolSums::depth_db, {0.05}, 0.25),
                       .variance_db2 = squared(distribution(&SymbolSums::deviation_db, {0.05}, 0.1))};
}

Estimate mean_imbalance_db(const std::vector<EnvelopeSums>& blocks, double Imbalance::*between) {
  RatioSums sums;
  for (const EnvelopeSums& block : blocks) sums.add(block.imbalance.*between, block.trials);
  const Estimate mean = ratio_estimate(sums);
  return {to_db(mean.value), to_db(std::max(mean.low, 1.0)), to_db(mean.high)};
}

}  // namespace

int papr_nfft(const Setup& setup) {
  if (setup.papr.nfft > 0) return setup.papr.nfft;
  return fast_fft_size(envelope_nfft(kSubcarriersPerPrb * setup.signal.prbs, 0));
}

EnvelopeStudy study_envelope(TrialRunner& runner) {
  const Setup& setup = runner.setup();
  EnvelopeStudy study{.nfft = papr_nfft(setup)};
  std::vector<EnvelopeSums> blocks =
      runner.run<EnvelopeSums>("PAPR", setup.papr.trials, [&](EnvelopeSums& sums, const Occasion& occasion) {
        ++sums.trials;
        ComplexVector samples(study.nfft);
        add_symbols(sums.data, occasion, false, samples);
        add_symbols(sums.reference, occasion, true, samples);
        if (!setup.mimo.is_used()) return;
        const Imbalance imbalance = measure_imbalance(occasion);
        sums.imbalance.antennas += imbalance.antennas;
        sums.imbalance.symbols += imbalance.symbols;
        sums.imbalance.subcarriers += imbalance.subcarriers;
      });
  for (const EnvelopeSums& block : blocks) study.trials += block.trials;
  study.data = symbol_figures(blocks, &EnvelopeSums::data);
  study.reference = symbol_figures(blocks, &EnvelopeSums::reference);
  if (setup.mimo.is_used() && study.trials > 0) {
    study.imbalance = {mean_imbalance_db(blocks, &Imbalance::antennas), mean_imbalance_db(blocks, &Imbalance::symbols),
                       mean_imbalance_db(blocks, &Imbalance::subcarriers)};
  }
  return study;
}

}  // namespace pucchsim
