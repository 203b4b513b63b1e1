# The low-PAPR study: one antenna sends one port of each CDM group, on 100 PRB. Each trial has other scrambling identities.
carrier: {prbs: 106}
signal: {type: pusch, waveform: cp-ofdm, prbs: 100, symbols: 2}
papr: {trials: 8000}
cases:
  Type 1, Release 15: {mimo.reference: dmrs-type1, mimo.c_init: rel15}
  Type 1, Release 16: {mimo.reference: dmrs-type1, mimo.c_init: rel16}
  Type 1, proposed: {mimo.reference: dmrs-type1, mimo.c_init: proposed}
  Type 2, Release 15: {mimo.reference: dmrs-type2, mimo.c_init: rel15}
  Type 2, Release 16: {mimo.reference: dmrs-type2, mimo.c_init: rel16}
  Type 2, proposed: {mimo.reference: dmrs-type2, mimo.c_init: proposed}
