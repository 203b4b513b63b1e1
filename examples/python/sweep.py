"""The SNR that format 0 needs with 1, 2 and 4 antennas, as a table and a figure."""
import pucchsim

scenario = {
    "name": "antennas",
    "signal": {"type": "pucch0", "bits": 2, "symbols": 2},
    "channel": {"model": "TDL-C", "delay_spread_ns": 300, "doppler_hz": 100},
    "snr_db": "-6:2:18",
    "stop": {"errors": 1000, "max_trials": 200_000},
    "targets": {"ack_missed": 0.01},
    "sweep": {"channel.rx_antennas": [1, 2, 4]},
}

result = pucchsim.run(scenario)
print(result)
result.plot("ack_missed").savefig("sweep.png")
