# The spectral-shaping study: ACLR and EVM against output back-off, for an allocation that almost fills a 5 MHz channel.
carrier: {scs_khz: 15, prbs: 25}
signal: {type: pusch, modulation: pi2bpsk, prbs: 24, symbols: 2, group: random}
papr: {trials: 2000}
amplifier: {model: rapp, smoothness: 2, backoff_db: [0.5, 1, 1.5, "2:1:6"], trials: 400}
cases:
  pi/2-BPSK data: {amplifier.symbols: data}
  Zadoff-Chu DMRS: {amplifier.symbols: reference}
  QPSK data: {amplifier.symbols: data, signal.modulation: qpsk}
sweep:
  signal.fdss: [0, 0.28]
