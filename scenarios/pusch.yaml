# The reference workloads of the coded PUSCH.
carrier: {scs_khz: 30, prbs: 51}
signal: {type: pusch}
channel: {model: TDLC300, doppler_hz: 100, rx_antennas: 2}
stop: {trials: 4e4}
cases:
  P1: {signal: {prbs: 4, mcs: 2}, snr_db: "-4:1:1"}
  P2: {signal: {prbs: 51, mcs: 16, waveform: cp-ofdm}, snr_db: "7:1:10", stop.trials: 6000}
  P3: {signal: {prbs: 8, mcs: 0, modulation: pi2bpsk, fdss: 0.28, sequences: nr-type2}, snr_db: "-6:1:-2"}
