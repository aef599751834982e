# Sourced by the batch scripts: the environment, and a launch that saves before the time limit.

# A file of site settings, such as `module load openmpi` and the activation of a Python environment.
if [[ -n ${SPPY_SETUP:-} ]]; then
    source "$SPPY_SETUP" || exit 2
fi
set -uo pipefail

# HiGHS takes its threads from each rank's share of the cores. Other libraries' would only compete with it.
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1

restarts=${SLURM_RESTART_COUNT:-0}
time_is_up=false

if python -c 'import importlib.metadata as m; m.version("mpich")' 2>/dev/null; then
    echo "note: the mpich package hides the cluster's own MPI; install without that extra" >&2
fi

# The spokes read the hub by one-sided MPI. MPICH and its kin answer only inside an MPI call, which a rank
# that is solving does not make. The thread that mends this spins on a core, so other methods go without.
progress_if_spokes() {
    if [[ $* == *spokes* ]]; then
        export MPICH_ASYNC_PROGRESS=1 I_MPI_ASYNC_PROGRESS=1
    fi
}

# For commands that cannot resume: a job that Slurm restarts must not meet its earlier result.
attempt_suffix() {
    if ((restarts > 0)); then echo "-restart$restarts"; fi
}

# Runs `sppy-isone ARGUMENTS` on every task and returns its status. Slurm's warning of the time limit goes to
# this shell alone, which notes it in `time_is_up` and passes it on.
launch() {
    local step
    trap 'time_is_up=true; kill -USR1 "${step:-}" 2>/dev/null' USR1
    # The tasks get this too, so stay until they have saved. A job that was cancelled must not requeue itself.
    trap 'time_is_up=false' TERM
    # Since Slurm 22.05, srun does not inherit --cpus-per-task.
    srun --kill-on-bad-exit=1 --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}" python -m sppy_isone "$@" &
    step=$!
    # A signal during `wait` ends it early, and can lose the step's status.
    while kill -0 "$step" 2>/dev/null; do sleep 0.2; done
    wait "$step"
}

# For commands that resume: launches one, and requeues the job if its time runs out first.
launch_until_done() {
    local command=$1 argument status
    local arguments=(--out "results/$command-$SLURM_JOB_ID")
    shift
    for argument in "$@"; do
        # On a restart, --overwrite would throw away the solves that were saved.
        if [[ $argument != --overwrite ]] || ((restarts == 0)); then arguments+=("$argument"); fi
    done

    progress_if_spokes "$@"
    launch "$command" "${arguments[@]}"
    status=$?

    # Status 0 is a finished job, and 2 is bad input.
    if $time_is_up && ((status != 0 && status != 2)); then
        if ((restarts < ${SPPY_MAX_REQUEUES:-5})); then
            echo "The time limit is near: requeueing job $SLURM_JOB_ID to resume."
            scontrol requeue "$SLURM_JOB_ID"
        else
            echo "error: unfinished after $restarts requeue(s); submit again with the same --out to resume" >&2
        fi
    fi
    return "$status"
}
