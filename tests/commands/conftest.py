import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("PUCCHSIM", str(ROOT / "build" / "pucchsim"))

MPIRUN = ["mpirun", "--oversubscribe", "--bind-to", "none", "--mca", "btl", "self,tcp",
          "--mca", "btl_tcp_if_include", "lo", "--mca", "oob_tcp_if_include", "lo"]
MPIRUN += ["--allow-run-as-root"] if os.geteuid() == 0 else []
needs_mpi = pytest.mark.skipif(
    not shutil.which("mpirun") or not (Path(PROGRAM).parent / "lib/pucchsim/libpucchsim_mpi.so").exists(),
    reason="built without MPI")


def sets(*settings):
    return [word for setting in settings for word in ("--set", setting)]


def needed(curve):
    return curve["required_snr_db"]["ack_missed"]


class Program:
    """Runs pucchsim in a scratch folder and checks its exit status."""

    def __init__(self, folder):
        self.folder = folder

    def __call__(self, *args, status=0, env=None):
        done = subprocess.run([PROGRAM, *map(str, args)], cwd=self.folder, capture_output=True, text=True,
                              env={**os.environ, **(env or {})})
        assert done.returncode == status, done.stdout + done.stderr
        assert "eig_sym" not in done.stderr  # Armadillo writes its own warnings
        return done

    def json(self, *args, **options):
        return json.loads(self(*args, "--json", **options).stdout)

    def curves(self, scenario, *args):
        """Runs a scenario, given as YAML text or as a file, and returns its curves."""
        file = self.write("scenario.yaml", scenario) if isinstance(scenario, str) else scenario
        return self.json("run", file, "--no-plot", "-o", "out", *args)["curves"]

    def metrics(self, scenario, *args):
        """The metrics of each curve's first point."""
        return [curve["points"][0]["metrics"] for curve in self.curves(scenario, *args)]

    def sequences(self, name):
        """A set as complex [sequence, element]."""
        return np.array(self.json("seq", "show", name)["values"]) @ [1, 1j]

    def write_sequences(self, name, rows):
        return self.write(name, "\n".join(",".join(str(complex(x)) for x in row) for row in rows))

    def write(self, name, text):
        path = self.folder / name
        path.write_text(text, encoding="utf-8")
        return path


@pytest.fixture
def pucchsim(tmp_path):
    return Program(tmp_path)
