# The reference workloads of formats 2 to 4: test points of TS 38.104, and format 3 with the longest block code.
carrier: {scs_khz: 30, prbs: 51}
channel: {model: TDLC300, doppler_hz: 100, rx_antennas: 2}
stop: {trials: 1e5}
cases:
  W2: {signal: {type: pucch2, bits: 22, symbols: 2, prbs: 9, hopping: intra-slot}, snr_db: "-5:1:-1"}
  W3: {signal: {type: pucch3, bits: 16, hopping: intra-slot}, snr_db: "-6:1:-2"}
  W4: {signal: {type: pucch4, bits: 22, hopping: intra-slot}, snr_db: "-4:1:0"}
  W2s: {signal: {type: pucch2, bits: 4, symbols: 1, prbs: 4}, snr_db: "-2:1:2"}
  W3s: {signal: {type: pucch3, bits: 11, hopping: intra-slot}, snr_db: "-8:1:-4"}
