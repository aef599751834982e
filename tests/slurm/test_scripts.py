"""The batch scripts, run by bash with stand-ins for srun and scontrol. No Slurm is needed."""

import os
import signal
import sys
from pathlib import Path

import pytest

from sppy_isone.cli.main import build_parser
from tests.faults.jobs import started
from tests.support import ROOT

# Records its call. With HOLD set it then waits for Slurm's warning, as a long job would.
# With CANCEL too, the job is cancelled while it saves.
SRUN = """#!/usr/bin/env bash
printf '%s\\n' "$@" >srun.arguments
env >srun.environment
if [[ -n ${HOLD:-} ]]; then
    trap '[[ -z ${CANCEL:-} ]] || kill -TERM $PPID; echo saved; exit "$STATUS"' USR1
    echo HELD
    for _ in {1..4800}; do sleep 0.05; done
fi
exit "$STATUS"
"""
SCONTROL = '#!/usr/bin/env bash\necho "$@" >scontrol.arguments\n'
RACE = '[[entry]]\nname = "plain"\n[[entry]]\nname = "wheel"\nspokes = true\n'


class Cluster:
    def __init__(self, folder):
        self.folder, self.output = folder, ""
        for name, text in {"srun": SRUN, "scontrol": SCONTROL}.items():
            (folder / name).write_text(text)
            (folder / name).chmod(0o755)
        (folder / "slurm").symlink_to(ROOT / "slurm")
        (folder / "race.toml").write_text(RACE)

    def submit(self, script, *arguments, status=0, runs_out_of_time=False, **variables):
        path = os.pathsep.join([str(self.folder), str(Path(sys.executable).parent), os.environ["PATH"]])
        environment = {"PATH": path, "SLURM_JOB_ID": "7", "STATUS": str(status)} | variables
        environment["HOLD"] = "yes" if runs_out_of_time else ""
        with started(["bash", f"slurm/{script}.sbatch", *arguments], cwd=self.folder, env=environment) as job:
            if runs_out_of_time:
                job.value_after("HELD")
                job.process.send_signal(signal.SIGUSR1)
            status, self.output = job.status(), job.output
        return status

    def record(self, name):
        path = self.folder / name
        return path.read_text().splitlines() if path.exists() else []

    @property
    def options(self):
        """What srun was asked to run, as the real command reads it."""
        words = self.record("srun.arguments")
        return build_parser().parse_args(words[words.index("sppy_isone") + 1 :])

    @property
    def has_progress_thread(self):
        return "MPICH_ASYNC_PROGRESS=1" in self.record("srun.environment")


@pytest.fixture
def cluster(tmp_path):
    return Cluster(tmp_path)


def test_a_solve_gets_its_options_cores_and_site_settings(cluster):
    (cluster.folder / "site.sh").write_text("export SITE=loaded\n")
    assert cluster.submit("solve", "--case", "my case", SLURM_CPUS_PER_TASK="4", SPPY_SETUP="./site.sh") == 0
    assert (cluster.options.case, cluster.options.out) == (Path("my case"), Path("results/solve-7"))
    assert "--cpus-per-task=4" in cluster.record("srun.arguments")
    assert {"SITE=loaded", "OMP_NUM_THREADS=1"} <= set(cluster.record("srun.environment"))
    assert not cluster.has_progress_thread


def test_a_restarted_solve_gets_a_new_folder_and_spokes_a_progress_thread(cluster):
    assert cluster.submit("solve", "--spokes", SLURM_RESTART_COUNT="2") == 0
    assert cluster.options.out == Path("results/solve-7-restart2") and cluster.has_progress_thread


@pytest.mark.parametrize(
    ("script", "runs_out_of_time", "status", "restarts", "is_requeued"),
    [
        ("study", True, 1, "0", True),
        ("study", True, 1, "5", False),
        ("study", True, 0, "0", False),
        ("study", True, 2, "0", False),
        ("study", False, 1, "0", False),
        ("solve", True, 0, "0", False),
    ],
    ids=["unfinished", "requeued enough", "just finished", "bad input", "failed", "solve"],
)
def test_only_a_study_that_ran_out_of_time_is_requeued(
    cluster, script, runs_out_of_time, status, restarts, is_requeued
):
    ended = cluster.submit(
        script, status=status, runs_out_of_time=runs_out_of_time, SLURM_RESTART_COUNT=restarts
    )
    assert ended == status and ("saved" in cluster.output) == runs_out_of_time
    assert cluster.record("scontrol.arguments") == (["requeue 7"] if is_requeued else [])


def test_a_study_that_is_cancelled_while_it_saves_stays_cancelled(cluster):
    assert cluster.submit("study", status=1, runs_out_of_time=True, CANCEL="yes") == 1
    assert not cluster.record("scontrol.arguments")


@pytest.mark.parametrize("restarts", [0, 1])
def test_a_requeued_study_keeps_its_folder_and_does_not_overwrite_it(cluster, restarts):
    cluster.submit("study", "--overwrite", SLURM_RESTART_COUNT=str(restarts))
    assert (cluster.options.out, cluster.options.overwrite) == (Path("results/study-7"), restarts == 0)


@pytest.mark.parametrize(("task", "has_spokes"), [("1", False), ("2", True)])
def test_each_array_task_runs_its_own_entry(cluster, task, has_spokes):
    assert cluster.submit("compare", "race.toml", SLURM_ARRAY_JOB_ID="5", SLURM_ARRAY_TASK_ID=task) == 0
    assert (cluster.options.only, cluster.options.out) == ([task], Path("results/compare-5", task))
    assert cluster.has_progress_thread == has_spokes


def test_a_comparison_without_an_array_says_which_to_ask_for(cluster):
    assert cluster.submit("compare", "race.toml") == 2
    assert "--array=1-2" in cluster.output and not cluster.record("srun.arguments")


def test_a_backtest_that_ran_out_of_time_is_requeued(cluster):
    arguments = ["--case", "rts", "--from", "2020-07-05", "--days", "31"]
    assert cluster.submit("backtest", *arguments, status=1, runs_out_of_time=True) == 1
    assert (cluster.options.days, cluster.options.out) == (31, Path("results/backtest-7"))
    assert cluster.record("scontrol.arguments") == ["requeue 7"]
