# The low-PAPR study: Zadoff-Chu and Gold DMRS of lengths 96 and 180 against pi/2-BPSK data of the same length.
signal: {type: pusch, modulation: pi2bpsk, comb: 1, symbols: 2, group: random, fdss: 0.28}
cases:
  Zadoff-Chu, FDSS: {signal.sequences: nr-type1}
  Zadoff-Chu, no FDSS: {signal.sequences: nr-type1, signal.fdss: 0}
  Gold, FDSS: {signal.sequences: nr-type2}
papr: {trials: 10000}
sweep:
  signal.prbs: [8, 15]
