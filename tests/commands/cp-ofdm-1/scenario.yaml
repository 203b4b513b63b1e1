signal: {type: pusch, waveform: cp-ofdm}
snr_db: 5
stop: {trials: 100}
sweep: {signal.prbs: [1, 2]}
