"""The installed program and library, away from the checkout."""
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from conftest import PROGRAM, ROOT

BUILD = Path(PROGRAM).parent


def call(*words, cwd):
    done = subprocess.run(list(map(str, words)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def assert_runs_and_plots(prefix, folder):
    assert not any(path.is_symlink() and ROOT in path.resolve().parents for path in prefix.rglob("*"))
    (folder / "plot.py").write_text("raise SystemExit('a file of the user')")
    call(prefix / "bin/pucchsim", "init", cwd=folder)
    call(prefix / "bin/pucchsim", "run", "scenario.yaml", cwd=folder)
    assert (folder / "results/runs/scenario/ber.png").exists()


def test_the_example_builds_against_the_installed_library(tmp_path):
    call("cmake", "--install", BUILD, "--prefix", "first", cwd=tmp_path)
    prefix = (tmp_path / "first").rename(tmp_path / "moved")
    assert_runs_and_plots(prefix, tmp_path)
    baselines = sorted((prefix / "share/pucchsim/results/baselines").glob("*.json"))
    assert len(baselines) == len(list(ROOT.glob("results/baselines/*.json")))
    assert "1 passed" in call(prefix / "bin/pucchsim", "regress", baselines[0], "--no-plot", cwd=tmp_path)
    for page in (prefix / "share/doc/pucchsim").rglob("*.md"):
        text = page.read_text()
        links = [page.parent / link for link in re.findall(r"\]\((?!\w+://)([^)#]+)", text)]
        links += [prefix / "share/pucchsim" / file for file in re.findall(r"scenarios/[a-z\d/-]+\.\w+", text)]
        assert [link for link in links if not link.exists()] == [], page
    assert [path.name for path in (prefix / "include").rglob("*.h")] == ["pucchsim.h"]
    example = prefix / "share/doc/pucchsim/examples/library"
    call("cmake", "-S", example, "-B", "example", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}", cwd=tmp_path)
    call("cmake", "--build", "example", cwd=tmp_path)
    lte, nr = call("example/example", cwd=tmp_path).splitlines()
    assert lte.startswith("lte-12: PAPR 4.09 dB, needs") and nr.startswith("nr-type1-12: PAPR 2.80 dB, needs")
    refused = subprocess.run(["example/example", "absent.yaml"], cwd=tmp_path, capture_output=True, text=True)
    assert refused.returncode == 2 and "absent.yaml" in refused.stderr
    mine, built_in, drawn = (int(line.split()[-3]) for line in call("example/own_receiver", cwd=tmp_path).splitlines())
    assert mine == built_in == drawn > 100


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="not a Debian system")
def test_the_debian_package_runs(tmp_path):
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path, cwd=tmp_path)
    package = next(tmp_path.glob("*.deb"))
    depends = call("dpkg-deb", "--field", package, "Depends", cwd=tmp_path)
    assert "libfftw3" in depends and "mpi" not in depends
    call("dpkg-deb", "--extract", package, "root", cwd=tmp_path)
    assert_runs_and_plots(tmp_path / "root/usr", tmp_path)
    if (BUILD / "python").exists():
        assert "python3-numpy" in depends
        check = ROOT / "tests/python/installed_check.py"
        site = tmp_path / "root/usr/lib/python3/dist-packages"
        call("env", f"PYTHONPATH={site}", sys.executable, check, tmp_path / "root", cwd=tmp_path)
