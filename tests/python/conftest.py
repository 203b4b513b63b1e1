import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("PUCCHSIM", ROOT / "build" / "pucchsim"))
BUILD = PROGRAM.parent
sys.path.insert(0, str(BUILD / "python"))

FORMAT0 = {"signal": {"type": "pucch0", "bits": 2, "symbols": 2},
           "channel": {"model": "TDL-C", "delay_spread_ns": 300, "rx_antennas": 2},
           "snr_db": [-4, 0], "stop": {"trials": 5000}}


def correlate(observation):
    """The built-in correlation receiver of format 0."""
    y, x = observation.received, observation.candidates
    energy = (abs(np.einsum("task,thsk->thas", y, x.conj())) ** 2).sum(axis=(2, 3)) / 12
    return observation.hypotheses[energy.argmax(axis=1)], energy.max(axis=1) / (abs(y) ** 2).sum(axis=(1, 2, 3))


def command(*words):
    return subprocess.run([PROGRAM, *map(str, words)], capture_output=True, text=True)


def command_json(*words):
    done = command(*words, "--json", "--no-plot", "-o", "out")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def python(*words):
    done = subprocess.run([sys.executable, "-B", *map(str, words)], capture_output=True, text=True,
                          env={**os.environ, "PYTHONPATH": f"{BUILD / 'python'}:{Path(__file__).parent}"})
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def pytest_configure(config):
    config.addinivalue_line("filterwarnings", "ignore::pucchsim.ScenarioWarning")


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
