# The reference workload I1: format 1 beside another cell, as in quickstart.yaml, with the coherent receiver at one SNR.
# Its threshold is set in noise, so the run warns that the interferer raises DTX to ACK.
carrier: {scs_khz: 15, prbs: 52}
signal: {type: pucch1, bits: 2, hopping: intra-slot}
channel: {model: TDL-C, delay_spread_ns: 300, doppler_hz: 70, rx_antennas: 2, timing_offset_us: 1.5}
interferers:
  - sir_db: 3
    signal: {group: other, n_id: 41}
    channel: {timing_offset_us: {uniform: [0, 2]}}
receiver: {type: coherent, estimator: lmmse}
snr_db: -6
stop: {trials: 2e6}
