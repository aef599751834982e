"""A rank that dies, raises or leaves must end the whole job, and leave nothing that looks like a result."""

import os
import signal

import pytest

from tests.faults.jobs import on_rank_1, run_arguments, started, started_cli
from tests.support import python_command

PROMISED_S = 30

RAISE_ON_RANK_1 = """
from sppy_isone.runtime.ranks import world
if world().rank == 1:
    print("FAILING", flush=True)
    raise ZeroDivisionError("the cause")
world().wait()
"""


FAIL_IN_A_GROUP = """
from sppy_isone.runtime import ranks
ranks.AGREEMENT_S = 0.2

def work(group):
    if group.rank == 1:
        print("FAILING", flush=True)
        raise OSError("the disk is full")
    group.wait()

ranks.world().on_first(2, work)
"""


def test_a_failure_on_one_rank_of_a_group_ends_the_job():
    with started(python_command("-c", FAIL_IN_A_GROUP, ranks=3)) as job:
        job.value_after("FAILING")
        assert job.status(PROMISED_S) == 1
    assert "error on rank 1: OSError: the disk is full" in job.output


def test_a_killed_rank_ends_the_job(tmp_path):
    with started_cli(run_arguments(tmp_path, creator=on_rank_1("hold()")), ranks=2) as job:
        os.kill(int(job.value_after("HELD")), signal.SIGKILL)
        assert job.status(PROMISED_S) != 0
    assert not list(tmp_path.glob("out/[!.]*"))


def test_an_exception_on_one_rank_of_a_script_ends_the_job():
    with started(python_command("-c", RAISE_ON_RANK_1, ranks=2)) as job:
        job.value_after("FAILING")
        assert job.status(PROMISED_S) == 1
    assert "error on rank 1: ZeroDivisionError: the cause" in job.output


@pytest.mark.parametrize(
    ("fault", "cause"),
    [("raise KeyError('the cause')", "KeyError: 'the cause'"), ("sys.exit(0)", "called exit(0)")],
)
def test_a_creator_that_fails_on_one_rank_ends_the_job(tmp_path, fault, cause):
    creator = on_rank_1(f"print('FAILING', flush=True); {fault}")
    with started_cli(run_arguments(tmp_path, creator=creator), ranks=2) as job:
        job.value_after("FAILING")
        assert job.status(PROMISED_S) == 1
    assert "error on rank 1" in job.output and cause in job.output
    assert not list(tmp_path.glob("out/[!.]*"))
