"""Builds the wheel and the sdist for pip (PEP 517), with CMake and the system's libraries.

CMAKE_ARGS in the environment adds options. PUCCHSIM_BUILD_DIR names a configured build to take the wheel from.
"""
import base64
import hashlib
import io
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
METADATA = f"""Metadata-Version: 2.2
Name: pucchsim
Version: {VERSION}
Summary: Link-level simulator for the 5G NR uplink control channel and its reference signals
Requires-Python: >=3.9
Requires-Dist: numpy>=1.21
Requires-Dist: matplotlib>=3.6
Provides-Extra: plot
Provides-Extra: pandas
Requires-Dist: pandas; extra == "pandas"
Description-Content-Type: text/markdown

{(ROOT / "README.md").read_text(encoding="utf-8")}"""
PYTHON = f"cp{sys.version_info.major}{sys.version_info.minor}"
TAG = f"{PYTHON}-{PYTHON}{sys.abiflags}-{re.sub('[-.]', '_', sysconfig.get_platform())}"
# The top of the tree also collects builds, environments and a user's own files, so an sdist names what it takes.
SOURCES = ("CMakeLists.txt README.md CITATION.cff LICEN[CS]E* pyproject.toml setup.cfg .clang-* bench channels cmake "
           "coding docs dsp examples plot python receivers results/baselines scenarios scripts sequences sim tests "
           "text transmitters")


def cmake(*words: object) -> None:
    if not shutil.which("cmake") or subprocess.run(["cmake", *map(str, words)]).returncode != 0:
        raise SystemExit("pucchsim: the build failed. It needs CMake and the libraries in scripts/packages.sh")


def install_package(build: Path, package: Path) -> None:
    """The package is an installation of its own: its modules lie beside bin/, lib/ and share/."""
    cmake("--build", build, "--target", "pucchsim", "pucchsim_library", "pucchsim_python",
          "--parallel", os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or len(os.sched_getaffinity(0)))
    cmake("--install", build, "--strip", "--prefix", package)
    module = next(package.rglob(f"_core{sysconfig.get_config_var('EXT_SUFFIX')}"), None)
    if not module:
        raise SystemExit(f"pucchsim: no module was built for {sys.executable}. It needs that Python's headers and "
                         "pybind11 (on Debian: python3-dev and pybind11-dev)")
    for item in list(module.parent.iterdir()):
        item.rename(package / item.name)
    # A wheel has no symbolic links, so the library takes the name that the module asks for.
    link = package / "lib/libpucchsim.so"
    link.resolve().replace(link.with_name(os.readlink(link)))
    link.unlink()
    for for_cpp in ("include", "lib/cmake"):
        shutil.rmtree(package / for_cpp)


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: object = None) -> str:
    info = Path(metadata_directory) / f"{NAME}.dist-info"
    info.mkdir(parents=True, exist_ok=True)
    (info / "METADATA").write_text(METADATA, encoding="utf-8")
    (info / "WHEEL").write_text(f"Wheel-Version: 1.0\nGenerator: pucchsim\nRoot-Is-Purelib: false\nTag: {TAG}\n")
    (info / "entry_points.txt").write_text("[console_scripts]\npucchsim = pucchsim.__main__:main\n")
    return info.name


def write_wheel(content: Path, folder: Path) -> str:
    info = prepare_metadata_for_build_wheel(str(content))
    record = ""
    with zipfile.ZipFile(folder / f"{NAME}-{TAG}.whl", "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as wheel:
        for file in sorted(filter(Path.is_file, content.rglob("*"))):
            digest = base64.urlsafe_b64encode(hashlib.sha256(file.read_bytes()).digest()).decode().rstrip("=")
            record += f"{file.relative_to(content)},sha256={digest},{file.stat().st_size}\n"
            wheel.write(file, file.relative_to(content))
        wheel.writestr(f"{info}/RECORD", f"{record}{info}/RECORD,,\n")
    return f"{NAME}-{TAG}.whl"


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    # A folder beside the sources gives the compiler the relative paths that ccache knows from build/.
    with tempfile.TemporaryDirectory(prefix="build-wheel-", dir=ROOT if os.access(ROOT, os.W_OK) else None) as scratch:
        build = Path(os.environ.get("PUCCHSIM_BUILD_DIR", scratch))
        if build == Path(scratch):
            cmake("-S", ROOT, "-B", build, *(["-G", "Ninja"] if shutil.which("ninja") else []), "-DPUCCHSIM_TESTS=OFF",
                  f"-DPython_EXECUTABLE={sys.executable}", *shlex.split(os.environ.get("CMAKE_ARGS", "")))
        install_package(build, Path(scratch) / "wheel/pucchsim")
        return write_wheel(Path(scratch) / "wheel", Path(wheel_directory))


def source_files() -> list[Path]:
    found = [file.relative_to(ROOT) for pattern in SOURCES.split() for top in ROOT.glob(pattern)
             for file in (top.rglob("*") if top.is_dir() else [top]) if file.is_file()]
    return sorted(file for file in found if not any(part.endswith(("cache", "cache__")) for part in file.parts))


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    with tarfile.open(Path(sdist_directory) / f"{NAME}.tar.gz", "w:gz", format=tarfile.PAX_FORMAT) as archive:
        def add(name: str, content: bytes, like: Path) -> None:
            member = tarfile.TarInfo(f"{NAME}/{name}")
            member.size, member.mtime = len(content), int(like.stat().st_mtime)
            member.mode = 0o755 if like.stat().st_mode & 0o100 else 0o644
            archive.addfile(member, io.BytesIO(content))

        add("PKG-INFO", METADATA.encode(), ROOT / "README.md")
        for file in source_files():
            add(str(file), (ROOT / file).read_bytes(), ROOT / file)
    return f"{NAME}.tar.gz"
