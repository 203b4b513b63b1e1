"""Uses every part of an installed package, which must lie wholly under the folder that is given."""
import os
import subprocess
import sys
from pathlib import Path

import numpy as np

Path("plot.py").write_text("raise SystemExit('a file of the user')")
sys.path.insert(0, os.getcwd())
import pucchsim  # noqa: E402

home = Path(sys.argv[1]).resolve()
loaded = {line.split(maxsplit=5)[-1] for line in Path("/proc/self/maps").read_text().splitlines()
          if "libpucchsim" in line or "pucchsim/_core" in line}
assert len(loaded) == 2 and all(home in Path(file).parents for file in loaded), loaded
assert (Path(pucchsim.__file__).parent / "py.typed").exists()

tables = Path(__file__).parents[1] / "sequences/data/layouts"
assert np.allclose(pucchsim.sequences(tables / "table.mat"), pucchsim.sequences(tables / "table.xlsx"))
scenario = {"signal": {"type": "pucch0"}, "snr_db": [-6, -3], "stop": {"trials": 1000}}
assert pucchsim.Link(scenario).draw(10, 0).received.shape[0] == 10
pucchsim.run(scenario).plot().savefig("installed.png")
assert Path("installed.png").stat().st_size > 10_000

assert home in pucchsim.SCENARIOS.parents and pucchsim.Link(pucchsim.SCENARIOS / "w0.yaml").bits > 0
program = [sys.executable, "-m", "pucchsim"]
checked = subprocess.run([*program, "check", "scenarios/quickstart.yaml"], capture_output=True, text=True, check=True)
assert str(pucchsim.SCENARIOS) in checked.stderr
subprocess.run([*program, "seq", "show", tables / "table.xlsx"], capture_output=True, check=True)
assert subprocess.run([*program, "run", "absent.yaml"], capture_output=True).returncode == 2
