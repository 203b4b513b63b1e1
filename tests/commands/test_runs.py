"""The files of a run, interruptions, and MPI."""
import csv
import json
import os
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pandas
import pytest

from conftest import MPIRUN, PROGRAM, needs_mpi

SHORT = "signal: {type: pucch0}\nchannel: {model: flat}\nsnr_db: [0, 10]\nstop: {trials: 1000}\n"
LONG = """
signal: {type: pucch1, bits: 2}
channel: {model: TDLC300-100, rx_antennas: 2}
receiver: {type: coherent, dtx_to_ack: off}
snr_db: [-10, -4, 10]
stop: {errors: 300, max_trials: %s}
"""
ENDLESS = LONG % "1e12"
FORMATS = Path(__file__).parent / "formats"


def read(path):
    return json.loads(path.read_text())


def saved_trials(folder):
    file = folder / "progress.json"
    return int(read(file)["tallies"][0][-1][0]) if file.exists() else 0


def start_endless(pucchsim, launcher=()):
    """Returns the process once it has saved some progress."""
    pucchsim.write("long.yaml", ENDLESS)
    process = subprocess.Popen([*launcher, PROGRAM, "run", "long.yaml", "-o", "long", "--threads", "1"],
                               cwd=pucchsim.folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    deadline = time.monotonic() + 120
    while saved_trials(pucchsim.folder / "long") == 0:
        if process.poll() is not None or time.monotonic() > deadline:
            process.kill()
            pytest.fail("the run saved no progress")
        time.sleep(0.05)
    return process


def assert_resumes_exactly(pucchsim, launcher=()):
    pucchsim.write("long.yaml", LONG % (saved_trials(pucchsim.folder / "long") + 12_345))
    subprocess.run([*launcher, PROGRAM, "run", "long.yaml", "-o", "long", "--resume", "--no-plot"],
                   cwd=pucchsim.folder, check=True, capture_output=True)
    resumed = read(pucchsim.folder / "long/result.json")
    assert resumed == pucchsim.json("run", "long.yaml", "-o", "unbroken", "--no-plot")
    assert not resumed["partial"]


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_interrupted_run_resumes_to_the_counts_of_an_unbroken_one(pucchsim, how):
    process = start_endless(pucchsim)
    try:
        assert "another run is using" in pucchsim("run", "long.yaml", "-o", "long", status=2).stderr
    finally:
        process.send_signal(how)
        process.wait()
    if how != signal.SIGKILL:
        partial = read(pucchsim.folder / "long/result.json")
        assert process.returncode == 130 and partial["partial"]
        assert [point["stop"] for point in partial["curves"][0]["points"]][::2] == ["errors", "interrupted"]
    assert_resumes_exactly(pucchsim)


def test_an_interrupted_calibration_shows_progress_and_resumes(pucchsim):
    scenario = ("signal: {type: pucch1}\nreceiver: {type: coherent, timing: estimate, dtx_to_ack: 5e-5}\n"
                "channel: {rx_antennas: 2}\nsnr_db: -9\nstop: {trials: 1000}")
    run = [PROGRAM, "run", pucchsim.write("s.yaml", scenario), "-o", "out", "--no-plot", "--threads", "1"]
    with subprocess.Popen(run, cwd=pucchsim.folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE,
                          text=True) as process:
        assert "setting the threshold" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        process.communicate()
    assert process.returncode == 130
    assert read(pucchsim.folder / "out/progress.json")["calibrations"][0]["tallies"][0][0] > 0
    resumed = pucchsim.json(*run[1:-2], "--resume")
    assert "calibrations" not in read(pucchsim.folder / "out/progress.json")
    assert resumed == pucchsim.json("run", "s.yaml", "-o", "unbroken", "--no-plot")


def test_a_full_disk_loses_nothing(pucchsim):
    pucchsim.write("s.yaml", SHORT)
    pucchsim("run", "s.yaml", "-o", "out", "--no-plot")
    room = (pucchsim.folder / "out/progress.json").stat().st_size + 300
    longer = ["run", "s.yaml", "--no-plot", "--set", "stop.trials=5000"]
    full = subprocess.run([PROGRAM, *longer, "-o", "out", "--resume"], cwd=pucchsim.folder, capture_output=True,
                          text=True, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
    assert full.returncode == 3 and "cannot write" in full.stderr
    assert pucchsim.json(*longer, "-o", "out", "--resume") == pucchsim.json(*longer, "-o", "fresh")
    assert read(next(pucchsim.folder.glob("out/previous/*/result.json")))["curves"][0]["points"][0]["trials"] == 1000


def test_resume_extends_a_finished_run_and_refuses_any_other_change(pucchsim):
    run = ["run", pucchsim.write("s.yaml", SHORT), "--no-plot"]
    pucchsim(*run, "-o", "out", "--set", "stop.trials=1003")
    stricter = ["--set", "stop={errors: 900, min_trials: 2000}"]
    assert pucchsim.json(*run, *stricter, "-o", "out", "--resume") == pucchsim.json(*run, *stricter, "-o", "fresh")
    before = read(pucchsim.folder / "out/result.json")
    for setting in ("channel.rx_antennas=2", "seed=5", "snr_db=[0, 11]", "stop.trials=10"):
        assert setting.split("=")[0] in pucchsim(*run, "-o", "out", "--resume", "--set", setting, status=2).stderr
    assert read(pucchsim.folder / "out/result.json") == before


def test_an_extended_run_gets_the_threshold_of_a_new_one(pucchsim):
    run = ["run", pucchsim.write("s.yaml", SHORT.replace("pucch0", "pucch1")), "--no-plot"]
    errors = []
    for trials in (1000, 9000, 200_000):
        stop = ["--set", f"stop.trials={trials}"]
        extended = pucchsim.json(*run, *stop, "-o", "out", "--resume")
        assert extended == pucchsim.json(*run, *stop, "-o", "fresh")
        alarms = extended["curves"][0]["points"][0]["metrics"]["dtx_to_ack"]
        assert abs(alarms["value"] - 0.01) < alarms["high"] - alarms["low"]
        errors.append(alarms["threshold_error"])
    assert errors[2] < errors[1] / 2


def test_a_new_run_keeps_the_old_result_and_the_users_files(pucchsim):
    pucchsim("run", pucchsim.write("s.yaml", SHORT))
    folder = pucchsim.folder / "results/runs/s"
    first = read(folder / "result.json")
    (folder / "mine.png").write_text("mine")
    for seed in (2, 3):
        pucchsim("run", "s.yaml", "--no-plot", "--set", f"seed={seed}")
    oldest, _ = sorted((folder / "previous").iterdir())
    assert read(oldest / "result.json") == first and (oldest / "ber.png").exists()
    assert [path.name for path in folder.glob("*.png")] == ["mine.png"]


def test_an_unwritable_folder_is_found_before_the_simulation(pucchsim):
    pucchsim.write("s.yaml", ENDLESS)
    assert "cannot write to the folder" in pucchsim("run", "s.yaml", "-o", "s.yaml/out", status=2).stderr


def test_a_result_repeats_itself_without_the_users_file(pucchsim):
    mine = pucchsim.write_sequences("mine.csv", pucchsim.sequences("psk12-set1")[:5])
    first = pucchsim.curves(SHORT + "signal.sequences: mine.csv\ninterferers: [{sir_db: 0}]")
    mine.unlink()
    assert pucchsim.json("run", "out/result.json", "--no-plot")["curves"] == first


def test_the_csv_has_a_row_for_each_curve_point_and_metric(pucchsim):
    curves = pucchsim.curves(SHORT + 'cases: {"=1+1": {}, "Müller, \\"b\\"": {seed: 2}}')
    table = pandas.read_csv(pucchsim.folder / "out/result.csv")
    assert list(table["value"]) == pytest.approx([metric["value"] for curve in curves for point in curve["points"]
                                                  for metric in point["metrics"].values()])
    with open(pucchsim.folder / "out/result.csv", encoding="utf-8-sig") as file:
        assert {row["label"] for row in csv.DictReader(file)} == {"'=1+1", 'Müller, "b"'}


@pytest.mark.parametrize("version", sorted(path.name for path in FORMATS.iterdir()))
def test_the_files_of_every_format_version_still_open(pucchsim, version):
    folder = shutil.copytree(FORMATS / version, pucchsim.folder / "old")
    pucchsim("plot", folder, "-o", "old.html")
    pucchsim("regress", folder, "--no-plot")
    stop = "stop={errors: 1, min_trials: 6000}"  # with room for the full calibration that those releases made
    longer = ["run", FORMATS / version / "result.json", "--no-plot", "--set", stop]
    resumed, fresh = pucchsim.json(*longer, "-o", folder, "--resume"), pucchsim.json(*longer)
    for a, b in zip(resumed["curves"][0]["points"], fresh["curves"][0]["points"]):
        # Another processor may round a decision the other way.
        assert abs(a["metrics"]["bler"]["events"] - b["metrics"]["bler"]["events"]) <= 2


def test_progress_of_version_1_goes_on_with_the_path_and_the_counts_that_it_has(pucchsim):
    """That version simulated every curve on the grid if one needed it."""
    folder = shutil.copytree(Path(__file__).parent / "mixed-paths-1", pucchsim.folder / "old")
    saved = read(folder / "progress.json")
    file = pucchsim.write("s.json", json.dumps(saved["scenario"]))
    for _ in range(2):
        curves = pucchsim.json("run", file, "-o", folder, "--resume", "--no-plot")["curves"]
        assert [curve["path"] for curve in curves] == ["grid", "grid"]
        for curve, tallies in zip(curves, saved["tallies"]):
            assert [point["metrics"]["bler"]["events"] for point in curve["points"]] == [t[2] for t in tallies]


def test_what_version_1_stored_keeps_its_zadoff_chu_dmrs(pucchsim):
    folder = shutil.copytree(Path(__file__).parent / "cp-ofdm-1", pucchsim.folder / "old")

    def sets(*args):
        return [curve["sequences"]["name"] for curve in pucchsim.json("run", *args, "--no-plot")["curves"]]

    assert sets(folder / "result.json", "-o", "again") == sets("again/result.json") == ["nr-type1-6", "nr-type1-12"]
    for trials in (200, 300):
        resumed = sets(folder / "scenario.yaml", "-o", folder, "--resume", "--set", f"stop.trials={trials}")
        assert resumed == ["nr-type1-6", "nr-type1-12"]
    assert sets(folder / "scenario.yaml") == ["nr-gold-6", "nr-gold-12"]


@pytest.mark.parametrize("command", ["plot", "run"])
def test_a_damaged_or_newer_result_gets_a_clear_message(pucchsim, command):
    text = (FORMATS / "1/result.json").read_text()
    for content, message in ((text[:900], "damaged"), (text.replace('"metrics"', '"m"'), "damaged"),
                             (text.replace('"format_version": 1', '"format_version": 99'), "newer")):
        assert message in pucchsim(command, pucchsim.write("r.json", content), status=2).stderr


@needs_mpi
def test_ranks_give_the_counts_of_one_process(pucchsim):
    pucchsim.write("s.yaml", LONG % "3e4" + """cases:
  interfered: {interferers: [{sir_db: 3}]}
  calibrated: {signal.symbols: 4, users: [{signal.occ: 1}], receiver.dtx_to_ack: 0.1}
  alone: {receiver: {type: correlation, dtx_to_ack: 0.01}, channel.domain: frequency}
""")
    curves = pucchsim.json("run", "s.yaml", "-o", "baseline", "--no-plot")["curves"]
    assert [curve["path"] for curve in curves] == ["reduced", "grid", "reduced"]
    for command in (["run", "s.yaml"], ["compare", "s.yaml", "--sets", "lte-12,zc-12", "--set", "stop.max_trials=1e4"],
                    ["regress", "baseline", "--seed", "5"]):
        words = [*command, "--no-plot", "--threads", "2"]
        shared = subprocess.run([*MPIRUN, "-n", "3", PROGRAM, *words, "--json"], cwd=pucchsim.folder, check=True,
                                capture_output=True)
        assert json.loads(shared.stdout) == pucchsim.json(*words)


@needs_mpi
def test_a_run_that_lost_a_rank_resumes_with_other_ranks(pucchsim):
    process = start_endless(pucchsim, [*MPIRUN, "-n", "2"])
    ranks = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
    os.kill(int(ranks[-1]), signal.SIGKILL)
    assert process.wait() != 0
    assert_resumes_exactly(pucchsim, [*MPIRUN, "-n", "3"])
