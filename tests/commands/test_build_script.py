"""scripts/build, with stand-ins for the package manager and for CMake; the argument of scripts/sanitize."""
import os
import shutil
import subprocess

import pytest

from conftest import ROOT


@pytest.mark.parametrize("status", [0, 7])
def test_the_output_of_the_tools_goes_to_a_log_that_a_failure_shows(tmp_path, status):
    shutil.copytree(ROOT / "scripts", tmp_path / "scripts")
    tools = {"dpkg-query": "exit 1", "sudo": 'exec "$@"', "apt-get": "echo from apt",
             "cmake": f"echo from the compiler >&2; exit {status}"}
    for name, body in tools.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)
    done = subprocess.run([tmp_path / "scripts/build"], capture_output=True, text=True,
                          env={**os.environ, "PATH": f"{tmp_path}:{os.environ['PATH']}"})
    log = (tmp_path / "build/build.log").read_text()
    assert done.returncode == status and done.stdout == ""
    assert "from apt" in log and "from the compiler" in log
    assert ("from the compiler" in done.stderr) == bool(status)
    assert status or len(done.stderr.splitlines()) == 2


def test_a_misspelt_sanitizer_is_not_a_pass():
    done = subprocess.run([ROOT / "scripts/sanitize", "adress"], capture_output=True, text=True)
    assert done.returncode == 2 and "Allowed: address, thread" in done.stderr
