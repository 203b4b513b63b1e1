# Both receivers on PUCCH format 1, in TDL-C with a timing offset and an interfering cell.
carrier: {scs_khz: 15, prbs: 52}
signal:
  type: pucch1
  bits: 2
  hopping: intra-slot
  sequences: nr-type1-12
channel:
  model: TDL-C
  delay_spread_ns: 300
  doppler_hz: 70
  rx_antennas: 2
  timing_offset_us: 1.5
interferers:
  - sir_db: 3
    signal: {group: other, n_id: 41}
    channel: {timing_offset_us: {uniform: [0, 2]}}
receiver: {calibration: scenario}
snr_db: "-16:2:0"
stop: {errors: 1000, max_trials: 1e6}
cases:
  Correlation: {receiver.type: correlation}
  Coherent, LMMSE: {receiver.type: coherent, receiver.estimator: lmmse}
  Coherent, LS: {receiver.type: coherent, receiver.estimator: ls}
