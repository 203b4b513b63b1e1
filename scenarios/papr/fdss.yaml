# The spectral-shaping study: what spectral shaping does to the envelope and the spectrum of random pi/2-BPSK data.
signal: {type: pusch, modulation: pi2bpsk, dmrs_additional: 0, group: random}
papr: {trials: 5000, nfft: 512}
sweep:
  signal.prbs: [1, 2]
  signal.fdss: [0, 0.12, 0.2, 0.28, 0.36]
