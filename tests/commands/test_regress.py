"""regress: what it must find, and what it must leave alone."""
import json
import subprocess
from xml.etree import ElementTree

import pytest

from conftest import MPIRUN, PROGRAM, ROOT, needs_mpi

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


def test_a_failure_against_another_release_names_both_and_the_page(pucchsim, baseline):
    planted = ("--set", "channel.loss_db=0.5")
    assert "upgrading" not in str(regress(pucchsim, *planted, status=1)["findings"])
    result = json.loads(baseline.read_text())
    baseline.write_text(json.dumps({**result, "version": "1.0.0"}))
    assert regress(pucchsim)["findings"] == []
    last = regress(pucchsim, *planted, status=1)["findings"][-1]
    assert all(word in last for word in ("release 1.0.0", result["version"], "docs/upgrading.md"))


def test_a_key_that_is_newer_than_the_baseline_is_no_difference(pucchsim):
    pucchsim("regress", pucchsim.write("mine.yaml", SCENARIO), "--update", "--no-plot")
    file = pucchsim.folder / "results/baselines/mine.json"
    result = json.loads(file.read_text())
    del result["scenario"]["carrier"]["start_prb"]
    file.write_text(json.dumps(result))
    assert regress(pucchsim)["findings"] == []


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


@pytest.mark.parametrize("trials", [50, 200])
def test_rates_near_one_do_not_hide_that_a_baseline_is_thin(pucchsim, trials):
    pucchsim.curves("signal: {type: pucch0, symbols: 2, hopping: intra-slot}\nchannel: {model: TDLC300-100}\n"
                    f"snr_db: '-8:2:6'\nstop: {{trials: {trials}}}")
    done = pucchsim("regress", "out", "--no-plot", "--seed", 5)
    assert done.stdout.endswith("0 passed, 0 failed, 1 thin\n")


WITH_FILE = ("signal: {type: pucch0, sequences: my.csv, group: random}\ninterferers: [{sir_db: 3}]\n"
             "snr_db: [0, 4]\nchannel: {model: flat}\nstop: {trials: 4e4}\n")


def write_set(pucchsim, name, equal_rows=False):
    rows = pucchsim.sequences("psk12-set1")
    return pucchsim.write_sequences(name, [rows[0]] * len(rows) if equal_rows else rows)


def test_a_file_that_a_flag_names_is_read_from_disk(pucchsim):
    write_set(pucchsim, "my.csv")
    pucchsim.curves(WITH_FILE)
    flagged = ["regress", "out", "--no-plot", "--set", "signal.sequences=my.csv"]
    assert "differs" not in pucchsim(*flagged[:3]).stderr + pucchsim(*flagged).stderr
    file = write_set(pucchsim, "my.csv", equal_rows=True)
    pucchsim(*flagged, status=1)
    assert "my.csv differs from the copy" in pucchsim(*flagged[:3]).stderr
    file.unlink()
    assert "there is no file" in pucchsim(*flagged, status=2).stderr


def test_a_baseline_remembers_its_scenario(pucchsim):
    (pucchsim.folder / "a/study").mkdir(parents=True)
    write_set(pucchsim, "a/study/my.csv")
    pucchsim.write("a/study/mine.yaml", WITH_FILE)
    pucchsim.folder /= "a"
    assert "add --update" in regress(pucchsim, "study/mine.yaml", status=1)["findings"][0]
    assert regress(pucchsim, "study/mine.yaml", "--update", "--set", "channel.rx_antennas=2")["status"] == "new"
    pucchsim.folder = pucchsim.folder.rename(pucchsim.folder.with_name("moved"))
    for name in ([], ["mine"], ["study/mine.yaml"]):
        check = regress(pucchsim, *name, "--seed", 2)
        assert (check["status"], check["findings"]) == ("passed", [])

    pucchsim.write("study/mine.yaml", WITH_FILE + "targets: {bler: 0.1}")
    assert "differs from the baseline in targets.bler" in regress(pucchsim)["findings"][0]
    pucchsim.write("study/mine.yaml", WITH_FILE + "channel.loss_db: 1")
    assert "channel.loss_db" in regress(pucchsim, status=1)["findings"][-1]
    regress(pucchsim, "--update")
    assert regress(pucchsim)["findings"] == []
    write_set(pucchsim, "study/my.csv", equal_rows=True)
    assert "sequence_files" in regress(pucchsim, status=1)["findings"][-1]

    pucchsim.write("mine.yaml", SCENARIO)
    assert "is the baseline of study/mine.yaml" in pucchsim("regress", "mine.yaml", "--update", status=2).stderr
    (pucchsim.folder / "study/mine.yaml").unlink()
    assert "study/mine.yaml: cannot read it" in regress(pucchsim, status=1)["findings"][0]


def test_a_scenario_that_takes_over_a_baseline_keeps_the_old_one(pucchsim, baseline):
    old = baseline.read_text()
    regress(pucchsim, pucchsim.write("mine.yaml", SCENARIO), "--update")
    assert next(baseline.parent.glob("previous/*/mine.json")).read_text() == old != baseline.read_text()


@needs_mpi
@pytest.mark.parametrize("other", ["edited", "none"])
def test_ranks_that_see_different_baselines_stop(pucchsim, baseline, other):
    whole = baseline.read_text()
    (pucchsim.folder / "other/results/baselines").mkdir(parents=True)
    if other == "edited":
        pucchsim.write("other/results/baselines/mine.json", whole.replace('"loss_db":0', '"loss_db":3'))
    rank = [PROGRAM, "regress", "--update", "--no-plot"]
    done = subprocess.run([*MPIRUN, "-n", "1", *rank, ":", "-n", "1", "--wdir", pucchsim.folder / "other", *rank],
                          cwd=pucchsim.folder, capture_output=True, text=True)
    assert done.returncode == 2 and "the ranks read different baselines" in done.stderr
    assert baseline.read_text() == whole


def test_a_failed_conformance_point_says_why(pucchsim):
    few = ["conformance", "--formats", "0,1", "--set", "stop.trials=2000"]
    for setting, reason in (("channel.loss_db=10", "ack_missed is"), ("receiver.dtx_to_ack=0.1", "dtx_to_ack is 0."),
                            ("receiver.dtx_to_ack=off", "no DTX threshold")):
        assert reason in pucchsim(*few, "--set", setting, status=1).stdout
    points = pucchsim.json(*few, "--set", "channel.loss_db=2", status=1)["points"]
    assert all(point["passed"] != bool(point["reasons"]) for point in points)


@pytest.mark.parametrize("metric", ["dtx_to_ack", "nack_to_ack"])
def test_the_shipped_baselines_catch_a_tenth_more_false_acks(pucchsim, metric):
    result = json.loads((ROOT / "results/baselines/false-ack.json").read_text())
    for point in (point for curve in result["curves"] for point in curve["points"]):
        for field in ("value", "events"):
            point["metrics"][metric][field] /= 1.1
    checks = regress(pucchsim, pucchsim.write("lower.json", json.dumps(result)), "--seed", 2, status=1)["checks"]
    assert all(check["failed"] == (check["metric"] == metric) for check in checks)


def test_every_shipped_baseline_opens(pucchsim):
    for file in ROOT.glob("results/baselines/*.json"):
        assert pucchsim.json("check", file)["name"] == json.loads(file.read_text())["scenario"]["name"]


def test_less_throughput_is_worse(pucchsim):
    pucchsim.curves("signal: {type: pusch, prbs: 2, mcs: 10}\nharq.transmissions: 2\n"
                    "channel: {model: awgn, rx_antennas: 1}\nsnr_db: [-0.5, 0]\nstop.trials: 1000")
    report = regress(pucchsim, "out/result.json", "--set", "channel.loss_db=0.5", status=1)
    finding, = (line for line in report["findings"] if "throughput" in line)
    assert "throughput is worse by 0." in finding
