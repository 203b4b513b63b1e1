"""The link against textbook formulas."""
import math

import numpy as np
import pytest
from scipy import special, stats

from theory import SIGMAS, assert_fits, deviation, frequency_covariance, linear, mrc_bpsk, q, square_law

FORMAT0 = "signal: {type: pucch0}\nreceiver: {dtx_to_ack: off}\nstop: {trials: 3e5}\n"
ON_THE_GRID = ("--set", "engine.path=grid")


@pytest.mark.parametrize("path", [(), ON_THE_GRID, ("--set", "channel.domain=time")])
def test_format0_in_awgn_and_rayleigh(pucchsim, path):
    for point in pucchsim.curves(FORMAT0 + "snr_db: [-6, -2]", *path)[0]["points"]:
        assert_fits(point["metrics"]["ber"], math.exp(-6 * linear(point["snr_db"])) / 2)
    assert square_law(12, 2) == pytest.approx(0.014577, abs=1e-6)
    fading = pucchsim.metrics(FORMAT0 + "snr_db: 0\nchannel: {model: flat, rx_antennas: 2}", *path)[0]
    assert_fits(fading["ber"], 0.014577)


@pytest.mark.parametrize("path", [(), ON_THE_GRID])
def test_format0_with_correlated_antennas(pucchsim, path):
    # The right hypothesis has the two eigenvalues; P(a X + b Y < Gamma(2)) follows from the moment function.
    a, b = 1 + 12 * 1.9, 1 + 12 * 0.1
    truth = 1 - (a * (a / (1 + a)) ** 2 - b * (b / (1 + b)) ** 2) / (a - b)
    scenario = FORMAT0 + "snr_db: 0\nchannel: {model: flat, rx_antennas: 2, correlation: high}"
    assert_fits(pucchsim.metrics(scenario, *path)[0]["ber"], truth)


def test_four_orthogonal_messages(pucchsim):
    snr = 12 * linear(-3)
    truth = sum((-1) ** (n + 1) * special.comb(3, n) / (n + 1) * math.exp(-n / (n + 1) * snr) for n in range(1, 4))
    cases = """snr_db: -3
cases:
  shifts: {signal.bits: 2}
  with SR: {signal.sr: random}
  sequences: {signal: {bits: 2, selection: sequence, sequences: pi2bpsk-1d-2bit-a}}
  optimum: {signal: {bits: 2, selection: sequence, sequences: pi2bpsk-1d-2bit-a}, receiver.type: optimum}
"""
    results = pucchsim.metrics(FORMAT0 + cases)
    for metrics in results:
        assert_fits(metrics["bler"], truth)
        assert_fits(metrics["ber"], truth * 2 / 3)
    assert_fits(results[1]["sr_missed"], truth * 2 / 3)
    assert_fits(results[1]["sr_false"], truth * 2 / 3)


@pytest.mark.parametrize("signal, elements", [("pucch0", 12), ("pucch1", 168)])
def test_lone_sr_follows_marcum_q(pucchsim, signal, elements):
    snr_db = 10 * math.log10(8 / elements)
    metrics = pucchsim.metrics(f"signal: {{type: {signal}, bits: 0, sr: random}}\nreceiver: {{noise: known}}\n"
                               f"snr_db: {snr_db}\nstop: {{trials: 3e5}}")[0]
    assert_fits(metrics["sr_false"], 0.01)
    assert_fits(metrics["sr_missed"], stats.ncx2.cdf(-2 * math.log(0.01), 2, 16))


@pytest.mark.parametrize("bits", [1, 2])
def test_coherent_format1_with_the_ideal_estimator(pucchsim, bits):
    awgn, fading = pucchsim.metrics(f"""
signal: {{type: pucch1, bits: {bits}}}
receiver: {{type: coherent, estimator: ideal, dtx_to_ack: off}}
snr_db: -16
stop: {{trials: 1e5}}
cases: {{awgn: {{}}, fading: {{channel: {{model: flat, rx_antennas: 2}}}}}}
""")
    per_bit = 84 * linear(-16) / bits
    assert_fits(awgn["ber"], q(math.sqrt(2 * per_bit)))
    assert_fits(fading["ber"], mrc_bpsk(per_bit, 2))
    assert fading["nmse"]["value"] == 0


def test_coherent_format0_with_the_ideal_estimator(pucchsim):
    metrics = pucchsim.metrics(FORMAT0 + "snr_db: -4", "--set", "receiver={type: coherent, estimator: ideal}")[0]
    assert_fits(metrics["ber"], q(math.sqrt(12 * linear(-4))))


def test_ls_and_dft_errors_equal_their_noise_terms(pucchsim):
    results = pucchsim.metrics("""
receiver: {type: coherent, estimator: ls, dtx_to_ack: off}
channel: {model: flat, rx_antennas: 2}
snr_db: 3
stop: {trials: 3e4}
cases:
  one hop: {signal.type: pucch1}
  two hops: {signal: {type: pucch1, hopping: intra-slot}}
  dft: {signal.type: pucch1, receiver.estimator: dft}
  format 0: {signal.type: pucch0}
  comb 1: {signal: {type: pusch, prbs: 2, comb: 1, dmrs_additional: 0}}
  comb 2: {signal: {type: pusch, prbs: 2}}
""")
    # Format 0: five data elements between two pilots, and one past the last. Comb 2 has twice the power, two symbols.
    shares = [1 / 7, (3 / 4 + 4 / 3) / 7, 3 / 12 / 7, (5 / 2 + 1) / 6, 1, (13 + 11 / 2) / 24 / 4]
    for metrics, share in zip(results, shares):
        assert_fits(metrics["nmse"], share / linear(3))


@pytest.mark.parametrize("sequences", ["nr-type1-12", "pi2bpsk-cgs-12"])
@pytest.mark.parametrize("fdss, doppler_hz", [(0, 0), (0.28, 600)])
def test_lmmse_with_the_true_statistics_reaches_its_bound(pucchsim, sequences, fdss, doppler_hz):
    metrics = pucchsim.metrics(f"""
signal: {{type: pusch, prbs: 2, sequences: {sequences}, group: 3, fdss: {fdss}, dmrs_additional: 2}}
channel: {{model: TDLC300, doppler_hz: {doppler_hz}, domain: frequency}}
receiver: {{prior: channel, noise: known}}
snr_db: 5
stop: {{trials: 3e4}}
""")[0]
    window = 1 - 2 * fdss * np.cos(2 * np.pi * np.arange(24) / 24)
    times = (np.arange(14) * 2192 + (np.arange(14) >= 7) * 16) / 2048 / 15e3
    covariance = np.kron(special.j0(2 * np.pi * doppler_hz * (times[:, None] - times)),
                         frequency_covariance("TDLC300", 24, 15e3) * np.outer(window, window))
    covariance /= np.mean(window ** 2)
    row = pucchsim.sequences(sequences)[3]
    pilots = np.zeros((14, 24), complex)
    pilots[[2, 7, 11], ::2] = math.sqrt(2) * row
    seen = np.diag(pilots.ravel())
    gain = covariance @ seen.conj().T @ np.linalg.inv(seen @ covariance @ seen.conj().T + np.eye(336) / linear(5))
    error = np.diag(covariance - gain @ seen @ covariance).real.reshape(14, 24)
    assert_fits(metrics["nmse"], np.delete(error, [2, 7, 11], 0).mean())


@pytest.mark.parametrize("waveform", ["dft-s-ofdm", "cp-ofdm"])
@pytest.mark.parametrize("fading", [False, True])
def test_pusch_with_the_ideal_estimator(pucchsim, waveform, fading):
    snr = linear(4)
    results = pucchsim.metrics(f"""
signal: {{type: pusch, prbs: 2, waveform: {waveform}}}
channel: {{model: {"flat, rx_antennas: 2" if fading else "awgn"}}}
receiver: {{estimator: ideal}}
snr_db: 4
stop: {{trials: 2e4}}
sweep: {{signal.modulation: [pi2bpsk, qpsk, 16qam]}}
""")

    def bpsk(x):
        return mrc_bpsk(x, 2) if fading else q(math.sqrt(2 * x))

    qam = (3 * bpsk(snr / 10) + 2 * bpsk(9 * snr / 10) - bpsk(25 * snr / 10)) / 4
    for metrics, truth in zip(results, [bpsk(snr), bpsk(snr / 2), qam]):
        assert_fits(metrics["ber"], truth)
    if not fading:
        assert_fits(results[0]["bler"], 1 - (1 - bpsk(snr)) ** 288)


def test_an_interferer_is_a_signal_with_its_own_payload(pucchsim):
    same_resource, other_shift, other_cover, as_inr = pucchsim.metrics("""
signal: {type: pucch0}
channel: {model: flat}
receiver: {dtx_to_ack: off}
snr_db: 0
stop: {trials: 1e5}
cases:
  same resource: {interferers: [{sir_db: 3, signal: {group: same}}]}
  other shift: {interferers: [{sir_db: -20, signal: {group: auto, cyclic_shift: 3}}]}
  other cover: {signal.type: pucch1, snr_db: -14, interferers: [{sir_db: -20, signal: {group: auto, occ: 2}}]}
  as INR: {snr_db: 5, interferers: [{inr_db: 2, signal: {group: same}}]}
""")

    def collision(snr, inr):
        """Half of the time the interferer adds to the right hypothesis, and otherwise to the wrong one."""
        return (1 / (2 + 12 * snr + 12 * inr) + (1 + 12 * inr) / (2 + 12 * snr + 12 * inr)) / 2

    assert_fits(same_resource["ber"], collision(1, linear(-3)))
    assert_fits(other_shift["ber"], square_law(12, 1))
    assert_fits(other_cover["ber"], square_law(168 * linear(-14), 1))
    assert_fits(as_inr["ber"], collision(linear(5), linear(2)))


@pytest.mark.parametrize("scenario, metric, truth", [
    ("signal: {type: pucch0}\nchannel: {model: flat}\nreceiver: {dtx_to_ack: off}\nsnr_db: 0\n"
     "stop: {errors: 100, min_trials: 0}", "ber", square_law(12, 1)),
    ("signal: {type: pucch1, bits: 2, symbols: 4}\nchannel: {model: flat}\nsnr_db: -8\nstop: {trials: 2000}\n"
     "receiver: {type: coherent, estimator: ideal, dtx_to_ack: off}", "ber", mrc_bpsk(12 * linear(-8), 1)),
    ("signal: {type: pusch}\nchannel: {model: flat}\nreceiver: {estimator: ideal}\nsnr_db: 14\nstop: {trials: 1000}",
     "ber", mrc_bpsk(linear(14) / 2, 1)),
    ("signal: {type: pucch1, symbols: 4}\nchannel: {model: flat}\nsnr_db: 0\nstop: {trials: 500}\n"
     "receiver: {type: coherent, estimator: ls, dtx_to_ack: off}", "nmse", 0.5),
    ("signal: {type: pucch0}\nchannel: {model: flat, rx_antennas: 2}\nreceiver: {dtx_to_ack: off}\nsnr_db: 27\n"
     "stop: {trials: 4000, method: importance}", "ber", square_law(12 * linear(27), 2)),
])
def test_intervals_cover_the_truth(pucchsim, scenario, metric, truth):
    seeds = 1000
    results = [m[metric] for m in pucchsim.metrics(scenario, "--set", f"sweep.seed=1:{seeds}")]
    covered = np.mean([m["low"] <= truth <= m["high"] for m in results])
    print(f"coverage of {metric}: {covered}")
    assert abs(covered - 0.95) < SIGMAS * math.sqrt(0.95 * 0.05 / seeds)


def test_a_coarse_grid_widens_the_interval_and_is_named(pucchsim):
    file = pucchsim.write("s.yaml", FORMAT0.replace("3e5", "2e6") + "snr_db: -10:5:5")
    result = pucchsim.json("run", file, "--no-plot")
    needed = result["curves"][0]["required_snr_db"]["bler"]
    assert needed["low"] < 10 * math.log10(math.log(50) / 6) < needed["high"] < needed["low"] + 5 / 4
    assert "Add points near -2 dB to snr_db" in result["warnings"][0]


def test_the_needed_snr_and_its_interval(pucchsim):
    seeds = 400
    curves = pucchsim.curves(FORMAT0 + "snr_db: -6:2:2", "--set", f"sweep.seed=1:{seeds}", "--set", "stop.trials=2e4")
    needed = [curve["required_snr_db"]["ber"] for curve in curves]
    truth = 10 * math.log10(math.log(50) / 6)
    assert np.mean([n["low"] <= truth <= n["high"] for n in needed]) > 0.95 - SIGMAS * math.sqrt(0.0475 / seeds)
    precise = pucchsim.curves(FORMAT0 + "snr_db: -6:2:2", "--set", "stop.trials=2e6")[0]["required_snr_db"]["ber"]
    assert abs(precise["value"] - truth) < SIGMAS * deviation(precise) < 0.04
