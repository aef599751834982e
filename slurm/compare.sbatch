#!/usr/bin/env bash
# A comparison of methods, with array task N running the N-th entry of the file. Further arguments go to
# `sppy-isone compare`. From the checkout's root:
#   sbatch --account=ACCOUNT --partition=PARTITION --array=1-4 slurm/compare.sbatch runs/methods.toml
#SBATCH --job-name=sppy-compare
#SBATCH --ntasks=10
#SBATCH --cpus-per-task=1
#SBATCH --mem-per-cpu=2G
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append

source "${SPPY_SCRIPTS:-slurm}/common.sh" || exit 2

task=${SLURM_ARRAY_TASK_ID:-0}
# Checks the task's number, and prints "spokes" if its entry uses them.
spokes=$(python - "${1:-}" "$task" <<'PYTHON'
import sys
import tomllib

path, task = sys.argv[1], int(sys.argv[2])
try:
    with open(path, "rb") as file:
        entries = tomllib.load(file)["entry"]
except (OSError, ValueError, KeyError) as error:
    sys.exit(f"error: the first argument must be a TOML file of [[entry]] tables: {error}")
if not 1 <= task <= len(entries):
    sys.exit(f"error: {path} has {len(entries)} entries; submit with --array=1-{len(entries)}")
print("spokes" if entries[task - 1].get("spokes") else "")
PYTHON
) || exit 2

progress_if_spokes "$spokes"
launch compare --only "$task" --out "results/compare-$SLURM_ARRAY_JOB_ID/$task$(attempt_suffix)" "$@"
