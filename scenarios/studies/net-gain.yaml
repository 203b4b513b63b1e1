# For `pucchsim coverage`: what is left of a lower PAPR after its loss on the link? All curves take 16 PRBs of a 20 MHz
# channel, and send 456 bits. The inner ones lie in its middle, and the outer ones at its edge. Each modulation has about
# the strongest shaping that its flatness mask allows.
carrier: {scs_khz: 15, prbs: 106}
signal: {type: pusch, prbs: 16, code_rate: 0.2, tbs: 456, group: random}
channel: {model: TDLC300, doppler_hz: 10, rx_antennas: 2}
snr_db: "-6:1:-4"
stop: {trials: 8000}
cases:
  QPSK: {}
  QPSK, FDSS: {signal.fdss: 0.22}
  QPSK, FDSS, extension: {signal: {fdss: 0.22, extension_prbs: 2}}
  pi/2-BPSK: {signal.modulation: pi2bpsk}
  pi/2-BPSK, FDSS: {signal: {modulation: pi2bpsk, fdss: 0.28}}
  pi/2-BPSK, FDSS, extension: {signal: {modulation: pi2bpsk, fdss: 0.28, extension_prbs: 2}}
sweep:
  signal.prb: [0, 45]
  signal.sequences: [nr-type1, nr-type2]
