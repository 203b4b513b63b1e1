# Eleven pairs of lte-6 correlate fully, and no pair of qpsk-lowcorr-6 does. Does that show under interference?
signal: {type: pusch, prbs: 1, modulation: qpsk, group: random}
channel: {model: TDLA30, doppler_hz: 10, rx_antennas: 2, timing_offset_us: 0.5}
interferers:
  - sir_db: 10
    channel: {timing_offset_us: {uniform: [0, 4]}}
snr_db: "0:4:20"
stop: {trials: 2e5}
sweep:
  signal.sequences: [lte-6, qpsk-lowcorr-6]
