"""SIGTERM and Ctrl-C, sent to the command or to its mpiexec."""

import csv
import signal
import time

import numpy as np
import pytest

from sppy_isone.casefiles.folder import read_case
from sppy_isone.commitment.commit import scenario_costs
from sppy_isone.commitment.settings import Settings
from sppy_isone.runtime.clock import stop_requested, stopping_on_signals
from tests.faults.jobs import HOLD_AT_START, HOLD_MID_SOLVE, run_arguments, started_cli, summary_in
from tests.support import is_open_mpi, shared

DEAF_SOLVER = """
from sppy_isone.twostage.pyomo_solvers import CompiledHighs
CompiledHighs.solve = lambda *_, **__: (hold(), time.sleep(3600))
"""


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def assert_saved_truthfully(folder):
    summary, day = summary_in(folder), read_case(shared("cases/small1")).day(1)
    on = np.array([int(row["on"]) for row in rows_of(folder / "out" / "commitment.csv")])
    costs = scenario_costs(day, on.reshape(len(day.generators), day.hours), Settings())
    (reference,) = (row for row in rows_of(shared("cases/reference.csv")) if row["case"] == "small1")
    assert summary["status"] == "interrupted"
    assert summary["objective"] == pytest.approx(day.probabilities @ costs)
    assert 0 < summary["bound"] <= float(reference["best_cost"])


@pytest.mark.parametrize(
    ("method", "ranks", "number"),
    [
        ("ph", None, signal.SIGINT),
        ("ph", 2, signal.SIGTERM),
        ("ef", 2, signal.SIGINT),
        ("lshaped", 2, signal.SIGTERM),
    ],
)
def test_a_signal_during_a_solve_saves_the_best_commitment(tmp_path, method, ranks, number):
    if ranks and is_open_mpi():
        number = signal.SIGUSR1  # On the others, its mpiexec kills the ranks after a second.
    arguments = run_arguments(tmp_path, "--method", method, "--gap", 0, creator=HOLD_MID_SOLVE)
    with started_cli(arguments, ranks) as job:
        best_usd = float(job.value_after("BEST"))
        job.value_after("HELD")
        job.process.send_signal(number)
        assert job.status() == 0, job.output
    assert_saved_truthfully(tmp_path)
    assert summary_in(tmp_path)["objective"] <= best_usd


def test_a_signal_during_start_up_still_gives_a_commitment(tmp_path):
    arguments = run_arguments(
        tmp_path, "--method", "ef", "--gap", 0, "--reserves", "0", creator=HOLD_AT_START
    )
    with started_cli(arguments) as job:
        job.value_after("HELD")
        job.process.send_signal(signal.SIGUSR1)
        assert job.status() == 0, job.output
    assert_saved_truthfully(tmp_path)
    assert [plan["status"] for plan in summary_in(tmp_path)["deterministic"]] == ["interrupted"]


def test_a_solver_that_does_not_answer_the_signal_is_left_behind(tmp_path):
    with started_cli(run_arguments(tmp_path, "--method", "ef", "--gap", 0, creator=DEAF_SOLVER)) as job:
        job.value_after("HELD")
        job.process.terminate()
        assert job.status() == 0, job.output
    assert_saved_truthfully(tmp_path)


def test_a_second_ctrl_c_gives_up_but_an_echo_of_the_first_does_not(monkeypatch):
    now_s = 0.0
    monkeypatch.setattr(time, "monotonic", lambda: now_s)
    with stopping_on_signals():
        signal.raise_signal(signal.SIGINT)
        signal.raise_signal(signal.SIGINT)
        now_s = 5.0
        signal.raise_signal(signal.SIGTERM)
        assert stop_requested()
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
