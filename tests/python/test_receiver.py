"""A user's receiver in the engine."""
import threading

import numpy as np
import pytest

from conftest import FORMAT0, correlate, python

import pucchsim

FIXED = {"receiver.threshold": 0.25}


def events(curve):
    return [{name: metric["events"] for name, metric in user["metrics"].items()}
            for point in curve["points"] for user in (point, *point.get("users", []))]


@pytest.mark.parametrize("settings", [
    {}, {"stop": {"errors": 300, "min_trials": 100}}, {"stop.method": "importance"},
    {"interferers": [{"sir_db": 3, "signal": {"group": "other"}}], "signal.group": "random", "stop.trials": 4099},
], ids=["plain", "stopping", "importance", "interferer"])
def test_correlation_in_numpy_counts_what_the_built_in_one_does(settings):
    mine, built_in = pucchsim.run(FORMAT0, {**FIXED, **settings}, receiver=[correlate, "correlation"]).curves
    assert (mine["label"], built_in["label"]) == ("correlate", "correlation")
    assert [p["trials"] for p in mine["points"]] == [p["trials"] for p in built_in["points"]]
    assert events(mine) == events(built_in) and events(mine)[0]["bler"] > 100
    assert mine["points"][0]["metrics"]["bler"] == pytest.approx(built_in["points"][0]["metrics"]["bler"])


@pytest.mark.parametrize("signal", [{"type": "pucch2", "bits": 5, "prbs": 2}, {"type": "pucch3", "bits": 50},
                                    {"type": "pusch", "prbs": 2}], ids=lambda signal: signal["type"])
def test_the_built_in_receiver_as_a_function_counts_the_same(signal):
    scenario = {**FORMAT0, "signal": signal, "stop": {"trials": 1000}, "snr_db": -6}
    settings = {} if signal["type"] == "pusch" else {"receiver.dtx_to_ack": "off"}
    mine, built_in = pucchsim.run(scenario, settings, receiver=[pucchsim.Link(scenario).receive, "coherent"]).curves
    assert events(mine)[0]["bler"] > 50 and events(mine)[0].items() < events(built_in)[0].items()  # which has nmse too


def always_ack(observation):
    """Its metric grows with the noise, and all of its false bits are ACKs."""
    return np.ones((len(observation), 2)), (abs(observation.received[:, 0, 0, 0]) ** 2) - 1


@pytest.mark.parametrize("receiver", [correlate, always_ack])
def test_the_threshold_holds_its_target(receiver):
    trials, target = 100_000, 0.05
    result = pucchsim.run(FORMAT0, {"stop.trials": trials, "receiver.dtx_to_ack": target}, receiver=receiver)
    for point in result.curves[0]["points"]:
        # The calibration has as many trials as the run, and a trial's share of false ACKs is at most 1.
        assert point["metrics"]["dtx_to_ack"]["value"] == pytest.approx(target, abs=4 * np.sqrt(2 * target / trials))
    assert not result.warnings


def test_a_metric_that_is_too_coarse_for_the_target_gets_a_warning():
    def saturated(observation):
        bits, metric = always_ack(observation)
        return bits, np.minimum(metric, 0.5)

    with pytest.warns(pucchsim.ScenarioWarning, match="not its target of 0.1"):
        pucchsim.run(FORMAT0, {"receiver.dtx_to_ack": 0.1}, receiver=saturated)


def test_a_statistic_over_the_batch_gets_a_warning():
    def normalising(observation):
        observation.received /= observation.received.std()
        return always_ack(observation)

    with pytest.warns(pucchsim.ScenarioWarning, match="statistics of the whole batch"):
        pucchsim.run(FORMAT0, FIXED, receiver=normalising)


def test_it_gets_thousands_of_trials_on_this_thread_and_never_the_truth():
    seen = []

    def watching(observation):
        seen.append((len(observation), threading.get_ident(), observation.noise_power, observation.user))
        assert not hasattr(observation, "payload") and not hasattr(observation, "channel")
        return correlate(observation)

    settings = {"stop.trials": 8192, "receiver.dtx_to_ack": "off", "users": [{"signal": {"cyclic_shift": 1}}]}
    usual = pucchsim.run(FORMAT0, settings, receiver=watching, threads=2)
    assert seen.pop(1)[0] == 2048  # the test for statistics over a batch
    assert sorted(seen) == [(4096, threading.get_ident(), None, user) for user in (0, 1) for _ in range(4)]
    assert events(usual.curves[0]) == events(pucchsim.run(FORMAT0, settings, receiver=correlate,
                                                          trials_per_call=48).curves[0])


@pytest.mark.parametrize("spoil, message", [
    (lambda bits, metric: None, "must return two arrays"),
    (lambda bits, metric: (bits[:, 0], metric), r"bits of shape \(4096,\), not \[trial, bit\] = \(4096, 2\)"),
    (lambda bits, metric: (bits, metric[1:]), r"metric of shape \(4095,\)"),
    (lambda bits, metric: (1 - 2.0 * bits, metric), "-1.0 as a bit"),
    (lambda bits, metric: (bits * np.nan, metric), "NaN as a bit"),
    (lambda bits, metric: (bits, metric * np.nan), "NaN as the metric"),
    (lambda bits, metric: (bits, metric.astype(float) * 1e300), "infinity as the metric"),
    (lambda bits, metric: (bits, metric * 1j), "expected real numbers, not complex"),
])
def test_a_wrong_answer_is_named(spoil, message):
    with pytest.raises(pucchsim.InputError, match=message):
        pucchsim.run(FORMAT0, receiver=lambda observation: spoil(*correlate(observation)))


def test_its_exception_comes_out_with_its_traceback():
    def failing(observation):
        return 1 / 0

    with pytest.raises(ZeroDivisionError) as caught:
        pucchsim.run(FORMAT0, receiver=failing)
    assert caught.traceback[-1].name == "failing"


def test_it_does_not_run_under_the_labels_of_other_receivers():
    with pytest.raises(pucchsim.InputError, match="vary receiver.type"):
        pucchsim.run(FORMAT0, {"sweep.receiver.type": ["correlation", "optimum"]}, receiver=correlate)
    cases = {**FORMAT0, "cases": {"ML": {"receiver.type": "optimum"}}}
    with pytest.raises(pucchsim.InputError, match="vary receiver.type"):
        pucchsim.compare(cases, ["lte-12", "nr-type1-12"], receiver=correlate)
    assert pucchsim.run(cases, {"cases": {}, **FIXED}, receiver=correlate).curves[0]["label"] == "correlate"


def test_the_pairs_of_a_comparison_are_raced():
    sets = {name: pucchsim.sequences(name)[:4] for name in ("lte-12", "nr-type1-12")}
    settings = {"interferers": [{"sir_db": 0}], "receiver.dtx_to_ack": "off", "engine.path": "grid"}
    rankings = [pucchsim.compare(FORMAT0, {"A": sets["lte-12"], "B": sets["nr-type1-12"]}, settings, metric="bler",
                                 receiver=receiver) for receiver in (correlate, None)]
    assert [events(curve) for curve in rankings[0].curves] == [events(curve) for curve in rankings[1].curves]
    for raced, solved in zip(*(result.rankings[0]["sets"] for result in rankings)):
        assert raced["pairs"]["method"] == "simulation" != solved["pairs"]["method"]
        mean = solved["pairs"]["mean"]
        assert raced["pairs"]["mean"] == pytest.approx(mean, abs=4 * np.sqrt(mean / 4992))


def test_a_long_run_keeps_its_memory_flat():
    grown_mib = python("-c", """
import resource, pucchsim, numpy as np
from conftest import FORMAT0
def peak_after(trials):
    pucchsim.run(FORMAT0, {"snr_db": 0, "stop.trials": trials, "receiver.dtx_to_ack": "off"},
                 receiver=lambda o: (np.zeros((len(o), 2)), o.candidates[:, 0, 0, 0].real))
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
print(-peak_after(1e5) + peak_after(2e6))""")
    assert float(grown_mib) < 7  # the metrics alone would take 7.6 MiB
