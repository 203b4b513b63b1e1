"""pip, offline, into a fresh virtual environment."""
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from conftest import BUILD, ROOT


def call(*words, cwd=None, **env):
    inherited = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    done = subprocess.run(list(map(str, words)), cwd=cwd, capture_output=True, text=True, env={**inherited, **env})
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def fresh_python():
    call(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "venv")
    return Path("venv/bin/python").absolute()


def test_a_wheel_installs():
    call(sys.executable, "-B", "-m", "pip", "wheel", "--no-index", "--no-deps", "-w", "wheels", ROOT,
         PUCCHSIM_BUILD_DIR=str(BUILD))
    python = fresh_python()
    call(python, "-m", "pip", "install", "--no-index", *Path("wheels").glob("pucchsim-*.whl"))
    call(python, ROOT / "tests/python/installed_check.py", "venv")


def test_a_git_url_installs_and_works_without_the_checkout():
    shutil.copytree(ROOT, "checkout", ignore=lambda folder, names: [
        name for name in names if Path(folder) == ROOT and re.match(r"\.|build|results", name)])
    for words in (["init"], ["add", "."], ["-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-m."]):
        call("git", *words, cwd="checkout")
    # Compiling the clone takes minutes, so its binaries come from this build unless PUCCHSIM_TEST_FULL_INSTALL is set.
    shortcut = {} if "PUCCHSIM_TEST_FULL_INSTALL" in os.environ else {"PUCCHSIM_BUILD_DIR": str(BUILD)}
    python = fresh_python()
    call(python, "-m", "pip", "install", "--no-index", "--no-cache-dir", f"git+{Path('checkout').absolute().as_uri()}",
         **shortcut)
    shutil.rmtree("checkout")
    call(python, ROOT / "tests/python/installed_check.py", "venv")


def test_without_the_headers_of_python_the_program_is_still_built():
    call("cmake", "-S", ROOT, "-B", "bare", "-G", "Ninja", "-DCMAKE_DISABLE_FIND_PACKAGE_Python=ON",
         "-DPUCCHSIM_MPI=OFF", "-DPUCCHSIM_TESTS=OFF")
    steps = call("ninja", "-C", "bare", "-t", "commands", "pucchsim", "pucchsim_library", "pucchsim_python")
    assert "sim/main.cpp" in steps and "python/module.cpp" not in steps
