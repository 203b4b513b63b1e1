"""Thresholds, the receivers' order of merit, and the two domains."""
import json
import math

import pytest
from scipy import integrate, stats

from conftest import ROOT, needed, sets
from theory import SIGMAS, assert_agree, assert_fits, assert_holds_target, deviation, linear, square_law

W0 = ROOT / "scenarios/w0.yaml"
W1 = ROOT / "scenarios/w1.yaml"


@pytest.mark.parametrize("target", [0.01, 0.001])
def test_dtx_to_ack_holds_for_any_antennas_and_symbols(pucchsim, target):
    for metrics in pucchsim.metrics(f"""
receiver: {{dtx_to_ack: {target}}}
snr_db: 7
stop: {{trials: {500 / target}}}
sweep: {{channel.rx_antennas: [1, 3, 8]}}
cases:
  a: {{signal: {{type: pucch0, symbols: 1, bits: 2}}}}
  b: {{signal: {{type: pucch0, symbols: 2, sr: random}}, receiver.idle_prbs: 1}}
  c: {{signal: {{type: pucch1, symbols: 5, bits: 2, hopping: intra-slot}}}}
"""):
        assert_holds_target(metrics["dtx_to_ack"], target)


def test_dtx_to_ack_holds_for_every_receiver(pucchsim):
    for curve in pucchsim.curves("""
signal: {type: pucch0, symbols: 2}
channel: {model: TDLC300, rx_antennas: 2}
snr_db: [-6, 12]
stop: {trials: 1e5}
cases:
  eight messages: {signal: {bits: 2, sr: random}}
  search: {receiver: {delay_window_us: [0, 4], coherent_symbols: true}}
  not flat: {signal: {sequences: pi2bpsk-cgs-12, group: random}}
  coherent: {receiver: {type: coherent, timing: estimate, idle_prbs: 1}}
  known: {receiver: {type: coherent, noise: known, estimator: ls}}
  irc: {receiver: {type: coherent, combiner: irc}}
  optimum: {receiver.type: optimum}
"""):
        for point in curve["points"]:
            assert_holds_target(point["metrics"]["dtx_to_ack"], 0.01)


@pytest.mark.parametrize("scenario, points, srsran, known, bound", [(W0, "-0.5:0.5:1.5", 0.9, 0.225, 0.09),
                                                                    (W1, "-8.5:0.5:-7", -7.35, -7.55, -7.70)])
def test_the_reference_workloads_meet_their_figures(pucchsim, scenario, points, srsran, known, bound):
    """0.225 dB is exact, from the eigenvalues of the two hops; the other figures are from other simulators."""
    def snr(*settings):
        return needed(pucchsim.curves(scenario, *sets(f"snr_db={points}", *settings))[0])

    default = snr("stop.trials=2e7")
    assert default["value"] < srsran
    with_noise = snr("receiver.noise=known")
    assert abs(with_noise["value"] - known) < SIGMAS * deviation(with_noise) + 0.005  # printed to two decimals
    optimum = snr("receiver.type=optimum", "stop.trials=3e5")
    assert abs(optimum["value"] - bound) < SIGMAS * deviation(optimum) + 0.005


def test_irc_beats_mrc_against_a_strong_interferer(pucchsim):
    results = pucchsim.metrics("""
channel: {model: TDLA30, rx_antennas: 4}
interferers: [{sir_db: -15, signal: {n_id: 7}}]
receiver: {type: coherent}
stop: {trials: 1e4}
cases:
  format 0: {signal: {type: pucch0, symbols: 2}, snr_db: 0}
  format 1: {signal: {type: pucch1, bits: 2}, snr_db: -8}
  pusch: {signal: {type: pusch, prbs: 4}, snr_db: 10}
sweep: {receiver.combiner: [mrc, irc]}
""")
    for mrc, irc in zip(results[::2], results[1::2]):
        assert irc["ber"]["high"] < mrc["ber"]["low"] / 10
    assert results[3]["dtx_to_ack"]["high"] < results[2]["dtx_to_ack"]["low"]


@pytest.mark.parametrize("scenario, option", [
    ("signal: {type: pucch0, symbols: 2}\nchannel: {model: TDLA30, timing_offset_us: 4}\nsnr_db: 3",
     "receiver.delay_window_us: [0, 4.6]"),
    ("signal: {type: pucch0, symbols: 2}\nsnr_db: -3", "receiver.coherent_symbols: true"),
    ("signal: {type: pusch, prbs: 6}\nchannel: {timing_offset_us: 4.5}\nreceiver: {estimator: ls}\nsnr_db: 10",
     "receiver: {estimator: lmmse, timing: estimate}"),
    ("signal: {type: pucch1}\nchannel: {model: TDLA30, timing_offset_us: 4.5}\nreceiver: {type: coherent}\nsnr_db: -8",
     "receiver.timing: estimate"),
    ("signal: {type: pusch, dmrs_additional: 3}\nchannel: {model: flat, doppler_hz: 400}\nsnr_db: 20",
     "receiver.time_interpolation: linear"),
])
def test_each_option_helps_where_it_should(pucchsim, scenario, option):
    plain, better = pucchsim.metrics(f"{scenario}\nstop: {{trials: 2e4}}\ncases: {{plain: {{}}, better: {{{option}}}}}")
    assert better["ber"]["high"] < plain["ber"]["low"]


def test_estimators_stay_finite_on_spectral_zeros(pucchsim):
    ls, dft, lmmse = pucchsim.metrics("""
signal: {type: pusch, prbs: 2, modulation: pi2bpsk, sequences: pi2bpsk-cgs-12, group: random, fdss: 0.28}
channel: {model: TDLA30}
snr_db: 30
stop: {trials: 4000}
sweep: {receiver.estimator: [ls, dft, lmmse]}
""")
    for metrics in (ls, dft):
        # Every sequence has a zero, and estimating nothing there would cost a twelfth.
        assert 0 < lmmse["nmse"]["high"] < metrics["nmse"]["low"] < metrics["nmse"]["high"] < 1 / 12


def test_inside_the_prefix_the_domains_agree(pucchsim):
    results = pucchsim.metrics("""
channel: {model: TDL-D, delay_spread_ns: 200, doppler_hz: 100, rx_antennas: 2, correlation: medium,
          timing_offset_us: {uniform: [0, 2]}}
receiver: {type: coherent, dtx_to_ack: off}
interferers: [{sir_db: 3, signal: {type: pucch0, symbols: 2, n_id: 5}, channel: {model: PedA}}]
stop: {trials: 1e4}
cases:
  format 1: {signal: {type: pucch1, bits: 2, symbols: 6, hopping: intra-slot}, snr_db: -16}
  pusch: {signal: {type: pusch, prbs: 2, symbols: 2}, snr_db: 0}
sweep: {channel.domain: [frequency, time]}
""")
    for frequency, time in zip(results[::2], results[1::2]):
        for metric in ("ber", "nmse"):
            assert_agree(frequency[metric], time[metric])


def test_a_late_path_leaves_an_error_floor_only_in_the_time_domain(pucchsim):
    scenario = """
signal: {type: pusch, prbs: 2, waveform: cp-ofdm, modulation: 16qam}
channel: {model: flat, timing_offset_us: 8}
receiver: {estimator: ideal}
snr_db: [50, 70]
stop: {trials: 1000}
sweep: {channel.domain: [auto, frequency]}
"""
    auto, forced = pucchsim.curves(scenario)
    assert (auto["domain"], forced["domain"]) == ("time", "frequency")
    floor = [point["metrics"]["ber"]["value"] for point in auto["points"]]
    assert floor[1] > 0.9 * floor[0] > 0.01
    assert forced["points"][1]["metrics"]["ber"]["value"] < 1e-4
    assert "domain: frequency ignores leakage" in pucchsim("check", "scenario.yaml").stderr


def test_auto_takes_the_frequency_domain_only_where_the_leakage_is_harmless(pucchsim):
    curves = pucchsim.curves("""
signal: {type: pucch0}
snr_db: 10
stop: {trials: 1}
cases:
  PedB: {channel.model: PedB}
  W0: {channel.model: TDLC300-100, carrier.scs_khz: 30}
  PedB at 30 kHz: {channel.model: PedB, carrier.scs_khz: 30, snr_db: 25}
  long: {channel: {model: TDL-C, delay_spread_ns: 1000}, snr_db: 15}
  early: {channel.timing_offset_us: -1}
  off frequency: {channel.frequency_offset_hz: 500}
  far cell: {interferers: [{channel: {timing_offset_us: 30}}]}
""")
    assert [curve["domain"] for curve in curves] == ["frequency"] * 2 + ["time"] * 5


def test_auto_leaves_the_standards_test_conditions_in_the_frequency_domain(pucchsim):
    curves = pucchsim.curves("""
carrier: {scs_khz: 30, prbs: 51}
channel: {model: TDLC300-100, rx_antennas: 2}
stop: {trials: 1}
cases:
  24 PRBs: {signal: {type: pusch, prbs: 24}, snr_db: 14}
  4 PRBs: {signal: {type: pusch, prbs: 4}, snr_db: 18}
  format 3: {signal: {type: pucch3, prbs: 8, bits: 100}, receiver.dtx_to_ack: off, snr_db: 18}
  on its edge symbols: {signal: {type: pusch, prbs: 24, modulation: 16qam}, snr_db: 18}
""")
    assert [curve["domain"] for curve in curves] == ["frequency"] * 3 + ["time"]


EDGE_SIGNALS = {
    "format 0": "signal: {type: pucch0}\nsnr_db: [6, 12]",
    "format 1": "signal: {type: pucch1, bits: 2, symbols: 4}\nreceiver.type: coherent\nsnr_db: [4, 10]",
    "pusch": "signal: {type: pusch}\nsnr_db: [16, 22]",
    "8 antennas": "signal: {type: pusch, modulation: 16qam}\nchannel: {rx_antennas: 8, correlation: high}\n"
                  "receiver.estimator: ideal\nsnr_db: [2, 8]",
}


@pytest.mark.parametrize("signal, key, values", [
    ("format 0", "channel.timing_offset_us", "-0.005:-0.005:-0.3"),
    ("format 0", "channel.frequency_offset_hz", "5:5:400"),
    ("format 0", "interferers.0.channel.timing_offset_us", "4.687:0.0005:4.72"),
    ("format 0", "channel.timing_offset_us", "4.68:0.005:5"),
    ("format 1", "channel.timing_offset_us", "-0.005:-0.005:-0.3"),
    ("format 1", "channel.frequency_offset_hz", "5:5:400"),
    ("pusch", "channel.timing_offset_us", "-0.002:-0.002:-0.12"),
    ("pusch", "channel.timing_offset_us", "4.686:0.002:4.8"),
    ("pusch", "channel.frequency_offset_hz", "1:1:100"),
    ("8 antennas", "channel.frequency_offset_hz", "5:5:400"),
])
def test_at_the_edge_of_auto_the_domains_differ_by_less_than_its_bound(pucchsim, signal, key, values):
    scenario = EDGE_SIGNALS[signal] + "\nchannel.model: flat\nengine.path: grid\n"
    scenario += "" if "pusch" in scenario else "receiver.dtx_to_ack: off\n"
    if key.startswith("interferers"):
        scenario += "interferers: [{sir_db: -20, signal: {prb: 1, n_id: 7}}]\n"
    tried = pucchsim.curves(scenario, *sets(f"sweep.{key}={values}", "stop.trials=1"))
    assert (tried[0]["domain"], tried[-1]["domain"]) == ("frequency", "time")
    edge = [curve for curve in tried if curve["domain"] == "frequency"][-1]["overrides"][key]
    # The curves share their fading and noise, so their difference is far more precise than either.
    trials = {"pusch": "1e5", "8 antennas": "1e4"}.get(signal, "2e6")
    frequency, time = ([point["metrics"]["ber"]["value"] for point in curve["points"]] for curve in pucchsim.curves(
        scenario, *sets(f"{key}={edge}", "sweep.channel.domain=[frequency, time]", f"stop.trials={trials}")))
    shift_db = 6 * math.log(time[1] / frequency[1]) / math.log(frequency[0] / frequency[1])
    print(f"{signal}, {key} = {edge}: {shift_db:.4f} dB")
    assert abs(shift_db) < 0.05


@pytest.mark.parametrize("path", [(), sets("channel.domain=time")])
def test_importance_sampling_follows_the_closed_forms_to_1e_minus_9(pucchsim, path):
    scenario = """
signal: {type: pucch0}
channel: {model: flat, rx_antennas: 4}
receiver: {dtx_to_ack: off}
snr_db: [5, 10, 16]
stop: {method: importance, errors: 300}
"""
    points = pucchsim.curves(scenario, *path)[0]["points"]
    assert square_law(12 * linear(16), 4) < 1e-9
    for point in points:
        assert_fits(point["metrics"]["bler"], square_law(12 * linear(point["snr_db"]), 4))


def test_importance_sampling_with_a_threshold(pucchsim):
    metrics = pucchsim.metrics("signal: {type: pucch0}\nchannel: {model: flat, rx_antennas: 2}\nsnr_db: 30\n"
                               "receiver: {noise: known}\nstop: {method: importance, trials: 1e6}")[0]
    noise, signal = stats.gamma(2), stats.gamma(2, scale=1 + 12 * linear(30))
    threshold = noise.ppf(math.sqrt(0.98))
    wrong = integrate.quad(lambda x: noise.pdf(x) * signal.cdf(x), threshold, 100, epsabs=0)[0]
    assert_fits(metrics["nack_to_ack"], wrong)
    assert_fits(metrics["ack_missed"], wrong + signal.cdf(threshold) * noise.cdf(threshold))
    assert_fits(metrics["dtx_to_ack"], 0.01)


def test_importance_sampling_equals_plain_sampling_at_1e_minus_5(pucchsim):
    settings = sets("channel={model: TDL-C, delay_spread_ns: 300, domain: frequency}", "snr_db=9.5")
    plain = pucchsim.metrics(W0, *settings, *sets("stop.trials=5e7"))[0]
    biased = pucchsim.metrics(W0, *settings, *sets("stop={trials: 1e6, method: importance}"))[0]
    assert 3e-6 < plain["bler"]["value"] < 3e-5
    assert_agree(plain["bler"], biased["bler"])


def test_the_requirements_of_formats_0_and_1_are_met(pucchsim):
    """A table of each kind, and the clause with the least margin. The nightly runs all."""
    report = pucchsim.json("conformance", "--clauses", "8.3.2.2-1,8.3.3.1.2-1,8.3.7,8.3.12.2.2-1,8.3.14,11.3.2.2.2-4")
    assert report["passed"] and len(report["points"]) > 20
    assert all(point["margin_db"] > 0 and point["dtx_to_ack"]["value"] <= 0.01 for point in report["points"])
    failing = pucchsim("conformance", "--formats", "0,1", *sets("channel.loss_db=6", "stop.trials=2000"), status=1)
    assert "FAIL" in failing.stdout
    assert "no sweep" in pucchsim("conformance", *sets("sweep.seed=[1, 2]"), status=2).stderr
    settings = sets("snr_db=0", "stop.trials=50", "receiver.type=correlation")
    partly = pucchsim("conformance", "--json", *settings, status=1)
    assert "no effect" in partly.stderr and "formats 2 to 4 are left out" in partly.stderr
    assert "formats 2 to 4 are left out" in json.loads(partly.stdout)["left_out"]


@pytest.mark.parametrize("flags, count", [([], 236), (["--clauses", "11.3"], 83), (["--formats", "4"], 42),
                                          (["--clauses", "8.3.12, 8.3.13,8.3.14"], 17)])
def test_the_flags_choose_the_points(pucchsim, flags, count):
    settings = sets("snr_db=-30", "stop.trials=16", "receiver.dtx_to_ack=off")
    report = json.loads(pucchsim("conformance", "--json", *flags, *settings, status=1).stdout)
    assert len(report["points"]) == count
