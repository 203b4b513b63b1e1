# How many users fit on one PRB of format 1? They differ in cyclic shift or in cover code, and all are decoded.
# Delay spread erodes the shifts and Doppler the covers; the others' power decides how much that matters.
carrier: {scs_khz: 30, prbs: 51}
signal: {type: pucch1, bits: 2, hopping: intra-slot}
channel: {rx_antennas: 2}
receiver: {dtx_to_ack: off}
snr_db: "-10:2:-4"
stop: {trials: 1e4}
sweep:
  channel.model: [TDLC300-10, TDLA30-600]
  users.power_db: [0, 10, 20]
cases:
  3 covers:
    users: [{signal: {occ: 1}}, {signal: {occ: 2}}]
  3 shifts:
    users: [{signal: {cyclic_shift: 4}}, {signal: {cyclic_shift: 8}}]
  6 shifts:
    users:
      - signal: {cyclic_shift: 2}
      - signal: {cyclic_shift: 4}
      - signal: {cyclic_shift: 6}
      - signal: {cyclic_shift: 8}
      - signal: {cyclic_shift: 10}
