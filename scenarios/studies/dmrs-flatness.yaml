# Does the uneven spectrum of a pi/2-BPSK DMRS cost coded BLER, with and without FDSS?
signal: {type: pusch, prbs: 2, mcs: 1, modulation: pi2bpsk, group: random}
channel: {model: TDLC300, doppler_hz: 10, rx_antennas: 2}
snr_db: "-3:1.5:4.5"
stop: {trials: 4e4}
cases:
  flat, LMMSE: {signal.sequences: qpsk-fdss-12}
  pi/2-BPSK, LMMSE: {signal.sequences: nr-type2-12}
  flat, LS: {signal.sequences: qpsk-fdss-12, receiver.estimator: ls}
  pi/2-BPSK, LS: {signal.sequences: nr-type2-12, receiver.estimator: ls}
sweep:
  signal.fdss: [0, 0.28]
