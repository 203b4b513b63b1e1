"""regress: what it must find, and what it must leave alone."""
import json
from xml.etree import ElementTree

import pytest

SCENARIO = """
signal: {type: pucch0, bits: 2}
channel: {model: TDLC300, rx_antennas: 2}
snr_db: "-6:2:4"
stop: {trials: 1e5}
cases: {"a <&> b": {}, four: {channel.rx_antennas: 4}}
"""


@pytest.fixture
def baseline(pucchsim):
    pucchsim.curves(SCENARIO)
    path = pucchsim.folder / "results/baselines/mine.json"
    path.parent.mkdir(parents=True)
    return (pucchsim.folder / "out/result.json").rename(path)


def regress(pucchsim, *args, status=0):
    return pucchsim.json("regress", "--no-plot", *args, status=status)["baselines"][0]


def test_fresh_seeds_pass_and_a_planted_loss_fails(pucchsim, baseline):
    for seed in range(2, 22):
        assert regress(pucchsim, "--seed", seed)["status"] == "passed"
        assert regress(pucchsim, "--seed", seed, "--set", "channel.loss_db=0.2", status=1)["shift_db"] > 0
    # On the baseline's own draws, little but the loss is left to measure.
    assert regress(pucchsim, "--set", "channel.loss_db=0.2", status=1)["shift_db"] == pytest.approx(0.2, abs=0.015)


def test_a_gain_is_reported_too_with_its_figure_and_xml(pucchsim, baseline):
    done = pucchsim("regress", "mine", "--set", "channel.loss_db=-0.5", "--junit", "ci/r.xml", status=1)
    assert "is better by 0.5" in done.stdout or "is better by 0.4" in done.stdout
    assert "'a <&> b'" in ElementTree.parse(pucchsim.folder / "ci/r.xml").find(".//failure").get("message")
    assert (pucchsim.folder / "results/runs/regress/overlay-mine.png").exists()


def test_a_change_of_nmse_alone_is_found(pucchsim):
    pucchsim.curves("signal: {type: pusch}\nsnr_db: [30]\nstop: {trials: 2000}")
    assert "nmse is worse" in regress(pucchsim, "out", "--set", "receiver.estimator=ls", status=1)["findings"][0]


def test_what_cannot_be_compared_is_a_failure(pucchsim, baseline):
    whole = baseline.read_text()
    for damage, word in ((lambda r: r["curves"].pop(), "curve 'four' is missing"),
                         (lambda r: r["curves"][0]["points"].pop(), "point at 4 dB is missing"),
                         (lambda r: r["scenario"]["snr_db"].pop(), "missing from the rerun"),
                         (lambda r: r["curves"][0]["points"][0]["metrics"].pop("ber"), "ber at -6 dB is missing"),
                         (lambda r: r.update(format_version=99), "newer"),
                         (lambda r: r.pop("scenario"), "unreadable")):
        result = json.loads(whole)
        damage(result)
        baseline.write_text(json.dumps(result))
        assert word in regress(pucchsim, status=1)["findings"][0]
    baseline.unlink()
    assert "no baseline" in regress(pucchsim, status=1)["findings"][0]


def test_a_thin_baseline_is_named(pucchsim):
    pucchsim.curves("signal: {type: pucch0}\nsnr_db: [0, 5]\nstop: {trials: 100}")
    check = regress(pucchsim, "out/result.json")
    assert check["status"] == "thin" and "too thin" in check["findings"][0]


def test_update_prints_what_moved_and_rewrites(pucchsim, baseline):
    assert "is worse by" in pucchsim("regress", "--update", "--no-plot", "--set", "channel.loss_db=1").stdout
    assert json.loads(baseline.read_text())["scenario"]["channel"]["loss_db"] == 1
    assert regress(pucchsim, "--seed", 9)["status"] == "passed"
