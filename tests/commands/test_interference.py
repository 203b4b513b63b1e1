"""Other users, known interferers, offsets, and thresholds at equal false alarms."""
import math

import numpy as np
import pytest
from scipy import integrate, stats

from conftest import needed, sets
from theory import SIGMAS, assert_agree, assert_fits, assert_holds_target, deviation, linear, square_law

FLAT = "channel: {model: flat, rx_antennas: 2}\nsnr_db: 0\nstop: {trials: 2e5}\n"
NEIGHBOUR = """
signal: {type: pucch0, bits: 1}
channel: {model: TDLA30-10, rx_antennas: 4}
interferers: [{inr_db: 10, signal: {n_id: 41}}]
receiver: {calibration: scenario}
stop: {trials: 1e5}
"""


def assert_equal_false_alarms(curve):
    for point in curve["points"]:
        for user in (point, *point.get("users", [])):
            assert_holds_target(user["metrics"]["dtx_to_ack"], 0.01)


def test_each_user_has_the_error_rate_of_its_own_power(pucchsim):
    point = pucchsim.curves(FLAT + """signal: {type: pucch0, n_id: random, group: random}
receiver: {dtx_to_ack: off}
users:
  - {power_db: -3, signal: {cyclic_shift: 3}}
  - {power_db: 2, signal: {cyclic_shift: 1}}
  - {power_db: -5, signal: {prb: 7}}
  - {power_db: -12, signal: {type: pucch1, symbols: 4, start_symbol: 0}}
""")[0]["points"][0]
    assert_fits(point["metrics"]["ber"], square_law(12, 2))
    for user, snr in zip(point["users"], (12 * linear(-3), 12 * linear(2), 12 * linear(-5), 48 * linear(-12))):
        assert_fits(user["metrics"]["ber"], square_law(snr, 2))


def test_a_user_leaves_the_noise_estimate_all_but_its_own_dimension(pucchsim):
    point = pucchsim.curves(FLAT + "signal: {type: pucch0, bits: 0, sr: positive}\n"
                            "users: [{power_db: 20, signal: {cyclic_shift: 5}}]")[0]["points"][0]
    threshold = point["threshold"]
    assert abs(stats.beta.sf(threshold, 2, 20) - 0.01) < SIGMAS * 0.01 / math.sqrt(6000)
    assert_holds_target(point["metrics"]["sr_false"], 0.01)
    odds = threshold / (1 - threshold) / 13
    assert_fits(point["metrics"]["sr_missed"], stats.beta.cdf(odds / (1 + odds), 2, 20))


def test_a_user_of_the_same_cell_costs_little_and_leaves_no_floor(pucchsim):
    shift, alone, cover = pucchsim.curves("""
channel: {model: TDLA30-10, rx_antennas: 4}
signal: {type: pucch1, bits: 2}
snr_db: "-13:1:-10"
stop: {trials: 5e4}
cases:
  shift:
    signal: {type: pucch0, bits: 1, symbols: 2, hopping: intra-slot}
    channel: {model: TDLC300-100, rx_antennas: 2}
    users: [{signal: {cyclic_shift: 3}}]
    snr_db: [0, 2, 4, 30]
  alone: {}
  cover: {users: [{power_db: 20, signal: {occ: 1}}]}
""")
    assert needed(shift)["value"] < 1.6 and shift["points"][-1]["metrics"]["ack_missed"]["high"] < 1e-3
    assert abs(needed(cover)["value"] - needed(alone)["value"]) < 0.3
    assert_equal_false_alarms(shift)
    assert_equal_false_alarms(cover)


def test_users_that_leave_no_dimension_for_the_noise_are_refused_with_the_cure(pucchsim):
    users = ", ".join(f"{{signal: {{cyclic_shift: {shift}}}}}" for shift in range(1, 12))
    file = pucchsim.write("s.yaml", f"signal: {{type: pucch0, bits: 0, sr: random}}\nsnr_db: 0\nusers: [{users}]")
    assert "receiver.idle_prbs" in pucchsim("check", file, status=2).stderr
    assert pucchsim("check", file, *sets("receiver.idle_prbs=1")).stderr == ""
    assert "list it under interferers" in pucchsim("check", file, *sets("users=[{signal: {type: pusch}}]"),
                                                   status=2).stderr


def test_a_strong_neighbour_at_equal_false_alarms(pucchsim):
    irc, known, late = pucchsim.curves(NEIGHBOUR + """snr_db: "0:2:6"
cases:
  irc: {receiver: {type: coherent, combiner: irc}}
  known: {interferers.0.known: true}
  late: {interferers.0: {known: true, channel.timing_offset_us: {uniform: [0, 3.5]}}}
""")
    assert needed(irc)["high"] < 4.8 and needed(known)["high"] < 2.0 and needed(late)["high"] < 2.0
    for curve in (irc, known, late):
        assert_equal_false_alarms(curve)


def test_calibration_in_the_scenario_agrees_with_a_plain_model(pucchsim):
    metrics = pucchsim.metrics(NEIGHBOUR + "snr_db: 8", *sets("channel={model: flat, doppler_hz: 0}",
                                                              "interferers.0.signal.n_id=random"))[0]
    random = np.random.default_rng(1)
    trials = 200_000

    def normals(*shape):
        return (random.standard_normal(shape) + 1j * random.standard_normal(shape)) / math.sqrt(2)

    def decide(bins):
        energies = (abs(bins) ** 2).sum(1)
        return energies[:, 6] > energies[:, 0], energies[:, [0, 6]].max(1) / energies.sum(1)

    rows = pucchsim.sequences("nr-type1-12")
    shifts = np.exp(2j * np.pi * random.integers(12, size=(trials, 1)) * np.arange(12) / 12)
    neighbour = np.fft.fft(rows[random.integers(1, 30, trials)] * rows[0].conj() * shifts) / math.sqrt(12)
    bins = normals(trials, 4, 12) + math.sqrt(10) * normals(trials, 4, 1) * neighbour[:, None]
    ack, share = decide(bins)
    threshold = np.quantile(share * ack, 0.99)
    bins[:, :, 6] += math.sqrt(12 * linear(8)) * normals(trials, 4)
    ack, share = decide(bins)
    missed = np.mean(~ack | (share <= threshold))
    # The plain model has twice the trials, and two thirds of them for its threshold.
    assert abs(metrics["ack_missed"]["value"] - missed) < SIGMAS * 1.6 * deviation(metrics["ack_missed"]) < missed / 5


def test_the_threshold_counts_the_false_acks_that_there_really_are(pucchsim):
    for curve in pucchsim.curves("""
signal: {type: pucch0, bits: 2, selection: sequence, sequences: pi2bpsk-cgs-12}
receiver: {type: coherent, estimator: ideal}
channel: {model: TDLC300}
snr_db: [0, 15]
stop: {trials: 4e5}
sweep: {signal.group: "0:6"}
"""):
        assert_equal_false_alarms(curve)


def test_the_error_of_a_calibration_enters_the_intervals(pucchsim):
    """Equal sets under other names have calibrations of their own; each must cover the exact target."""
    random = np.random.default_rng(2)
    row = pucchsim.sequences("pi2bpsk-cgs-12")[0]
    for index in range(12):
        twin = row * np.exp(2j * np.pi * random.random(12))
        pucchsim.write(f"{index}.csv", ",".join(f"{x.real:.9f}{x.imag:+.9f}j" for x in twin))
    file = pucchsim.write("s.yaml", "signal: {type: pucch0}\nreceiver: {noise: known}\nsnr_db: -1:1:2\n"
                          "stop: {trials: 2e6}")
    result = pucchsim.json("compare", file, "--sets", ",".join(f"{i}.csv" for i in range(12)), "--no-plot")
    alarms = [curve["points"][0]["metrics"]["dtx_to_ack"] for curve in result["curves"]]
    errors = [alarm["threshold_error"] for alarm in alarms]
    assert np.mean(errors) == pytest.approx(0.01 * math.sqrt(2 / 10_000), rel=0.1)
    assert all(deviation(alarm) > alarm["threshold_error"] for alarm in alarms)
    assert stats.chi2.sf(sum(((a["value"] - 0.01) / deviation(a)) ** 2 for a in alarms), 12) > 1e-5
    assert {entry["verdict"] for entry in result["rankings"][0]["sets"]} == {"reference", "no significant difference"}


def test_a_fixed_threshold_and_the_roc_follow_their_closed_forms(pucchsim):
    point = pucchsim.curves(FLAT + "signal: {type: pucch0}\nreceiver: {noise: known, threshold: 7.5}")[0]["points"][0]
    noise, signal = stats.gamma(2), stats.gamma(2, scale=13)

    def false_acks(threshold):
        return (1 - noise.cdf(threshold) ** 2) / 2

    def missed(threshold):
        return 1 - integrate.quad(lambda x: signal.pdf(x) * noise.cdf(x), threshold, np.inf)[0]

    assert point["threshold"] == 7.5
    assert_fits(point["metrics"]["dtx_to_ack"], false_acks(7.5))
    assert_fits(point["metrics"]["ack_missed"], missed(7.5))
    roc = point["roc"]
    assert len(roc["threshold"]) > 10
    for metric, truth in (("dtx_to_ack", false_acks), ("ack_missed", missed)):
        assert roc[metric]["value"][roc["threshold"].index(7.5)] == point["metrics"][metric]["value"]
        for threshold, events, total in zip(roc["threshold"], roc[metric]["events"], roc[metric]["total"]):
            assert abs(events - total * truth(threshold)) < SIGMAS * math.sqrt(total * truth(threshold))
    pucchsim("plot", "out", "--figure", "roc", "-o", "roc.svg")
    assert "DTX to ACK" in (pucchsim.folder / "roc.svg").read_text()
    assert "share of the received energy" in pucchsim("check", "scenario.yaml", *sets("receiver.noise=estimated"),
                                                      status=2).stderr


def test_a_threshold_from_a_result_gives_its_counts(pucchsim):
    calibrated = pucchsim.curves(NEIGHBOUR + "snr_db: 8")[0]["points"][0]
    fixed = pucchsim.curves(NEIGHBOUR + "snr_db: 8", *sets(f"receiver.threshold={calibrated['threshold']}"))
    for name, metric in fixed[0]["points"][0]["metrics"].items():
        assert metric["events"] == calibrated["metrics"][name]["events"] and "threshold_error" not in metric


def test_a_frequency_window_finds_the_offset(pucchsim):
    scenario = """
signal: {type: pucch1, bits: 2}
channel: {model: TDLA30-10, rx_antennas: 2, frequency_offset_hz: 700}
receiver: {frequency_window_hz: [-1500, 1500]}
snr_db: "-6:1:-2"
stop: {trials: 5e4}
cases:
  correlation: {}
  coherent: {receiver.type: coherent}
"""
    for curve in pucchsim.curves(scenario):
        assert needed(curve)["value"] < -3.4
        assert_equal_false_alarms(curve)
    assert "too wide" in pucchsim("check", "scenario.yaml", *sets("receiver.frequency_window_hz=[-5e3, 5e3]"),
                                  status=2).stderr


@pytest.mark.parametrize("signal, receiver", [("type: pucch1, bits: 2", "type: correlation"),
                                              ("type: pusch, dmrs_additional: 3", "timing: estimate")])
def test_windows_that_hold_only_the_true_offsets_undo_them(pucchsim, signal, receiver):
    on_time, found = pucchsim.metrics(f"""
signal: {{{signal}}}
channel: {{model: flat, domain: frequency}}
receiver: {{{receiver}, dtx_to_ack: off, delay_window_us: [0, 0]}}
snr_db: -3
stop: {{trials: 5e4}}
cases:
  on time: {{}}
  found:
    channel: {{timing_offset_us: 3, frequency_offset_hz: -900}}
    receiver: {{delay_window_us: [3, 3], frequency_window_hz: [-900, -900]}}
""")
    assert_agree(on_time["ber"], found["ber"])


def test_irc_loses_little_without_an_interferer_and_does_not_rise_with_the_snr(pucchsim):
    curves = pucchsim.curves("""
receiver: {type: coherent}
channel: {model: TDLC300-100, rx_antennas: 4}
stop: {trials: 4e4}
sweep: {receiver.combiner: [mrc, irc]}
cases:
  one symbol: {signal: {type: pucch0}, snr_db: "-1:1:3"}
  two hops: {signal: {type: pucch0, symbols: 2, hopping: intra-slot}, snr_db: "-5:1:-1"}
  leaking:
    signal: {type: pusch, prbs: 4, modulation: 16qam}
    channel: {doppler_hz: 300, rx_antennas: 2}
    receiver: {prior: channel, dtx_to_ack: off}
    snr_db: [40, 60]
    stop.trials: 6000
""")
    for mrc, irc in (curves[0:2], curves[2:4]):
        assert needed(irc)["value"] - needed(mrc)["value"] < 0.65
    mrc, irc = ([point["metrics"]["ber"]["value"] for point in curve["points"]] for curve in curves[4:])
    assert irc[1] < 1.1 * min(irc[0], mrc[1])  # on the same draws


def test_irc_does_not_reject_its_own_user_when_it_is_late_or_has_neighbours(pucchsim):
    """In AWGN at these SNRs, MRC makes no error in a million."""
    curves = pucchsim.curves("""
signal: {type: pucch0}
receiver: {type: coherent, combiner: irc, calibration: scenario}
channel.rx_antennas: 8
snr_db: [6, 18]
stop.trials: 2000
cases:
  searched: {signal.bits: 2, channel: {timing_offset_us: 4, rx_antennas: 4}, receiver.timing: estimate}
  learned: {signal.bits: 2, channel: {timing_offset_us: 4, rx_antennas: 4}, receiver.prior: learned}
  near: {channel.timing_offset_us: 2, users: [{signal.cyclic_shift: 7}]}
  hopping: {signal.symbols: 2, users: [{signal.hopping: intra-slot}]}
""")
    assert [point["metrics"]["bler"]["events"] for curve in curves for point in curve["points"]] == [0] * 8


@pytest.mark.parametrize("signal", ["type: pucch1", "type: pusch, prbs: 2", "type: pusch, prbs: 2, comb: 1",
                                    "type: pusch, prbs: 4, waveform: cp-ofdm", "type: pusch, prbs: 2, fdss_on: data"])
def test_every_estimator_learns_the_shaping_that_it_can(pucchsim, signal):
    errors = [metrics["nmse"]["value"] for metrics in pucchsim.metrics(f"""
signal: {{{signal}, fdss: 0.28}}
channel: {{model: flat}}
receiver: {{type: coherent, dtx_to_ack: off}}
snr_db: 40
stop: {{trials: 2000}}
cases:
  ls: {{receiver.estimator: ls}}
  dft: {{receiver.estimator: dft}}
  lmmse: {{}}
  aligned: {{receiver.timing: estimate}}
  told: {{receiver.prior: channel}}
""")]
    assert errors[-1] < 1e-5  # one gain from 24 or more pilots' energy
    window = 1 - 0.56 * np.cos(2 * np.pi * np.arange(24) / 24)
    unlearned = np.mean((window / np.sqrt(np.mean(window ** 2)) - 1) ** 2)
    for error in errors[:-1]:
        assert error == pytest.approx(unlearned, rel=0.01) if "data" in signal else error < 1e-3


@pytest.mark.parametrize("signal, key, places, snr_db, trials", [
    ("type: pucch1, bits: 2", "cyclic_shift", (3, 6, 9), 10, 1600),
    ("type: pucch4, bits: 22, occ_length: 4", "occ", (1, 2, 3), 20, 480)])
def test_strong_users_late_in_the_prefix_leave_no_floor(pucchsim, signal, key, places, snr_db, trials):
    """Projected out as if on time, they lose 8 to 50 % of the blocks."""
    users = ", ".join(f"{{power_db: 10, signal.{key}: {place}}}" for place in places)
    for metrics in pucchsim.metrics(f"""
carrier: {{scs_khz: 30, prbs: 51}}
signal: {{{signal}}}
channel: {{model: TDLA30-10, rx_antennas: 2}}
users: [{users}]
receiver.dtx_to_ack: off
snr_db: {snr_db}
stop.trials: {trials}
sweep: {{users.channel.timing_offset_us: [1, 2]}}"""):
        assert metrics["bler"]["high"] < 0.02


@pytest.mark.parametrize("path", ["auto", "reduced"])
def test_the_threshold_is_held_beside_a_late_user_on_either_path(pucchsim, path):
    curve, = pucchsim.curves(f"""
signal: {{type: pucch1, cyclic_shift: 7}}
users: [{{signal.cyclic_shift: 8, channel.timing_offset_us: 1.4}}]
engine.path: {path}
snr_db: [-10, 5]
stop.trials: 1e5""")
    assert_equal_false_alarms(curve)


def test_searching_a_late_user_on_the_next_shift_costs_little_in_noise(pucchsim):
    searched, ignored = (curve["points"][0]["metrics"]["bler"] for curve in pucchsim.curves("""
signal: {type: pucch1, cyclic_shift: 7}
users: [{signal.cyclic_shift: 8, channel.timing_offset_us: 1.4}]
snr_db: -10
stop.trials: 2e4
cases: {searched: {}, ignored: {engine.path: reduced, channel.loss_db: 0.6}}"""))
    assert searched["high"] < ignored["low"]
