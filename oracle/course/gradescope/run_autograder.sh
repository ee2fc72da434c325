#!/usr/bin/env bash
# Gradescope copies this to /autograder and runs it for each submission.
set -euo pipefail

root=$(cd "$(dirname "$0")" && pwd)
[ -d "$root/source" ] || root=$(dirname "$root")
mkdir -p "$root/results"

# Where the kernel has no Landlock, student code runs as another user, and this shuts it out.
shopt -s nullglob
chmod go-rwx "$root"/{source,results} "$root"/venv/lib/*/site-packages/{oracle,oracle_cases}*

OPENBLAS_NUM_THREADS=1 exec "$root/venv/bin/python" -P -m oracle.course.gradescope.results "$root"
