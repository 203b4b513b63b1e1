# Do pi/2-BPSK sequences with 1+D precoding detect one bit as well as cyclic shifts of a Zadoff-Chu sequence?
signal: {type: pucch0, bits: 1, group: 0}
channel: {delay_spread_ns: 1000, rx_antennas: 2}
receiver: {dtx_to_ack: off}
snr_db: "-8:2:12"
stop: {errors: 10000, max_trials: 1e6}
cases:
  Zadoff-Chu: {signal.sequences: zc-12}
  1+D: {signal.sequences: pi2bpsk-1d-1bit, signal.selection: sequence}
sweep:
  channel.model: [PedA, PedB, TDL-C]
