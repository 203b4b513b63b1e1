# PUCCH format 1 in TDL-C, late, beside another cell.
signal: {type: pucch1, bits: 2, hopping: intra-slot}
channel: {model: TDLC300-100, timing_offset_us: 0.5}
interferers:
  - {sir_db: 6, signal: {n_id: random}}
receiver: {dtx_to_ack: off}
snr_db: "-18:2:4"
stop: {errors: 1000, max_trials: 2e5}
sweep:
  channel.rx_antennas: [1, 2, 4]
