# The reference workload I0: format 0 beside another cell, as in compare.yaml, at one SNR.
carrier: {scs_khz: 15, prbs: 52}
signal: {type: pucch0, bits: 2, symbols: 1, group: random, n_id: random}
channel: {model: TDL-C, delay_spread_ns: 100, doppler_hz: 10, rx_antennas: 2, timing_offset_us: 0.5}
interferers:
  - sir_db: 6
    signal: {group: other, n_id: random}
    channel: {timing_offset_us: {uniform: [0, 3.5]}}
receiver: {type: correlation, dtx_to_ack: off}
snr_db: 4
stop: {trials: 2e6}
