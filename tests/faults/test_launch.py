"""What a job is started with: its input, solver, cores and MPI library."""

import os
import re
from importlib.metadata import distributions

import pytest

from sppy_isone.runtime.launcher import launched_rank, launched_size
from tests.faults.jobs import run_arguments, summary_in
from tests.support import run_cli, run_python

NO_MPI = os.environ | {"MPI4PY_LIBMPI": "libmpi-that-is-absent.so"}

REPORT_THREADS = """
import highspy

def run_and_report(self, run=highspy.Highs.run):
    os.write(1, f"rank {world().rank} threads {self.getOptionValue('threads')[1]}\\n".encode())
    return run(self)

highspy.Highs.run = run_and_report
"""
# Stands for a node of 7 cores, whatever this machine has.
SEVEN_CORES = "import os\nos.sched_getaffinity = lambda _: set(range(7))\n"


def assert_refused_once(result, cause):
    assert result.returncode == 2
    assert result.stderr.count("error") == 1 and cause in result.stderr, result.stderr
    assert result.stdout == "" and "Traceback" not in result.stderr


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--gap", "wide"), "--gap"),
        (("--case", "absent"), "absent: there is no such case folder"),
        (("--method", "ef", "--solver", "absent"), "the solver 'absent'"),
    ],
)
def test_bad_input_gets_one_message_before_any_work(tmp_path, options, cause):
    assert_refused_once(run_cli(*run_arguments(tmp_path, *options), ranks=2), cause)
    assert not (tmp_path / "out").exists()


def test_each_ranks_solver_gets_its_share_of_the_cores(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(SEVEN_CORES)
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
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
    environment = os.environ | {"SLURM_STEP_NUM_TASKS": "2", "SLURM_PROCID": "0"}
    assert_refused_once(run_cli(*run_arguments(tmp_path), env=environment), "each sees itself alone")


def test_the_mpich_package_under_open_mpis_launcher_is_named(tmp_path):
    if not list(distributions(name="mpich")):
        pytest.skip("the mpich package is not installed")
    environment = os.environ | {"OMPI_COMM_WORLD_SIZE": "2", "OMPI_COMM_WORLD_RANK": "0", "PMIX_RANK": "0"}
    assert_refused_once(run_cli(*run_arguments(tmp_path), env=environment), "pip uninstall mpich")


@pytest.mark.parametrize(
    ("more", "expected"),
    [({}, (4, 3)), ({"PMI_SIZE": "8", "PMI_RANK": "5"}, (8, 5)), ({"SLURM_PTY_PORT": "1"}, (1, 0))],
    ids=["srun", "mpiexec in a job", "typed in an interactive job"],
)
def test_the_innermost_launcher_counts(monkeypatch, more, expected):
    monkeypatch.setattr(os, "environ", {"SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "3"} | more)
    assert (launched_size(), launched_rank()) == expected
