# Sourced by the other scripts: the Debian packages that each needs, and how to get the missing ones.
# shellcheck shell=bash disable=SC2034

BUILD_PACKAGES=(g++ cmake ninja-build pkgconf libarmadillo-dev libopenblas-dev libfftw3-dev libyaml-cpp-dev
  nlohmann-json3-dev libcli11-dev libfmt-dev libboost-dev libhwy-dev libopenmpi-dev openmpi-bin python3-matplotlib
  libmatio-dev libhdf5-dev zlib1g-dev libzip-dev libpugixml-dev python3-dev python3-numpy pybind11-dev)
TEST_PACKAGES=(catch2 librandom123-dev python3-pytest python3-scipy python3-yaml python3-jsonschema python3-pandas
  python3-openpyxl python3-hdf5storage python3-venv dpkg-dev file git)
LINT_PACKAGES=(git clang-format clang-tidy flake8 mypy)

# Runs a tool that prints much. scripts/build sends that to its log instead.
logged() { "$@" >&2; }

require_packages() {
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "This is not a Debian system, so nothing is installed for you. You need the equivalents of: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing missing packages: ${missing[*]}" >&2
  if [ "$(id -u)" != 0 ]; then
    command -v sudo >/dev/null || { echo "There is no sudo. As root, run: apt-get install ${missing[*]}" >&2; exit 3; }
    as_root=(sudo)
  fi
  logged "${as_root[@]}" apt-get update -qq
  logged "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}
