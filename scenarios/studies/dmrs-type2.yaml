# Type 2 has the lower PAPR under FDSS. What does its uneven spectrum cost in coded BLER, at each length?
signal: {type: pusch, mcs: 1, modulation: pi2bpsk, fdss: 0.28, group: random}
channel: {model: TDLC300, doppler_hz: 10, rx_antennas: 2}
snr_db: "-3:1.5:3"
stop: {trials: 2e4}
sweep:
  signal.prbs: [1, 2, 4, 8]
  signal.sequences: [nr-type1, nr-type2]
