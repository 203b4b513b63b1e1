# Does the uneven spectrum of a pi/2-BPSK DMRS cost channel-estimation accuracy, with and without FDSS?
signal: {type: pusch, prbs: 2, modulation: pi2bpsk, group: random}
channel: {model: TDLC300, doppler_hz: 10, rx_antennas: 2}
snr_db: "-4:3:14"
stop: {trials: 3e4}
cases:
  flat, LMMSE: {signal.sequences: qpsk-fdss-12}
  pi/2-BPSK, LMMSE: {signal.sequences: nr-type2-12}
  flat, LS: {signal.sequences: qpsk-fdss-12, receiver.estimator: ls}
  pi/2-BPSK, LS: {signal.sequences: nr-type2-12, receiver.estimator: ls}
sweep:
  signal.fdss: [0, 0.28]
