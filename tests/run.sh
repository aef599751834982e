#!/usr/bin/env bash
# The tests on all cores, after any set-up that they need. Arguments go to pytest, from the checkout's root.
set -euo pipefail
cd "$(dirname "$0")/.."
source runs/setup.sh mpich,dev
# Idle linear-algebra threads spin on the cores that the other tests need.
export OPENBLAS_NUM_THREADS=1
# The tests start many processes, and each would compile the package where Python may not save bytecode.
python -m compileall -q sppy_isone scenario_creators
exec python -m pytest --numprocesses auto --dist worksteal "$@"
