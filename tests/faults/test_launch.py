"""What a job is started with: its input, solver, cores and MPI library."""

import os
import re
from importlib.metadata import distributions

import pytest

from sppy_isone.runtime import cores
from sppy_isone.runtime.launcher import launched_rank, launched_size
from tests.faults.jobs import run_arguments, summary_in
from tests.support import ROOT, run_cli, run_python

NO_MPI = os.environ | {"MPI4PY_LIBMPI": "libmpi-that-is-absent.so"}

REPORT_THREADS = """
import highspy

def run_and_report(self, run=highspy.Highs.run):
    os.write(1, f"rank {world().rank} threads {self.getOptionValue('threads')[1]}\\n".encode())
    return run(self)

highspy.Highs.run = run_and_report
"""
# Stands for a node of 7 cores, whatever this machine has.
SEVEN_CORES = """
import os
from sppy_isone.runtime import cores
os.sched_getaffinity, cores._quota_cores = lambda _: set(range(64)), lambda: 7
"""


def assert_refused_once(result, cause):
    assert result.returncode == 2
    assert result.stderr.count("error") == 1 and cause in result.stderr, result.stderr
    assert result.stdout == "" and "Traceback" not in result.stderr


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--gap", "wide"), "--gap"),
        (("--case", "absent"), "absent: there is no such case folder"),
    ],
)
def test_bad_input_gets_one_message_before_any_work(tmp_path, options, cause):
    assert_refused_once(run_cli(*run_arguments(tmp_path, *options), ranks=2), cause)
    assert not (tmp_path / "out").exists()


def test_each_ranks_solver_gets_its_share_of_the_cores(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(SEVEN_CORES)
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)])}
    result = run_cli(*run_arguments(tmp_path, creator=REPORT_THREADS), ranks=2, env=environment)
    assert set(re.findall(r"rank (\d) threads (\d+)", result.stdout)) == {("0", "3"), ("1", "3")}


def test_more_ranks_than_cores_get_one_each():
    script = (
        "import os; os.sched_getaffinity = lambda _: {0}\n"
        "from sppy_isone.runtime.ranks import world\n"
        "os.write(1, f'{world().cores} '.encode())"
    )
    assert run_python("-c", script, ranks=2).stdout.split() == ["1", "1"]


def test_without_an_mpi_library_hedging_runs_alone_and_leaves_only_its_result(tmp_path):
    (here := tmp_path / "here").mkdir()
    result = run_cli(*run_arguments(tmp_path, "--method", "ph"), env=NO_MPI, cwd=here)
    assert result.returncode == 0, result.stderr
    assert summary_in(tmp_path)["status"] == "converged"
    assert not list(here.iterdir())


def test_without_an_mpi_library_several_ranks_say_what_to_install(tmp_path):
    assert_refused_once(run_cli(*run_arguments(tmp_path), ranks=2, env=NO_MPI), "pip install mpich")


def test_a_launcher_that_the_library_does_not_understand_is_named(tmp_path):
    # A task of an `srun` that was typed in an interactive job: it has that shell's variables and no terminal.
    environment = os.environ | {"SLURM_STEP_NUM_TASKS": "2", "SLURM_PROCID": "0", "SLURM_PTY_PORT": "1"}
    assert_refused_once(
        run_cli(*run_arguments(tmp_path), env=environment, start_new_session=True), "each sees itself alone"
    )


def test_the_mpich_package_under_open_mpis_launcher_is_named(tmp_path):
    if not list(distributions(name="mpich")):
        pytest.skip("the mpich package is not installed")
    environment = os.environ | {"OMPI_COMM_WORLD_SIZE": "2", "OMPI_COMM_WORLD_RANK": "0", "PMIX_RANK": "0"}
    assert_refused_once(run_cli(*run_arguments(tmp_path), env=environment), "pip uninstall mpich")


@pytest.mark.parametrize(
    ("more", "has_terminal", "expected"),
    [
        ({}, False, (4, 0)),
        ({"PMI_SIZE": "8", "PMI_RANK": "5"}, False, (8, 5)),
        ({"SLURM_PTY_PORT": "1"}, True, (1, 0)),
        ({"SLURM_PTY_PORT": "1", "SLURM_PROCID": "3"}, False, (4, 3)),
        ({"SLURM_PTY_PORT": "1", "SLURM_TASK_PID": str(os.getpid())}, True, (4, 0)),
    ],
    ids=["srun", "mpiexec in a job", "typed in an interactive job", "srun typed there", "srun --pty itself"],
)
def test_the_innermost_launcher_counts(monkeypatch, tmp_path, more, has_terminal, expected):
    monkeypatch.setattr(os, "environ", {"SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "0"} | more)
    monkeypatch.setattr(os, "ctermid", lambda: os.devnull if has_terminal else tmp_path / "absent")
    assert (launched_size(), launched_rank()) == expected


V1 = {"cpu/cpu.cfs_period_us": "100000"}


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        ("0::/", {"cpu.max": "400000 100000"}, 4),
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/", {"cpu.max": "50000 100000"}, 1),
        ("0::/", {"cpu.max": "9900000 100000"}, 64),
        ("0::/pod/job", {"pod/cpu.max": "250000 100000", "pod/job/cpu.max": "800000 100000"}, 2),
        ("3:cpu,cpuacct:/docker/unseen\n2:cpuset:/", V1 | {"cpu/cpu.cfs_quota_us": "300000"}, 3),
        ("1:cpu:/\n0::/", V1 | {"cpu/cpu.cfs_quota_us": "-1"}, 64),
    ],
)
def test_threads_follow_a_containers_cpu_quota(monkeypatch, tmp_path, groups, files, expected):
    for name, text in (files | {"own": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr(cores, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(cores, "_GROUPS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(64)))
    assert cores.cores_for_rank(None) == expected
