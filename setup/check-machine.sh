#!/bin/sh
# Says what to install before a long build fails for want of it. Takes the Python to use.
python=$1

stop() {
    printf '%s\n' "$@" >&2
    exit 1
}

"$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null ||
    stop "lattice-opt needs Python 3.11 or newer, and '$python' is missing or older." \
        "Install one, and name it if need be: make run PYTHON=python3.12"

[ "$(uname -sm)" != "Darwin x86_64" ] ||
    stop "lattice-opt does not install on an Intel Mac, for which numba publishes no wheels." \
        "Run it in a Linux container or virtual machine. On Apple silicon, use a terminal that is not under Rosetta."

compiler=${CC:-cc}
${compiler} --version >/dev/null 2>&1 ||
    stop "SfePy is built from source and needs a C compiler, but '$compiler' does not run. Install one:" \
        "  Debian, Ubuntu:  sudo apt install build-essential" \
        "  Fedora:          sudo dnf install gcc gcc-c++" \
        "  macOS:           xcode-select --install"

cxx=${CXX:-c++}
${cxx} --version >/dev/null 2>&1 ||
    echo "Note: '$cxx' does not run. Where PyMetis has no wheel, it needs a C++ compiler, such as g++." >&2

"$python" -c 'import ensurepip' 2>/dev/null ||
    stop "This Python cannot make a virtual environment. On Debian or Ubuntu: sudo apt install python3-venv"

headers=$("$python" -c 'import sysconfig; print(sysconfig.get_path("include"))')
[ -f "$headers/Python.h" ] ||
    stop "SfePy's build needs Python's header files. Install them:" \
        "  Debian, Ubuntu:  sudo apt install python3-dev" \
        "  Fedora:          sudo dnf install python3-devel"
