# The spectral-shaping study: Zadoff-Chu roots picked for their PAPR under FDSS, at length 96. Row r of zc-96 is root r + 1 of 89.
signal: {type: pusch, modulation: pi2bpsk, prbs: 8, comb: 1, symbols: 2, group: random, fdss: 0.28}
papr: {trials: 10000}
cases:
  All 88 roots: {signal.sequences: zc}
  The 30 of NR: {signal.sequences: nr-type1}
  The best 30: {signal.sequences: zc-96-low-papr.csv}
