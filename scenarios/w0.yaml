# The reference workload W0: format 0, 1 bit, 2 symbols, under the conditions of TS 38.104.
carrier: {scs_khz: 30, prbs: 51}
signal: {type: pucch0, bits: 1, symbols: 2, hopping: intra-slot}
channel: {model: TDLC300-100, rx_antennas: 2}
snr_db: "-2:1:3"
stop: {trials: 2e6}
