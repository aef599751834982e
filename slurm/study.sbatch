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

launch_until_done study "$@"
