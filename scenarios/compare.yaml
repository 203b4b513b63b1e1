# Sequence sets under inter-cell interference with timing offset:
#   pucchsim compare scenarios/compare.yaml --metric bler --sets \
#     lte-12,nr-type1-12,psk12-set1,psk12-set4,pn-zc-12,best-psk12-12,best-qpsk-12,detect-psk12-12,detect-qpsk-12
# Both cells draw their identity, so every relative cyclic shift occurs. Without a threshold, each pair of groups has a
# closed form.
name: sets
carrier: {scs_khz: 15, prbs: 52}
signal: {type: pucch0, bits: 2, symbols: 1, group: random, n_id: random}
channel: {model: TDL-C, delay_spread_ns: 100, doppler_hz: 10, rx_antennas: 2, timing_offset_us: 0.5}
interferers:
  - sir_db: 6
    signal: {group: other, n_id: random}
    channel: {timing_offset_us: {uniform: [0, 3.5]}}
receiver: {type: correlation, dtx_to_ack: off}
snr_db: "0:2:10"
stop: {trials: 2e6}
targets: {bler: 0.02}
