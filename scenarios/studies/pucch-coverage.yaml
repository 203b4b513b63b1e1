# For `pucchsim coverage`: how far does each format reach at walking speed, and what do repetitions and bundling add?
# Formats 0 and 1 send 2 bits, and the others 11.
carrier: {scs_khz: 30, prbs: 51}
signal: {prb: 24, group: random}
channel: {model: TDLC300, doppler_hz: 10, rx_antennas: 2}
stop: {trials: 4e4}
cases:
  format 0: {signal: &f0 {type: pucch0, bits: 2, symbols: 2}, snr_db: "3.5:1.5:6.5"}
  format 0, 4 slots: {signal: {<<: *f0, slots: 4}, snr_db: "-0.5:1.5:2.5"}
  format 0, bundled: {signal: {<<: *f0, slots: 4, bundling: true}, snr_db: "-4.5:1.5:-1.5"}
  format 1: {signal: &f1 {type: pucch1, bits: 2}, snr_db: "-6.5:1.5:-3.5"}
  format 1, 4 slots: {signal: {<<: *f1, slots: 4}, snr_db: "-10.5:1.5:-7.5"}
  format 1, bundled: {signal: {<<: *f1, slots: 4, bundling: true}, snr_db: "-12.5:1.5:-9.5"}
  format 2: {signal: &f2 {type: pucch2, bits: 11, symbols: 2, prbs: 2}, snr_db: "1.5:1.5:4.5"}
  format 2, 4 slots: {signal: {<<: *f2, slots: 4}, snr_db: "-2.5:1.5:0.5"}
  format 2, bundled: {signal: {<<: *f2, slots: 4, bundling: true}, snr_db: "-4:1.5:-1"}
  format 3: {signal: &f3 {type: pucch3, bits: 11}, snr_db: "-3.5:1.5:-0.5"}
  format 3, 4 slots: {signal: {<<: *f3, slots: 4}, snr_db: "-7.5:1.5:-4.5"}
  format 3, bundled: {signal: {<<: *f3, slots: 4, bundling: true}, snr_db: "-9:1.5:-6"}
  format 4: {signal: &f4 {type: pucch4, bits: 11}, snr_db: "-3.5:1.5:-0.5"}
  format 4, 4 slots: {signal: {<<: *f4, slots: 4}, snr_db: "-7.5:1.5:-4.5"}
  format 4, bundled: {signal: {<<: *f4, slots: 4, bundling: true}, snr_db: "-9:1.5:-6"}
