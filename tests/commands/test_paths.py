"""The reduced path against the whole grid."""
import json
import random

import pytest

from conftest import ROOT, sets
from theory import assert_agree

W1 = ROOT / "scenarios/w1.yaml"

REDUCIBLE_CASES = """
carrier: {scs_khz: 30, prbs: 51}
channel: {model: TDLC300, doppler_hz: 700, rx_antennas: 2, domain: frequency}
stop: {trials: 2e5}
cases:
  W0: {signal: {type: pucch0, symbols: 2, hopping: intra-slot, n_id: 77, group_hopping: enable}, snr_db: -3}
  leaky: {signal: {type: pucch0, bits: 2, fdss: 0.3}, channel: {timing_offset_us: 1.5, correlation: high}, snr_db: 9}
  SR: {signal: {type: pucch0, symbols: 2, sr: random}, receiver: {coherent_symbols: true, noise: known}, snr_db: -3}
  W1: {signal: {type: pucch1, bits: 2, hopping: intra-slot, occ: 2}, channel.frequency_offset_hz: 500, snr_db: -12}
  slots: {signal: {type: pucch1, symbols: 5, slots: 2, hopping: inter-slot}, receiver.idle_prbs: 1, snr_db: -11}
"""


def assert_paths_agree(pucchsim, scenario):
    """Returns how many metrics were frequent enough to compare."""
    reduced = pucchsim.curves(scenario, *sets("engine.path=reduced"))
    whole = pucchsim.curves(scenario, *sets("engine.path=grid", "seed=2"))
    compared = 0
    for short, full in zip(reduced, whole):
        assert (short["path"], full["path"]) == ("reduced", "grid")
        for p, q in zip(short["points"], full["points"]):
            assert p["threshold"] == q["threshold"]
            for a, b in zip((p, *p.get("users", [])), (q, *q.get("users", []))):
                assert a["metrics"].keys() == b["metrics"].keys()
                for name, metric in a["metrics"].items():
                    if name == "nmse" or metric["events"] + b["metrics"][name]["events"] > 400:
                        assert_agree(metric, b["metrics"][name])
                        compared += 1
    return compared


def test_a_user_alone_meets_the_same_on_both_paths(pucchsim):
    assert assert_paths_agree(pucchsim, REDUCIBLE_CASES) >= 15


def random_channel(draw):
    return {**draw.choice([{"model": "AWGN"}] + [{"model": "TDL-D", "delay_spread_ns": 200, "doppler_hz": 300}]
                          + [{"model": name, "doppler_hz": draw.choice([5, 500]), "correlation": correlation}
                             for name in ("TDLC300", "PedB") for correlation in ("low", "low", "high")]),
            "timing_offset_us": draw.choice([0, 0.8, 0.8, {"uniform": [0, 2]}]),
            "frequency_offset_hz": draw.choice([0, 0, 200])}


def random_interferer(draw, signal):
    other = draw.choice([{}, {}, {"cyclic_shift": 1}, {"type": "pucch2", "bits": 4, "symbols": 2, "start_symbol": 12}])
    if "type" in other and signal.get("sr"):
        other = {}
    late = draw.choice([{}, {}, {"timing_offset_us": {"uniform": [0, 15]}}])
    return {draw.choice(["sir_db", "sir_db", "inr_db"]): draw.uniform(0, 6),
            "signal": {**other, "n_id": draw.choice([9, "random"])}, "channel": late}


def random_scenario(seed):
    """With errors that are common, and a fixed threshold, which lets both paths share one."""
    draw = random.Random(seed)
    kind = ["format 0", "format 1", "coherent", "coherent", "users"][seed % 5]
    is_short = kind == "format 0" or (kind == "users" and draw.random() < 0.6)
    signal = {"type": "pucch0" if is_short else "pucch1", "bits": draw.choice([1, 2]),
              "symbols": 2 if is_short else draw.choice([4, 9, 14]), "hopping": draw.choice(["none", "intra-slot"]),
              "n_id": draw.choice([3, "random"]), "fdss": draw.choice([0, 0, 0.28])}
    receiver = {"noise": draw.choice(["estimated", "estimated", "known"]), "idle_prbs": draw.choice([0, 0, 1])}
    if kind == "coherent":
        receiver.update(type="coherent", estimator=draw.choice(["ls", "dft", "lmmse", "lmmse", "lmmse"]))
        if receiver["estimator"] == "lmmse":
            receiver.update(prior=draw.choice(["generic", "channel"]), time_interpolation="average")
    elif kind != "users":
        signal["sr"] = draw.choice(["none", "random"])
        receiver.update(draw.choice([{}, {}, {"delay_window_us": [0, 1]}]))
    antennas = draw.choice([1, 2, 3])
    elements = 12 * signal["symbols"]
    threshold = 2.5 * antennas if receiver["noise"] == "known" else 2.5 / elements / (1 + receiver["idle_prbs"])
    receiver.update(draw.choice([{"threshold": threshold}] * 2 + [{"dtx_to_ack": "off"}]))
    if "threshold" not in receiver or receiver["noise"] == "known":
        del receiver["idle_prbs"]
    users = [{"power_db": draw.uniform(-3, 10), "signal": {"cyclic_shift": 1 + n}} for n in range(draw.randint(1, 2))]
    snr_db = {2: -7, 4: -10, 9: -13, 14: -15}[signal["symbols"]]
    on_time = {"timing_offset_us": 0.1} if kind == "users" else {}  # only the grid path searches for late ones
    return json.dumps({
        "signal": signal, "receiver": receiver, "channel": {**random_channel(draw), **on_time, "rx_antennas": antennas},
        "interferers": [random_interferer(draw, signal) for _ in range(draw.choice([0, 1, 1, 2]))],
        "users": users if kind == "users" else [], "snr_db": [snr_db, snr_db + 8], "stop": {"trials": 30_000}})


@pytest.mark.parametrize("seed", range(30))
def test_random_scenarios_agree_on_every_metric(pucchsim, seed):
    assert assert_paths_agree(pucchsim, random_scenario(seed)) >= 3


@pytest.mark.parametrize("settings, reason", [
    (["receiver={type: coherent, combiner: irc}"], "whole grid"),
    (["interferers=[{sir_db: 3, known: true}]"], "known interferer"),
    (["signal.sequences=pi2bpsk-cgs-12"], "flat sequence"),
    (["users=[{signal.prb: 3}]"], "orthogonal"),
    (["users=[{signal.occ: 1}]", "receiver.type=coherent"], "beside other users"),
    (["users=[{signal.occ: 1, power_db: 50}]"], "30 dB")])
def test_the_reduced_path_is_refused_where_it_would_be_wrong(pucchsim, settings, reason):
    refused = pucchsim("check", W1, *sets("engine.path=reduced", *settings), status=2)
    assert "engine.path" in refused.stderr and reason in refused.stderr


def test_a_late_neighbour_is_the_same_whether_or_not_the_wanted_user_takes_the_time_domain(pucchsim):
    spared, both, ignored = pucchsim.curves(ROOT / "scenarios/w0.yaml", *sets(
        "interferers=[{sir_db: -3, signal.n_id: 7, channel.timing_offset_us: {uniform: [10, 25]}}]", "snr_db=3",
        "stop.trials=5e4", "sweep={channel.domain: [auto, time, frequency]}"))
    assert (spared["domain"], both["domain"]) == ("time", "time")
    # They share their draws, and differ only by a leakage that is 40 dB down.
    errors = [curve["points"][0]["metrics"]["bler"]["events"] for curve in (spared, both, ignored)]
    assert abs(errors[0] - errors[1]) < 0.01 * errors[1] < abs(errors[2] - errors[1])
