# The low-PAPR study: 8-port CSI-RS in one symbol on 100 PRB, with data on the other subcarriers and random precoder phases.
carrier: {prbs: 106}
signal: {type: pusch, waveform: cp-ofdm, prbs: 100, symbols: 2}
papr: {trials: 8000}
mimo: {reference: csi-rs, precoder: random}
cases:
  One sequence: {mimo.csi_sequences: shared}
  A sequence per group: {mimo.csi_sequences: per-group}
