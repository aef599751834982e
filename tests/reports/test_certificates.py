"""Made-up cases that once had a false certificate, a false cost or no answer, and the guards against more."""

import math
import threading
from pathlib import Path

import numpy as np
import pytest

from runs.differential.paths import WITHOUT_THE_MEND
from runs.differential.search import outcomes, random_problem
from sppy_isone import Settings, SolveError, compare_plans, evaluate
from sppy_isone.commitment.commit import commit_stochastic
from sppy_isone.commitment.day import DayMatrices
from sppy_isone.commitment.dispatch import Dispatcher
from sppy_isone.report.run.headline import cautions, headline
from sppy_isone.runtime.clock import Clock
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.twostage.bounds import Bound
from sppy_isone.twostage.incumbent import Incumbent
from sppy_isone.twostage.lshaped.search import Search
from sppy_isone.twostage.pyomo_solvers import CompiledHighs
from tests.support import run_python, tiny_case, unit

pytestmark = pytest.mark.filterwarnings("ignore::sppy_isone.InputWarning")
SEEDS = (9, 37, 55, 59, 93, 103, 144, 165)
"""Each of these problems is quick, and gave a fault before some mend."""
HERE = Path(__file__).parent


def run(name, **settings):
    return compare_plans(HERE / name, reserves_mw=[], settings=Settings(**settings))


@pytest.mark.parametrize("method", ["lshaped", "ph", "ef"])
def test_fast_starts_in_two_scenarios_have_their_true_optimum(method):
    summary = run("fast-start-optimum", method=method, gap=0).summary
    assert (summary["status"], summary["objective"]) == ("converged", pytest.approx(10_980.50))


def test_the_cost_at_a_time_limit_is_the_commitments_own():
    result = run("fast-start-time-limit", method="lshaped", time_limit_s=0.001)
    again = evaluate(HERE / "fast-start-time-limit", result.commitment()).summary
    assert (result.summary["status"], result.summary["objective_exact"]) == ("time_limit", True)
    assert result.summary["objective"] == pytest.approx(again["objective"])


def test_a_cost_that_there_was_no_time_to_prove_is_called_an_upper_limit(monkeypatch):
    monkeypatch.setattr("sppy_isone.runtime.clock._GRACE_S", 0)
    result = run("fast-start-time-limit", method="lshaped", time_limit_s=0.001)
    summary, true_usd = (
        result.summary,
        evaluate(HERE / "fast-start-time-limit", result.commitment()).summary["objective"],
    )
    assert summary["objective_at_least"] <= true_usd < summary["objective"]
    assert not summary["objective_exact"] and "upper limit" in summary["notes"][-1]
    assert "at most $" in headline(summary) and "only an upper limit" in cautions(summary)[0]


def test_an_extensive_form_that_ignores_its_time_limit_is_left_behind(monkeypatch):
    answered = threading.Event()
    monkeypatch.setattr("sppy_isone.runtime.interruptible._PATIENCE_S", 0)
    monkeypatch.setattr(CompiledHighs, "solve", lambda *_: answered.wait(60) or pytest.fail("it was awaited"))
    solution = commit_stochastic(tiny_case([unit()], [50], [60]), Settings(method="ef", time_limit_s=0.5))
    answered.set()
    assert solution.commitment.tolist() == [[1]]


def test_units_that_can_never_start_do_not_hold_up_the_search():
    summary = run("units-that-cannot-start", method="lshaped", max_iterations=20).summary
    assert summary["status"] == "converged"
    assert summary["bound"] <= 5_934_945 and 5_934_745 <= summary["objective"] <= 5_934_945 / 0.999


def test_an_iteration_limit_still_gives_a_plan_where_no_rounding_has_a_dispatch(monkeypatch):
    monkeypatch.setattr(Search, "_round", lambda *_: None)
    units = [unit(name, p_min_mw=60, no_load_usd_per_h=100, initial_h=-5) for name in "ab"]
    case = tiny_case(units, [70, 130], [90, 150], hard_balance=True)
    solution = commit_stochastic(case, Settings(method="lshaped", max_iterations=1, merit_order=False))
    assert solution.commitment.sum(axis=0).tolist() == [1, 2]


def test_a_dispatch_stops_at_its_clock():
    dispatcher = Dispatcher(DayMatrices(tiny_case([unit()], [50]), Settings()))
    costs = [dispatcher.cost_range(np.ones(1), 0, clock=clock) for clock in (Clock(0), Clock(60))]
    assert costs == [(math.inf, -math.inf), (1000, 1000)]


def test_a_clock_leaves_time_for_the_work_that_follows_it():
    clock = Clock(60)
    clock.leave_room_for(lambda: 50.0)
    assert 10 < clock.remaining_s <= 12 and not clock.expired
    clock.leave_room_for(lambda: 100.0)
    assert 5 < clock.remaining_s <= 6


def test_a_bound_on_part_of_the_problem_counts_only_with_one_on_the_rest():
    incumbent, bounds = Incumbent(DayMatrices(tiny_case([unit()], [50]), Settings())), []
    for bound in (
        Bound(900, "restriction"),
        Bound(900, "node", outside=700),
        Bound(800, "whole problem"),
    ):
        incumbent.raise_bound(bound)
        bounds.append(incumbent.bound)
    assert bounds == [-math.inf, 700, 800]


def test_a_cost_below_a_bound_is_an_error_whichever_comes_first():
    steps = [
        lambda incumbent: incumbent.raise_bound(Bound(1001, "whole problem")),
        lambda incumbent: incumbent.offer(np.ones(1), np.array([1000.0])),
    ]
    for first, second in (steps, steps[::-1]):
        first(incumbent := Incumbent(DayMatrices(tiny_case([unit()], [50]), Settings())))
        with pytest.raises(SolveError, match=r"bound 1,001\.00 exceeds the known cost 1,000\.00"):
            second(incumbent)


def faults(problem, mixed, *patches):
    return [fault for outcome in outcomes(problem, mixed, Ranks(), *patches) for fault in outcome.faults]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_slice_of_the_differential_search_finds_no_fault(seed):
    assert faults(random_problem(seed), 2) == []


def test_ranks_that_have_broken_different_outage_limits_price_the_same_rows():
    script = """if True:
        from runs.differential import paths, search
        from sppy_isone.runtime.ranks import world

        path = paths.Path({"method": "lshaped", "gap": 0}, ("large fleet", "cuts alone"), hints=1)
        search.paths_for = lambda *_: [path]
        (outcome,) = search.outcomes(search.random_problem(398), 0, world())
        assert (outcome.status, outcome.faults) == ("converged", [])
    """
    finished = run_python("-c", script, ranks=2, cwd=HERE.parents[1])
    assert finished.returncode == 0, finished.stderr


def test_the_search_catches_the_false_bound_once_the_mend_is_taken_out():
    assert any(fault.startswith("false bound") for fault in faults(random_problem(37), 0, WITHOUT_THE_MEND))
