"""Link.draw and Link.receive."""
import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pytest

from conftest import FORMAT0

import pucchsim

FADING = {"model": "TDL-C", "delay_spread_ns": 300, "doppler_hz": 100, "rx_antennas": 2}
SIGNALS = {
    "format 0 with SR": {"type": "pucch0", "bits": 2, "sr": "random", "group": "random", "n_id": "random"},
    "lone SR": {"type": "pucch0", "bits": 0, "sr": "positive"},
    "shaped": {"type": "pucch0", "bits": 1, "fdss": 0.28},
    "format 1": {"type": "pucch1", "bits": 2, "hopping": "intra-slot", "group_hopping": "enable"},
    "format 1 with SR": {"type": "pucch1", "bits": 1, "sr": "random", "sr_cyclic_shift": 6},
    "format 2": {"type": "pucch2", "bits": 4, "prbs": 2, "n_id": "random"},
    "format 2, polar": {"type": "pucch2", "bits": 40, "prbs": 4, "symbols": 2, "hopping": "intra-slot", "n_id": 40000},
    "format 3": {"type": "pucch3", "bits": 11, "modulation": "pi2bpsk", "fdss": 0.28},
    "format 4": {"type": "pucch4", "bits": 22, "occ": 1, "rnti": 77},
    "pusch": {"type": "pusch", "prbs": 2},
}
ENGINE_CASES = {
    **{name: {"signal": signal} for name, signal in SIGNALS.items() if name != "lone SR"},
    "coherent": {"signal": SIGNALS["format 1"], "receiver": {"type": "coherent"}, "interferers": [{"sir_db": 3}]},
    "optimum": {"signal": SIGNALS["shaped"], "receiver": {"type": "optimum"}},
    "idle PRBs": {"receiver": {"idle_prbs": 2}},
    "two users": {"signal": {"type": "pucch0", "bits": 1, "n_id": "random"}, "users": [{"signal": {"cyclic_shift": 3}}],
                  "receiver": {"dtx_to_ack": 0.2}},
    "two users of format 4": {"signal": {"type": "pucch4", "bits": 8}, "users": [{"signal": {"occ": 1}}],
                              "receiver": {"dtx_to_ack": 0.2}},
    "time domain": {"channel": {**FADING, "timing_offset_us": 7}},
}


@pytest.mark.parametrize("name", SIGNALS)
def test_the_grid_is_the_channel_times_what_was_sent(name):
    batch = pucchsim.Link({"signal": SIGNALS[name], "channel": {**FADING, "domain": "frequency"}}).draw(37, 100)
    assert batch.received.dtype == batch.channel.dtype == np.complex64
    pilots = np.broadcast_to(batch.pilots[:, None], batch.received.shape)
    assert pilots.any()
    assert np.allclose(batch.received[pilots != 0], (batch.channel * pilots)[pilots != 0], atol=1e-3)
    assert (batch.candidates is None) == (batch.bits > 11)
    if batch.bits <= 11:
        trials, sent = np.nonzero((batch.payload[:, None] == batch.hypotheses).all(axis=2))
        assert np.array_equal(trials, np.arange(37))
        assert np.allclose(batch.received, batch.channel * batch.candidates[trials, sent][:, None], atol=1e-3)


def test_draws_are_addressed():
    link = pucchsim.Link(FORMAT0, {"interferers": [{"sir_db": 3}], "signal.group": "random"})
    whole, pieces = link.draw(100, 0), [link.draw(37, 0), link.draw(63, 0, first=37)]
    for field in ("received", "channel", "payload", "candidates", "slot", "group"):
        assert np.array_equal(getattr(whole, field), np.concatenate([getattr(piece, field) for piece in pieces]))
    for other in (link.draw(100, 0, seed=2), link.draw(100, 0, first=2**40)):
        assert not np.isin(other.received, whole.received).any()
    assert np.array_equal(pickle.loads(pickle.dumps(link.draw(100, 0))).candidates, whole.candidates)


def test_without_the_signal_there_is_noise_of_the_stated_power():
    batch = pucchsim.Link(FORMAT0, {"stop.method": "importance"}).draw(20_000, -3, sent=False)
    assert not batch.payload.any() and batch.noise_power == pytest.approx(10 ** 0.3)
    assert np.mean(abs(batch.received) ** 2) / 10 ** 0.3 == pytest.approx(1, abs=4 / np.sqrt(batch.received.size))
    assert np.mean(abs(batch.channel) ** 2) == pytest.approx(1, abs=4 / np.sqrt(2 * len(batch)))  # fades are not biased


@pytest.mark.parametrize("name", ENGINE_CASES)
def test_receive_on_drawn_grids_gives_the_decisions_of_the_engine(name):
    scenario = {"signal": {"type": "pucch0"}, "channel": FADING, "snr_db": -10, "stop": {"trials": 1001},
                "engine": {"path": "grid"}, **ENGINE_CASES[name]}
    point = pucchsim.run(scenario).curves[0]["points"][0]
    for user, counted in enumerate([point, *point.get("users", [])]):
        link = pucchsim.Link(scenario, user=user)
        batch = link.draw(1001, -10)
        decided = link.receive(batch)
        assert decided.threshold == pytest.approx(counted.get("threshold"), rel=1e-7)
        bits = link.bits - ("sr" in scenario["signal"])
        read = (decided.bits * decided.detected[:, None])[:, :bits]
        assert (read != batch.payload[:, :bits]).sum() == counted["metrics"]["ber"]["events"] > 0
        if "dtx_to_ack" in counted["metrics"]:
            silent = link.receive(link.draw(1001, -10, sent=False))
            assert silent.bits[silent.detected, :bits].sum() == counted["metrics"]["dtx_to_ack"]["events"]


def test_one_grid_is_received_with_its_slot():
    link = pucchsim.Link(FORMAT0)
    batch = link.draw(40, 30)
    bits, metric = link.receive(batch.received[3].astype(complex), slot=3)
    assert np.array_equal(bits, batch.payload[3:4]) and metric[0] > 0.8
    assert not np.array_equal(link.receive(batch.received, slot=3).bits, batch.payload)


def test_slots_count_on_through_the_frames():
    link = pucchsim.Link({"signal": {"type": "pucch3"}})
    batch = link.draw(4, 20)
    for slot in (3, 63, 3.0, np.uint8(13), [63.0], 10**18 + 3, 2**64 - 3):
        assert np.array_equal(link.receive(batch.received[3], slot=slot).bits, batch.payload[3:]), slot


def test_every_bit_of_a_seed_counts():
    link = pucchsim.Link(FORMAT0)
    seeds = [0, 1, 2**32, 2**62, 2**62 + 1, 2**63, 2**64 - 2, 2**64 - 1]
    assert len({link.draw(1, 0, seed=seed).received.tobytes() for seed in seeds}) == len(seeds)
    assert np.array_equal(link.draw(1, 0, seed=np.uint64(2**64 - 1)).received, link.draw(1, 0, seed=2**64 - 1).received)


def test_pickles_are_about_the_size_of_their_data():
    link = pucchsim.Link({"signal": {"type": "pucch3", "bits": 11, "n_id": "random"}, "channel": {"rx_antennas": 2}})
    batch = link.draw(32, 0)
    decided, candidates = link.receive(batch), batch.candidates
    result = pucchsim.run(FORMAT0)
    data = batch.received.nbytes + batch.channel.nbytes + batch.hypotheses.nbytes
    for thing, size in ((link, 0), (decided, 0), (batch, data), (result, 0.9 * len(str(result.to_dict())))):
        assert len(pickle.dumps(thing)) < size + 5000  # of which the scenario with its defaults takes most
    copy = pickle.loads(pickle.dumps(batch, protocol=0))
    assert np.array_equal(copy.candidates, candidates) and np.array_equal(copy.pilots, batch.pilots)
    assert np.array_equal(pickle.loads(pickle.dumps(decided)).detected, decided.detected)
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


@pytest.mark.parametrize("name", ENGINE_CASES)
def test_a_pickled_link_draws_the_same_trials(name):
    link = pucchsim.Link({"signal": {"type": "pucch0"}, "channel": FADING, **ENGINE_CASES[name]},
                         user=len(ENGINE_CASES[name].get("users", [])))
    assert np.array_equal(pickle.loads(pickle.dumps(link)).draw(20, 0).received, link.draw(20, 0).received)


def test_another_process_takes_a_link_whose_files_are_gone():
    Path("taps.csv").write_text("delay_ns,power_db\n0,0\n700,-3\n")
    np.save("set.npy", pucchsim.sequences("lte-12")[::-1])
    Path("s.yaml").write_text("signal: {type: pucch1, sequences: set.npy}\nchannel: {model: taps.csv}\n"
                              "sweep: {channel.rx_antennas: [1, 3]}")
    link = pucchsim.Link("s.yaml", {"signal.bits": 2}, curve="rx_antennas=3")
    for file in ("taps.csv", "set.npy", "s.yaml"):
        Path(file).unlink()
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        batch = pool.submit(link.draw, 50, 0).result()
        decided = pool.submit(link.receive, batch).result()
    own = link.draw(50, 0)
    assert np.array_equal(batch.received, own.received) and np.array_equal(batch.candidates, own.candidates)
    assert np.array_equal(decided.detected, link.receive(own).detected)


GRID = np.ones((2, 2, 12), complex)


@pytest.mark.parametrize("settings, act, message", [
    ({}, lambda link: link.receive(GRID), "slot: it differs"),
    ({}, lambda link: link.receive(GRID, slot=-1), "slot: -1 is not allowed"),
    ({}, lambda link: link.receive(GRID, slot=1.5), "slot: 1.5 is not allowed"),
    ({}, lambda link: link.receive(GRID, slot=0, group=2**32), "group: a value is far out of range"),
    ({}, lambda link: link.receive(GRID, slot=0, carrier_hz=3.5), "carrier_hz: 3.5 is not allowed.*in Hz"),
    ({}, lambda link: link.receive(np.ones((2, 14, 612), complex), slot=0), r"\(any, 2, 2 or 14, 12 or 624\)"),
    ({}, lambda link: link.draw(1, 0, seed=2**64), "seed: 18446744073709551616 is not allowed"),
    ({}, lambda link: link.receive(GRID, slot=0, n_id=5), "n_id: the scenario has 0"),
    ({}, lambda link: link.receive(GRID[:1], slot=0), r"the shape is \(1, 2, 12\)"),
    ({}, lambda link: link.receive(GRID.real, slot=0), "expected complex numbers"),
    ({}, lambda link: link.receive(GRID * np.nan, slot=0), "NaN"),
    ({}, lambda link: link.receive(GRID * 1e-20, slot=0), "scale it"),
    ({"signal.group": "random"}, lambda link: link.receive(GRID, slot=0), "group: it differs"),
    ({"receiver.noise": "known"}, lambda link: link.receive(GRID, slot=0), "noise_power"),
    ({"receiver.idle_prbs": 1}, lambda link: link.receive(GRID, slot=0), "idle_energy"),
    ({"receiver.type": "optimum"}, lambda link: link.threshold(), "depends on the SNR"),
    ({"sweep.signal.bits": [1, 2]}, None, "the scenario has several"),
    ({}, lambda link: link.draw(0, 0), "trials: 0 is not allowed"),
    ({}, lambda link: link.draw(1e13, 0), "draw them in pieces"),
    ({}, lambda link: link.draw(1, float("nan")), "snr_db: nan is not allowed"),
])
def test_bad_input_is_named(settings, act, message):
    with pytest.raises(pucchsim.InputError, match=message):
        act(pucchsim.Link(FORMAT0, settings))
