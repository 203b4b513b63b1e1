# A comb-2 DMRS with root 4q lands on a comb-1 DMRS with root q of another cell. Both are of Zadoff-Chu length 31.
# Group u has the root u + 1, so the wanted group 0 meets the interferer's group 3. The 4q rule moves that collision
# to the interferer's group 0, which cell planning keeps away.
signal: {type: pusch, prbs: 3, comb: 1, mcs: 4, group: 0}
channel: {model: TDLA30, doppler_hz: 10, rx_antennas: 2}
interferers:
  - sir_db: 6
    signal: {prbs: 6, comb: 2, rnti: 2}
receiver: {combiner: mrc}
snr_db: "0:2:12"
stop: {trials: 2e4}
cases:
  "colliding groups": {interferers.0.signal.group: 3}
  "the same groups, 4q rule": {interferers.0.signal: {group: 3, root_rule: 4q}}
  "any other group": {}
  "any other group, 4q rule": {interferers.0.signal.root_rule: 4q}
