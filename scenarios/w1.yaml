# The reference workload W1: format 1, 2 bits, 14 symbols, under the conditions of TS 38.104.
carrier: {scs_khz: 30, prbs: 51}
signal: {type: pucch1, bits: 2, symbols: 14, hopping: intra-slot}
channel: {model: TDLC300-100, rx_antennas: 2}
snr_db: "-10:1:-5"
stop: {trials: 2e6}
