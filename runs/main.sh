#!/usr/bin/env bash
# The main job on 10 ranks, after any set-up that it needs. Arguments go to `sppy-isone run`.
set -euo pipefail
source "$(dirname "$0")/setup.sh" mpich
exec mpiexec -n 10 python -m sppy_isone.run "$@"
