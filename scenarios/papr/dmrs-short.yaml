# The low-PAPR study: the tabulated DMRS of lengths 6, 12 and 24 against pi/2-BPSK data.
signal: {type: pusch, modulation: pi2bpsk, symbols: 4, dmrs_additional: 0, group: random, fdss: 0.28}
papr: {trials: 5000, nfft: 1024}
cases:
  Type 1, FDSS: {signal.sequences: nr-type1}
  Type 1, FDSS on data only: {signal.sequences: nr-type1, signal.fdss_on: data}
  Type 2, FDSS: {signal.sequences: nr-type2}
sweep:
  signal.prbs: [1, 2, 4]
