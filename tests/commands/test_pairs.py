"""The pairs of groups in a comparison: the closed form, the race, and each against the other."""
import numpy as np
import pytest

from conftest import ROOT, sets
from theory import SIGMAS, assert_fits, deviation, diversity, frequency_covariance, linear

WORST_PAIR = """
signal: {type: pucch0, bits: 1, group: random}
channel: {model: TDLA30-10, rx_antennas: 2}
interferers: [{sir_db: 5}]
receiver: {dtx_to_ack: off}
snr_db: "2:2:14"
stop: {trials: 1e6}
"""


def compared(pucchsim, names, *settings, metric="bler", scenario=WORST_PAIR):
    result = pucchsim.json("compare", pucchsim.write("s.yaml", scenario), "--sets", names, "--metric", metric,
                           "--no-plot", *sets(*settings))
    ranking = result["rankings"][0]
    return ranking, {entry["name"]: {**entry, "all": result["curves"][entry["curve"]]} for entry in ranking["sets"]}


def pair_of(found):
    return found["group"], found["interferer_group"]


def at(curve, snr_db, metric="bler"):
    return next(point for point in curve["points"] if point["snr_db"] == snr_db)["metrics"][metric]


def rates_by_shift(rows, snr_db, sir_db):
    """One bit on two antennas, from the 2 x 2 covariance of both correlations: [wanted, interferer, relative shift]."""
    channel = frequency_covariance("TDLA30", 12, 15e3)
    shifts = np.exp(2j * np.pi * np.outer(range(12), range(12)) / 12) / 12 ** 0.5
    leak = np.einsum("ak,bk,dk->abdk", rows.conj(), rows, shifts) * linear(-sir_db) ** 0.5

    def moment(i, j):
        cross = np.einsum("abdk,kl,abdl->abd", np.roll(leak, i, 2), channel, np.roll(leak, j, 2).conj())
        return cross + shifts[i] @ channel @ shifts[j].conj() + (i == j) * linear(-snr_db)

    own, rival = moment(0, 0).real, moment(6, 6).real
    return diversity((1 - (own - rival) / np.sqrt((own + rival) ** 2 - 4 * abs(moment(0, 6)) ** 2)) / 2, 2)


def test_every_pair_has_the_rate_of_a_plain_reference(pucchsim):
    _, found = compared(pucchsim, "lte-12,nr-type1-12")
    for name, snr_db in (("lte-12", 4.41), ("nr-type1-12", 4.59)):
        pairs, worst = found[name]["pairs"], found[name]["worst_pair"]
        rows = pucchsim.sequences(name)
        by_shift = rates_by_shift(rows, pairs["snr_db"], 5)
        by_shift[range(30), range(30)] = np.nan
        # Over all identities the shifts are even to 3 %, and a pair's rate is a mean over them.
        np.testing.assert_allclose(np.array(pairs["rates"], dtype=float), by_shift.mean(axis=2), rtol=0.015)
        assert pairs["method"] == "closed form"
        assert pairs["percentile_95"] == pytest.approx(np.nanpercentile(by_shift.mean(axis=2), 95), rel=0.01)
        alignment = pairs["worst_alignment"]
        assert alignment["rate"] == pytest.approx(np.nanmax(by_shift), rel=1e-3)
        named = (*pair_of(alignment), *alignment["relative_shifts"])
        assert alignment["rate"] == pytest.approx(by_shift[named], rel=1e-3)
        assert rates_by_shift(rows, snr_db - 0.15, 5)[pair_of(worst)].mean() > 0.01
        assert abs(worst["required_snr_db"]["value"] - snr_db) < SIGMAS * deviation(worst["required_snr_db"])


def test_one_very_bad_shift_makes_the_worst_pair(pucchsim):
    ranking, found = compared(pucchsim, "lte-12,nr-type1-12", "interferers.0.signal.n_id=41")
    worst = found["nr-type1-12"]["worst_pair"]
    assert pair_of(worst) == (0, 24) and worst["rank"] == 2
    assert abs(worst["required_snr_db"]["value"] - 10.66) < SIGMAS * deviation(worst["required_snr_db"])
    assert "worst with nr-type1-12" in ranking["summary"] and "n_id 41" in ranking["caveats"][0]


@pytest.mark.parametrize("metric, settings", [
    ("bler", ["signal.symbols=2", "signal.hopping=intra-slot", "channel.model=TDLC300-100"]),
    ("ack_missed", ["signal.type=pucch1", "signal.symbols=4", "signal.n_id=3", "interferers.0.signal.n_id=9"]),
    ("ber", ["signal.type=pucch1", "signal.symbols=6", "signal.hopping=intra-slot", "interferers.0.signal.n_id=9",
             "channel.rx_antennas=1", "channel.frequency_offset_hz=200"]),
    ("bler", ["interferers.0.channel.timing_offset_us={uniform: [0, 4]}", "interferers.0.signal.bits=2",
              "interferers.0.signal.n_id=9", "channel.loss_db=2", "channel.rx_antennas=3"]),
])
def test_the_closed_form_and_the_simulation_agree(pucchsim, metric, settings):
    _, found = compared(pucchsim, "lte-12,pi2bpsk-cgs-12", "snr_db=-2", "interferers.0.sir_db=0", "stop.trials=3e5",
                        *settings, metric=metric)
    for entry in found.values():
        assert entry["pairs"]["method"] == "closed form"
        assert_fits(at(entry["all"], -2, metric), entry["pairs"]["mean"])
        assert_fits(at(entry["worst_pair"], -2, metric), entry["pairs"]["worst"])


def test_with_two_bits_the_worst_pairs_are_those_of_an_independent_model(pucchsim):
    expected = {"lte-12": 5.37, "nr-type1-12": 4.90, "psk12-set1": 4.03, "best-psk12-12": 3.97}
    _, found = compared(pucchsim, ",".join([*expected, "detect-psk12-12"]), "snr_db=3:1:6", "stop.trials=1e6",
                        scenario=(ROOT / "scenarios/compare.yaml").read_text())
    for name, snr_db in expected.items():
        needed = found[name]["worst_pair"]["required_snr_db"]
        assert abs(needed["value"] - snr_db) < 0.03 + SIGMAS * deviation(needed)
    searched = found["detect-psk12-12"]
    assert searched["worst_pair"]["required_snr_db"]["high"] < 3.85 and searched["papr_db"] <= 2.2
    assert searched["worst_pair"]["rank"] == 1 and {entry["rank"] for entry in found.values()} == {1}


def test_the_race_finds_the_pair_of_the_closed_form(pucchsim):
    settings = ["interferers.0.signal.n_id=41", "snr_db=10", "stop.trials=2.4e6"]
    _, solved = compared(pucchsim, "lte-12,nr-type1-12", *settings)
    _, raced = compared(pucchsim, "lte-12,nr-type1-12", *settings, "interferers.1={sir_db: 90, signal: {n_id: 1}}")
    exact, simulated = solved["nr-type1-12"], raced["nr-type1-12"]
    assert simulated["pairs"]["method"] == "simulation" and simulated["pairs"]["worst_alignment"] is None
    rates = np.array(exact["pairs"]["rates"], dtype=float)
    assert pair_of(simulated["worst_pair"]) == pair_of(exact["worst_pair"])
    errors = 2.4e6 * np.nanmean(rates)
    assert simulated["pairs"]["mean"] == pytest.approx(exact["pairs"]["mean"], rel=SIGMAS / errors ** 0.5)
    # The rounds give a pair 19 000 trials or more. At half the worst rate it is then 5.8 deviations behind;
    # 3.5 drop it.
    assert simulated["worst_pair"]["contenders"] <= np.sum(rates > np.nanmax(rates) / 2)


def test_a_race_between_equal_pairs_is_undecided(pucchsim):
    ranking, found = compared(pucchsim, "lte-12,zc-12", "interferers.0.sir_db=60", "snr_db=-4", "stop.trials=1e4",
                              "receiver.dtx_to_ack=0.05")
    assert found["lte-12"]["worst_pair"]["contenders"] > 800 and found["lte-12"]["pairs"]["percentile_95"] is None
    assert "undecided" in " ".join(ranking["caveats"]) and "cannot tell the sets apart" in ranking["summary"]


def test_the_report_leads_with_the_verdict(pucchsim):
    pucchsim("compare", pucchsim.write("s.yaml", WORST_PAIR), "--sets", "lte-12,zc-12", "--set", "stop.trials=1e4",
             "-o", "out")
    page = (pucchsim.folder / "out/report.html").read_text()
    assert page.index("By the SNR for ack_missed") < page.index("The pairs of groups") < page.index("<img")
    pucchsim("plot", "out", "--figure", "pairs", "-o", "pairs.svg")
    assert "Wanted group" in (pucchsim.folder / "pairs.svg").read_text()
