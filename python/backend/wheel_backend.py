"""Builds the wheel for pip (PEP 517) with CMake and the system's libraries.

CMAKE_ARGS in the environment adds options. PUCCHSIM_BUILD_DIR names a configured build to take the wheel from.
"""
import base64
import hashlib
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
VERSION = re.findall(r"project\(pucchsim VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0]
NAME = f"pucchsim-{VERSION}"
METADATA = f"""Metadata-Version: 2.1
Name: pucchsim
Version: {VERSION}
Summary: Link-level simulator for the 5G NR uplink control channel and its reference signals
Requires-Python: >=3.9
Requires-Dist: numpy>=1.21
Provides-Extra: plot
Requires-Dist: matplotlib; extra == "plot"
Provides-Extra: pandas
Requires-Dist: pandas; extra == "pandas"
"""


def cmake(*words: object) -> None:
    if not shutil.which("cmake") or subprocess.run(["cmake", *map(str, words)]).returncode != 0:
        raise SystemExit("pucchsim: the build failed. It needs CMake and the libraries in scripts/packages.sh")


def install_package(build: Path, prefix: Path) -> None:
    cmake("--build", build, "--target", "pucchsim_python", "--parallel", len(os.sched_getaffinity(0)))
    cmake("--install", build, "--component", "wheel", "--strip", "--prefix", prefix)
    if not (prefix / "pucchsim" / f"_core{sysconfig.get_config_var('EXT_SUFFIX')}").exists():
        raise SystemExit(f"pucchsim: no module was built for {sys.executable}. It needs that Python's headers and "
                         "pybind11 (on Debian: python3-dev and pybind11-dev)")


def write_wheel(content: Path, folder: Path) -> str:
    python = f"cp{sys.version_info.major}{sys.version_info.minor}"
    tag = f"{python}-{python}{sys.abiflags}-{re.sub('[-.]', '_', sysconfig.get_platform())}"
    info = content / f"{NAME}.dist-info"
    info.mkdir()
    (info / "METADATA").write_text(METADATA)
    (info / "WHEEL").write_text(f"Wheel-Version: 1.0\nGenerator: pucchsim\nRoot-Is-Purelib: false\nTag: {tag}\n")
    record = ""
    with zipfile.ZipFile(folder / f"{NAME}-{tag}.whl", "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as wheel:
        for file in sorted(filter(Path.is_file, content.rglob("*"))):
            digest = base64.urlsafe_b64encode(hashlib.sha256(file.read_bytes()).digest()).decode().rstrip("=")
            record += f"{file.relative_to(content)},sha256={digest},{file.stat().st_size}\n"
            wheel.write(file, file.relative_to(content))
        wheel.writestr(f"{info.name}/RECORD", f"{record}{info.name}/RECORD,,\n")
    return f"{NAME}-{tag}.whl"


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    # A folder beside the sources gives the compiler the relative paths that ccache knows from build/.
    with tempfile.TemporaryDirectory(prefix="build-wheel-", dir=ROOT) as scratch:
        build = Path(os.environ.get("PUCCHSIM_BUILD_DIR", scratch))
        if build == Path(scratch):
            cmake("-S", ROOT, "-B", build, *(["-G", "Ninja"] if shutil.which("ninja") else []), "-DPUCCHSIM_TESTS=OFF",
                  "-DPUCCHSIM_MPI=OFF", f"-DPython_EXECUTABLE={sys.executable}",
                  *shlex.split(os.environ.get("CMAKE_ARGS", "")))
        install_package(build, Path(scratch) / "wheel")
        return write_wheel(Path(scratch) / "wheel", Path(wheel_directory))


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    tracked = subprocess.check_output(["git", "ls-files", "-z"], cwd=ROOT, text=True).split("\0")[:-1]
    with tarfile.open(Path(sdist_directory) / f"{NAME}.tar.gz", "w:gz") as archive, \
            tempfile.NamedTemporaryFile("w", buffering=1) as metadata:
        for file in tracked:
            archive.add(ROOT / file, f"{NAME}/{file}")
        metadata.write(METADATA)
        archive.add(metadata.name, f"{NAME}/PKG-INFO")
    return f"{NAME}.tar.gz"
