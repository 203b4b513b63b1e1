# Which DMRS suits format 3 with pi/2-BPSK and spectral shaping? A flat one estimates best, but has the higher peaks.
# `pucchsim run` gives the coded BLER, and beside it each set's PAPR and cubic metric under the shaping.
carrier: {scs_khz: 30, prbs: 51}
signal: {type: pucch3, bits: 16, hopping: intra-slot, modulation: pi2bpsk, fdss: 0.28, group: random}
channel: {model: TDLC300, doppler_hz: 100, rx_antennas: 2}
snr_db: "-4:1:0"
stop: {trials: 2e5}
sweep:
  signal.sequences: [nr-type1-12, nr-type2-12, best-pi2bpsk-12]
