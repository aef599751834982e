#!/usr/bin/env bash
# The study, requeued and resumed until it is done. Arguments go to `sppy-isone study`. From the checkout's root:
#   sbatch --account=ACCOUNT --partition=PARTITION slurm/study.sbatch --case DIR --case DIR
#SBATCH --job-name=sppy-study
#SBATCH --ntasks=16
#SBATCH --cpus-per-task=1
#SBATCH --mem-per-cpu=2G
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append

source "${SPPY_SCRIPTS:-slurm}/common.sh" || exit 2

arguments=(--out "results/study-$SLURM_JOB_ID")
for argument in "$@"; do
    # On a restart, --overwrite would throw away the solves that were saved.
    if [[ $argument != --overwrite ]] || ((restarts == 0)); then arguments+=("$argument"); fi
done

progress_if_spokes "$@"
launch study "${arguments[@]}"
status=$?

# Status 0 is a finished study, and 2 is bad input.
if $time_is_up && ((status != 0 && status != 2)); then
    if ((restarts < ${SPPY_MAX_REQUEUES:-5})); then
        echo "The time limit is near: requeueing job $SLURM_JOB_ID to resume."
        scontrol requeue "$SLURM_JOB_ID"
    else
        echo "error: unfinished after $restarts requeue(s); submit again with the same --out to resume" >&2
    fi
fi
exit "$status"
