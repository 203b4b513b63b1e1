# Eleven pairs of lte-6 correlate fully, and no pair of qpsk-lowcorr-6 does. Does that show under interference?
signal: {type: pusch, prbs: 1, mcs: 4, group: random}
channel: {model: TDLA30, doppler_hz: 10, rx_antennas: 2, timing_offset_us: 0.5}
interferers:
  - sir_db: 9
    signal: {n_id: random}
    channel: {timing_offset_us: {uniform: [0, 4]}}
receiver: {combiner: mrc}
snr_db: "2:1.5:8"
stop: {trials: 1e5}
sweep:
  signal.sequences: [lte-6, qpsk-lowcorr-6]
