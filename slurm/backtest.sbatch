#!/usr/bin/env bash
# A backtest, requeued and resumed until it is done. Arguments go to `sppy-isone backtest`. From the checkout's root:
#   sbatch --account=ACCOUNT --partition=PARTITION slurm/backtest.sbatch --case DIR --from YYYY-MM-DD --days N
#SBATCH --job-name=sppy-backtest
#SBATCH --ntasks=10
#SBATCH --cpus-per-task=1
#SBATCH --mem-per-cpu=4G
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append

source "${SPPY_SCRIPTS:-slurm}/common.sh" || exit 2

launch_until_done backtest "$@"
