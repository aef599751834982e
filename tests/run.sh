#!/usr/bin/env bash
# The tests on all cores, after any set-up that they need. Arguments go to pytest, from the checkout's root.
set -euo pipefail
cd "$(dirname "$0")/.."
source runs/setup.sh mpich,dev
# Idle linear-algebra threads spin on the cores that the other tests need.
export OPENBLAS_NUM_THREADS=1
exec python -m pytest --numprocesses auto --dist worksteal "$@"
