# For `pucchsim coverage`: how far does each format reach at walking speed, and what do repetitions and bundling add?
carrier: {scs_khz: 30, prbs: 51}
signal: {prb: 24, group: random}
channel: {model: TDLC300, doppler_hz: 10, rx_antennas: 2}
stop: {trials: 3e4}
cases:
  format 0, 2 bits: {signal: {type: pucch0, bits: 2, symbols: 2}, snr_db: "-5:2:7"}
  format 1, 2 bits: {signal: {type: pucch1, bits: 2}, snr_db: "-13:2:-1"}
  format 2, 11 bits: {signal: {type: pucch2, bits: 11, symbols: 2, prbs: 2}, snr_db: "-3:2:7"}
  format 3, 11 bits: {signal: {type: pucch3, bits: 11}, snr_db: "-9:2:1"}
  format 4, 11 bits: {signal: {type: pucch4, bits: 11}, snr_db: "-9:2:1"}
sweep:
  signal.slots: [1, 4]
  signal.bundling: [false, true]
