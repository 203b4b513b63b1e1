"""Odd file systems, launchers, processors and limits."""
import json
import os
import platform
import resource
import select
import signal
import subprocess
from pathlib import Path

import pytest

from conftest import PROGRAM

SHORT = "signal: {type: pucch0}\nchannel: {model: EPA}\nsnr_db: [0, 4]\nstop: {trials: 1000}\n"
LARGE = ("signal: {type: pusch, prbs: 100, waveform: cp-ofdm}\ncarrier: {prbs: 106}\nsnr_db: 0\nstop: {trials: 64}\n"
         "channel: {model: EPA, rx_antennas: %d}\nreceiver: {estimator: ls}\n")
RUN = ["run", "s.yaml", "-o", "out", "--no-plot"]

not_sanitized = pytest.mark.skipif(b"san_init" in Path(PROGRAM).read_bytes(),
                                   reason="a sanitizer takes over memory and preloading")


@pytest.fixture(autouse=True)
def scenario(pucchsim):
    pucchsim.write("s.yaml", SHORT)


def limited(pucchsim, mib, *args):
    return subprocess.run([PROGRAM, *RUN, *args], cwd=pucchsim.folder, capture_output=True, text=True,
                          preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (mib << 20, mib << 20)))


def test_the_plotter_runs_no_file_of_the_user_and_ignores_a_notebooks_backend(pucchsim):
    for module in ("signal", "threading", "json", "matplotlib", "plot", "csv"):
        pucchsim.write(f"{module}.py", "open('ran', 'w')")
    pucchsim(*RUN[:-1], env={"MPLBACKEND": "inline", "PYTHONPATH": ":"})
    assert (pucchsim.folder / "out/ber.png").exists() and not (pucchsim.folder / "ran").exists()


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_the_plotter_ends_with_the_program(pucchsim, how):
    (pucchsim.folder / "slow").mkdir()
    pucchsim.write("slow/matplotlib.py", "import sys, time\nprint('drawing', file=sys.stderr)\ntime.sleep(600)\n")
    with subprocess.Popen([PROGRAM, *RUN[:-1], "-q"], cwd=pucchsim.folder, stdout=subprocess.DEVNULL, text=True,
                          stderr=subprocess.PIPE, env={**os.environ, "PYTHONPATH": "slow"}) as process:
        assert process.stderr.readline() == "drawing\n"
        process.send_signal(how)
        process.communicate(timeout=120)  # ends when no process holds the pipe
    assert process.returncode == (-how if how == signal.SIGKILL else 130)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the kernels are those of x86")
def test_counts_do_not_depend_on_the_blas_kernel(pucchsim):
    pucchsim.write("s.yaml", """
signal: {type: pucch0, bits: 2}
channel: {model: ETU, doppler_hz: 1000, rx_antennas: 2}
snr_db: 4
stop: {trials: 8000}
cases:
  time domain: {}
  many taps: {channel: {model: TDL-A, delay_spread_ns: 30, domain: time}}
  equal modes: {channel: {model: {delays_ns: [0, 5555.555555555556], powers_db: [0, 0]}, domain: frequency}}
  reduced: {channel: {domain: frequency, correlation: high, rx_antennas: 4}, snr_db: -2}
  coherent: {signal: {type: pucch1}, receiver: {type: coherent, dtx_to_ack: off}, snr_db: -8}
""")
    runs = [pucchsim.json(*RUN, env=env)["curves"]
            for env in ({}, {"OPENBLAS_CORETYPE": "Prescott"}, {"OPENBLAS_CORETYPE": "Nehalem"})]
    own, *others = ([curve["points"][0]["metrics"]["bler"]["events"] for curve in curves] for curves in runs)
    assert others == [own, own] and min(own) > 50


@not_sanitized
def test_a_run_whose_results_do_not_fit_is_refused_before_it_starts(pucchsim):
    points = ("--threads", "1", "--set", "snr_db=0:0.01:9.99", "--set", "stop.trials=16", "--set")
    done = limited(pucchsim, 1000, *points, "sweep.seed=1:100")
    assert done.returncode == 2 and "fewer curves or SNR points" in done.stderr
    assert not (pucchsim.folder / "out").exists()
    assert limited(pucchsim, 300, *points, "sweep.seed=1:3").returncode == 0


def test_links_stay_links(pucchsim):
    (pucchsim.folder / "out").mkdir()
    kept = pucchsim.write("kept.csv", "earlier")
    kept.chmod(0o600)
    links = {"out/result.csv": "../kept.csv", "junit.xml": "new.xml", "figure.svg": "new.svg"}
    for link, target in links.items():
        (pucchsim.folder / link).symlink_to(target)
    pucchsim(*RUN)
    pucchsim("regress", "out", "--no-plot", "--junit", "junit.xml")
    pucchsim("plot", "out", "--figure", "ber", "-o", "figure.svg")
    assert all((pucchsim.folder / link).is_symlink() and (pucchsim.folder / link).read_text() for link in links)
    assert kept.read_text().startswith("label,") and kept.stat().st_mode & 0o777 == 0o600
    assert next(pucchsim.folder.glob("out/previous/*/result.csv")).read_text() == "earlier"


@pytest.mark.parametrize("command", [["regress", "out", "--no-plot", "--junit"], ["plot", "out", "-o"]])
def test_a_pipe_is_written_to(pucchsim, command):
    pucchsim(*RUN)
    pipe = pucchsim.folder / "pipe.svg"
    os.mkfifo(pipe)
    reader = os.open(pipe, os.O_RDWR)
    with subprocess.Popen([PROGRAM, *command, pipe], cwd=pucchsim.folder, stdout=subprocess.DEVNULL) as process:
        content = b""
        while (running := process.poll() is None) or select.select([reader], [], [], 0)[0]:
            if select.select([reader], [], [], 0.05 if running else 0)[0]:
                content += os.read(reader, 1 << 16)
    os.close(reader)
    assert process.returncode == 0 and content.startswith(b"<?xml") and pipe.is_fifo()


@pytest.mark.parametrize("words", [RUN, ["check", "s.yaml"], ["--version"]])
@pytest.mark.parametrize("redirection", [">/dev/full", ">&-"])
def test_output_that_is_lost_is_a_failure(pucchsim, words, redirection):
    done = subprocess.run(["sh", "-c", f'"$@" {redirection}', "sh", PROGRAM, *words], cwd=pucchsim.folder,
                          capture_output=True, text=True)
    assert done.returncode == 3 and "cannot write" in done.stderr


@not_sanitized
def test_a_file_system_without_locks_is_reported(pucchsim):
    source = pucchsim.write("shim.cpp",
                            '#include <cerrno>\nextern "C" int flock(int, int) { errno = ENOSYS; return -1; }')
    subprocess.run(["c++", "-shared", "-fPIC", source, "-o", source.with_suffix(".so")], check=True)
    done = pucchsim(*RUN, "-q", env={"LD_PRELOAD": str(source.with_suffix(".so"))})
    assert "warning: cannot lock the folder out" in done.stderr


def test_srun_without_pmix_is_recognised(pucchsim):
    assert "srun --mpi=pmix" in pucchsim(*RUN, "-q", env={"SLURM_STEP_NUM_TASKS": "4"}).stderr
    assert pucchsim(*RUN, "-q", env={"SLURM_STEP_NUM_TASKS": "1", "SLURM_NTASKS": "4"}).stderr == ""


@not_sanitized
def test_a_job_takes_fewer_threads_or_is_refused_with_what_it_needs(pucchsim):
    assert "OpenBLAS needs 130 MiB" in limited(pucchsim, 146).stderr
    assert limited(pucchsim, 300, "--threads", "64").returncode == 0
    pucchsim.write("s.yaml", LARGE % 256)
    refused = limited(pucchsim, 1000)
    assert refused.returncode == 2 and "needs about 2.1 GiB" in refused.stderr
    assert not (pucchsim.folder / "out/previous").exists()
    pucchsim.write("s.yaml", LARGE % 32)
    fewer = limited(pucchsim, 650, "--threads", "4", "--json")
    assert "room for 1 of 4" in fewer.stderr and json.loads(fewer.stdout) == pucchsim.json(*RUN, "--threads", "1")


@not_sanitized
def test_an_oversized_file_is_refused_before_it_is_read(pucchsim):
    with open(pucchsim.folder / "big.json", "wb") as file:
        file.truncate(600 << 20)
    done = subprocess.run(["sh", "-c", 'ulimit -v 300000; "$0" check big.json', PROGRAM], cwd=pucchsim.folder,
                          capture_output=True, text=True)
    assert done.returncode == 2 and "limit of 512 MiB" in done.stderr


@not_sanitized
def test_a_batch_that_takes_minutes_shows_itself_and_obeys_an_interruption(pucchsim):
    taps = {"delays_ns": list(range(5000, 45000, 200)), "powers_db": [0] * 200}
    pucchsim.write("s.yaml", LARGE.replace("EPA", json.dumps(taps) + ", doppler_hz: 3000") % 16)
    with subprocess.Popen([PROGRAM, *RUN], cwd=pucchsim.folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE,
                          text=True) as process:
        assert any("the first trials" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        assert "is partial" in process.stderr.read()
    result = json.loads((pucchsim.folder / "out/result.json").read_text())
    assert process.returncode == 130 and result["partial"] and result["curves"][0]["points"][0]["trials"] == 0
