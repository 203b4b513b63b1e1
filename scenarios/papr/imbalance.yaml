# The low-PAPR study: the cover codes of precoded DMRS ports unbalance the power, and a phase per layer evens it out.
signal: {type: pusch, waveform: cp-ofdm, prbs: 4, symbols: 4, dmrs_additional: 0}
papr: {trials: 1000, nfft: 384}
mimo: {reference: dmrs-type1, c_init: rel16}
cases:
  Ports 0 1: {mimo.ports: [0, 1], mimo.antennas: 2}
  Ports 0 4: {mimo.ports: [0, 4], mimo.antennas: 2}
  Ports 0 1 4: {mimo.ports: [0, 1, 4], mimo.antennas: 4}
  Ports 0 1 4 5: {mimo.ports: [0, 1, 4, 5], mimo.antennas: 4}
  Ports 0 1 4 5, DFT: {mimo.ports: [0, 1, 4, 5], mimo.antennas: 4, mimo.precoder: dft}
sweep:
  mimo.layer_phases: [none, random, best]
