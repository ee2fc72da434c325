#!/usr/bin/env bash
# Runs the demo and a two-job class on Windows' Python under Wine, and compares them with Linux.
# Needs wine, micromamba and the project's .venv. Usage: scripts/wine.sh [FOLDER]
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(realpath -m "${1:-.venvs/wine}")
export WINEPREFIX=$work/prefix WINEDEBUG=-all WINEDLLOVERRIDES="ucrtbase=n,b"

install() {
  .venv/bin/python -m pip install --quiet --upgrade --only-binary=:all: --no-compile \
    --platform win_amd64 --python-version 3.12 --target "$work/venv/Lib/site-packages" "$@"
}
# Python under Wine cannot start with a file as one of its standard streams.
windows() { true | timeout 1800 wine "$@" 2>&1 | cat; }

mkdir -p "$work"
trap 'wineserver -k || true' EXIT
rm -rf "$work"/{wheel,linux,windows}
.venv/bin/python -m pip wheel --quiet --no-deps --wheel-dir "$work/wheel" .
if [ ! -e "$work/installed" ]; then
  micromamba create --yes --quiet --prefix "$work/python" --platform win-64 \
    --channel conda-forge python=3.12
  rm -f "$work/python/DLLs/_wmi.pyd" # optional, and Wine 8 lacks a function that it calls
  # A virtual environment, since its python.exe is a launcher, as it is for most users.
  windows "$work/python/python.exe" -m venv --without-pip "Z:$work/venv"
  # Later releases of these have Rust extensions that Wine 8 cannot load.
  install "$work"/wheel/*.whl colorama typer==0.16.0 hypothesis==6.140.0 rpds-py==0.18.0 \
    jsonschema==4.23.0
  touch "$work/installed"
fi
install --no-deps "$work"/wheel/*.whl

oracle=("$work/venv/Scripts/python.exe" -P -m oracle)
read -ra headline < <(make --silent --eval "ids: ; @echo \$(HEADLINE)" ids)
# Wine 8 loses empty messages on a pipe, which hangs the standard library's pool of processes.
windows "${oracle[@]}" verify "${headline[@]}" --jobs 1 --out "Z:$work/windows/reports"
.venv/bin/oracle grade examples examples/class --out "$work/linux"
for jobs in 1 2; do
  windows "${oracle[@]}" grade examples examples/class --jobs $jobs --out "Z:$work/windows/$jobs"
  diff "$work/linux/grades.csv" "$work/windows/$jobs/grades.csv"
done
echo "The grades under Wine, with one job and with two, are those of Linux."
