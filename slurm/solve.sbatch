#!/usr/bin/env bash
# One solve across nodes. Arguments go to `sppy-isone run`. From the checkout's root:
#   sbatch --account=ACCOUNT --partition=PARTITION slurm/solve.sbatch --case DIR
#SBATCH --job-name=sppy-solve
#SBATCH --nodes=2
#SBATCH --ntasks=10
#SBATCH --cpus-per-task=1
#SBATCH --mem-per-cpu=2G
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append

source "${SPPY_SCRIPTS:-slurm}/common.sh" || exit 2

progress_if_spokes "$@"
# At the time limit the best commitment is saved. A second try would only repeat the first, so none is queued.
launch run --out "results/solve-$SLURM_JOB_ID$(attempt_suffix)" "$@"
