#!/usr/bin/env bash
# Gradescope runs this once, to build the image. Add any library that students may import below.
set -euo pipefail

source=$(cd "$(dirname "$0")" && pwd)
[ -f "$source/assignment.toml" ] || source=/autograder/source
venv=$(dirname "$source")/venv

for python in python3 python3.13 python3.12 python3.11; do
    "$python" -c 'import sys, ensurepip; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && break
    python=
done
if [ -z "$python" ]; then  # Ubuntu 22.04, the default image, comes with Python 3.10
    export DEBIAN_FRONTEND=noninteractive
    apt-get update
    apt-get install -y software-properties-common
    add-apt-repository -y ppa:deadsnakes/ppa
    apt-get install -y python3.12 python3.12-venv
    python=python3.12
fi

"$python" -m venv "$venv"
"$venv/bin/python" -m pip install --constraint "$source/constraints.txt" "$source"/*.whl
