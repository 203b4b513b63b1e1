"""pip, offline, into a fresh virtual environment. The binaries come from this build, so nothing is compiled."""
import email
import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

from conftest import BUILD, ROOT, command, python


def call(*words, cwd=None, **env):
    inherited = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    done = subprocess.run(list(map(str, words)), cwd=cwd, capture_output=True, text=True, env={**inherited, **env})
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def fresh_python():
    call(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "venv")
    return Path("venv/bin/python").absolute()


def hook(name, tree, **env):
    """Calls the backend of a source tree as pip does, and returns what it wrote into the working folder."""
    return call(sys.executable, "-B", "-c", f"import wheel_backend; print(wheel_backend.{name}({os.getcwd()!r}))",
                cwd=tree, PYTHONPATH=str(Path(tree).absolute() / "python/backend"), **env).strip()


def unpacked_sdist(tree, folder):
    with tarfile.open(hook("build_sdist", tree)) as archive:
        archive.extractall(folder)
        assert all(member.mode & 0o444 == 0o444 for member in archive)
    return next(Path(folder).iterdir())


def files_in(tree):
    return {str(file.relative_to(tree)) for file in tree.rglob("*") if file.is_file()}


def assert_works(interpreter):
    call(interpreter, ROOT / "tests/python/installed_check.py", "venv")
    assert call("venv/bin/pucchsim", "--version") == command("--version").stdout


def test_the_metadata_needs_no_build_tool():
    info = Path(hook("prepare_metadata_for_build_wheel", ROOT, PATH=""))
    metadata = email.message_from_string((info / "METADATA").read_text(encoding="utf-8"))
    assert metadata["Name"] == "pucchsim" and metadata["Version"] in command("--version").stdout


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a git checkout")
def test_the_sdist_has_every_source():
    tracked = {file for file in call("git", "ls-files", "-z", cwd=ROOT).split("\0")[:-1] if (ROOT / file).exists()}
    assert {file.partition("/")[0] for file in tracked - files_in(unpacked_sdist(ROOT, "sdist"))} <= {
        ".ci", ".github", ".gitignore"}


def test_an_sdist_makes_an_sdist_and_a_wheel_outside_git():
    first = unpacked_sdist(ROOT, "first")
    assert files_in(unpacked_sdist(first, "second")) == files_in(first)
    call(sys.executable, "-B", "-m", "pip", "wheel", "--no-index", "--no-deps", "--no-cache-dir", "-w", "wheels",
         *Path().glob("*.tar.gz"), PUCCHSIM_BUILD_DIR=str(BUILD))
    interpreter = fresh_python()
    call(interpreter, "-m", "pip", "install", "--no-index", *Path("wheels").glob("pucchsim-*.whl"))
    assert_works(interpreter)
    call("venv/bin/pucchsim", "run", "scenarios/w0.yaml", "--set", "stop={trials: 100}", "-o", "out")
    assert Path("out/ber.png").exists()


def test_a_git_url_installs_and_works_without_the_checkout():
    checkout = unpacked_sdist(ROOT, "checkout")
    for words in (["init"], ["add", "."], ["-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-m."]):
        call("git", *words, cwd=checkout)
    # Compiling the clone takes minutes, so it is done only if PUCCHSIM_TEST_FULL_INSTALL is set.
    shortcut = {} if "PUCCHSIM_TEST_FULL_INSTALL" in os.environ else {"PUCCHSIM_BUILD_DIR": str(BUILD)}
    interpreter = fresh_python()
    call(interpreter, "-m", "pip", "install", "--no-index", "--no-cache-dir", f"git+{checkout.absolute().as_uri()}",
         **shortcut)
    shutil.rmtree(checkout)
    assert_works(interpreter)


def test_the_package_of_a_build_runs_its_program():
    assert python("-m", "pucchsim", "--version") == command("--version").stdout


def test_a_shipped_scenario_never_stands_in_for_one_of_a_folder_of_the_user():
    assert "taking the shipped" in command("check", "scenarios/w0.yaml").stderr
    Path("scenarios").mkdir()
    assert "cannot read it" in command("check", "scenarios/w0.yaml").stderr


def test_without_the_headers_of_python_the_program_is_still_built():
    call("cmake", "-S", ROOT, "-B", "bare", "-G", "Ninja", "-DCMAKE_DISABLE_FIND_PACKAGE_Python=ON",
         "-DPUCCHSIM_MPI=OFF", "-DPUCCHSIM_TESTS=OFF")
    steps = call("ninja", "-C", "bare", "-t", "commands", "pucchsim", "pucchsim_library", "pucchsim_python")
    assert "sim/main.cpp" in steps and "python/module.cpp" not in steps
