"""Faults that users of HiGHS and its Pyomo interfaces have reported."""

import logging
from dataclasses import replace

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest
from scipy.sparse import csc_array, csr_array

from sppy_isone.commitment.commit import commit_stochastic
from sppy_isone.commitment.settings import Settings
from sppy_isone.errors import CheckError, SolveError
from sppy_isone.model.scuc import build_model
from sppy_isone.runtime.clock import Clock
from sppy_isone.twostage.matrices.first_stage import round_integers
from sppy_isone.twostage.matrices.highs import Highs, MipResult
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP
from sppy_isone.twostage.matrices.mip import solve_mip
from sppy_isone.twostage.matrices.recourse import Recourse
from sppy_isone.twostage.pyomo_solvers import CompiledHighs
from tests.support import ROOT, run_python, tiny_case, unit


def knapsack(integer, size=12):
    rng = np.random.default_rng(0)
    return MatrixLP(
        matrix=csr_array(rng.uniform(1, 9, (3, size))),
        cost=-rng.uniform(1, 9, size),
        offset=0.0,
        lower=np.zeros(size),
        upper=np.ones(size),
        row_lower=np.full(3, -np.inf),
        row_upper=np.full(3, 2.0 * size),
        integer=np.full(size, integer),
    )


def test_one_solver_follows_fixing_unfixing_and_new_inputs():
    case = tiny_case(
        [unit("cheap", no_load_usd_per_h=5), unit("dear", a_usd_per_mwh=50, no_load_usd_per_h=5)], [60]
    )
    model, solver = build_model(case, case.scenarios[0]), CompiledHighs()
    changes = [
        (lambda: model.on["cheap", 1].fix(0), 3005),
        (lambda: model.on["cheap", 1].unfix(), 1205),
        (lambda: model.inputs.net_load_mw["A", 1].fix(110), 2510),
        (lambda: model.on["dear", 1].fix(0), 12005),
        (lambda: model.add_component("cap", pyo.Constraint(expr=model.output_mw["cheap", 1] <= 90)), 21805),
    ]
    for change, expected_usd in changes:
        change()
        for candidate in (solver, CompiledHighs()):
            assert candidate.solve(model).problem.upper_bound == pytest.approx(expected_usd)


@pytest.mark.parametrize("integer", [False, True])
def test_earlier_runs_do_not_count_against_a_time_limit(integer):
    class SteadyClock(Clock):
        remaining_s = 0.5

    size = 12 if integer else 400
    solver, rng = Highs(knapsack(integer, size)), np.random.default_rng(1)
    while solver._highs.getRunTime() < 1.5 * SteadyClock.remaining_s:
        solver.set_costs(-rng.uniform(1, 9, size))
        assert solver.solve(SteadyClock()) == "optimal"


def test_an_infeasible_answer_is_tried_once_more_without_presolve(monkeypatch, caplog):
    real_run, presolves = Highs._run, []

    def first_answer_is_wrong(self, clock):
        presolves.append(self.option("presolve"))
        return highspy.HighsModelStatus.kInfeasible if len(presolves) == 1 else real_run(self, clock)

    monkeypatch.setattr(Highs, "_run", first_answer_is_wrong)
    with caplog.at_level(logging.INFO, "sppy_isone"):
        assert solve_mip(knapsack(True), Clock()).outcome == "optimal"
    assert presolves == ["choose", "off"]
    assert "presolve off" in caplog.text
    impossible = replace(knapsack(True), row_upper=np.full(3, -1.0))
    assert solve_mip(impossible, Clock()).outcome == "infeasible"


def covering_with_one_expensive_binary():
    rng = np.random.default_rng(1)
    sizes = rng.integers(5, 30, (4, 20)).astype(float)
    matrix, cost = csr_array(np.c_[np.ones(4), sizes]), np.r_[1000.0, rng.integers(10, 40, 20)]
    limits = np.zeros(21), np.ones(21), sizes.sum(axis=1) // 2, np.full(4, np.inf)
    return MatrixLP(matrix, cost, 0.0, *limits, np.ones(21, dtype=bool))


@pytest.mark.parametrize("others", [[], [0.5] * 20, [2.0] * 20], ids=["missing", "fractional", "too large"])
def test_the_bound_of_completing_a_start_never_reaches_the_caller(others):
    program, start = covering_with_one_expensive_binary(), np.array([1.0, *others])
    seen, raw = [], []
    result = solve_mip(program, Clock(), start=start, should_stop=seen.append)
    assert max(seen) <= result.objective + 1e-6 < 1000
    # HiGHS alone does pass it on. If this fails, a new release has changed how it completes a start.
    Highs(program).search(Clock(), start, should_stop=raw.append)
    assert max(raw) > 1000


def test_a_start_that_presolve_alone_calls_optimal_is_solved_again(monkeypatch):
    search, start = Highs.search, np.zeros(12)

    def as_if_presolve_found_it_infeasible(self, *arguments):
        is_presolved = self.option("presolve") != "off"
        return MipResult("optimal", start, 0.0, 0.0) if is_presolved else search(self, *arguments)

    best = solve_mip(knapsack(True), Clock()).objective
    monkeypatch.setattr(Highs, "search", as_if_presolve_found_it_infeasible)
    assert solve_mip(knapsack(True), Clock(), start=start).bound <= best < 0


@pytest.mark.parametrize("integer", [False, True])
def test_an_unbounded_program_is_not_called_infeasible(integer):
    result = solve_mip(replace(knapsack(integer), upper=np.full(12, np.inf)).rows([]), Clock())
    assert (result.outcome, result.bound) == ("unbounded", -np.inf)


def test_a_change_that_highs_refuses_is_an_error():
    solver, huge = Highs(knapsack(False)), np.full((1, 12), 1e16)
    with pytest.raises(SolveError, match="refused new rows"):
        solver.add_rows(csr_array(huge), np.zeros(1), np.ones(1))
    with pytest.raises(SolveError, match="refused new columns"):
        solver.add_columns(csc_array(huge[:, :3].T), np.ones(1))
    with pytest.raises(SolveError, match="refused new bounds"):
        solver.set_bounds(np.arange(1), np.array([np.inf]), np.array([np.inf]))


def test_a_refused_basis_is_logged_and_changes_no_answer(caplog):
    solver = Highs(knapsack(False))
    with caplog.at_level(logging.INFO, "sppy_isone"):
        solver.set_basic(np.ones(15, dtype=bool), np.zeros(15, dtype=bool))
    assert "refused a basis" in caplog.text
    assert solver.search(None).objective == pytest.approx(solve_mip(knapsack(False), None).objective)


def test_a_dispatch_that_is_one_mw_off_is_never_reported(monkeypatch):
    real_respond = Recourse.respond

    def one_mw_off(self, *arguments, **keywords):
        response = real_respond(self, *arguments, **keywords)
        response.values[0] += 1
        return response

    monkeypatch.setattr(Recourse, "respond", one_mw_off)
    with pytest.raises(CheckError, match="balance"):
        commit_stochastic(tiny_case([unit()], [50, 60]), Settings(method="lshaped"))


MANY_SOLVES = """
from sppy_isone.runtime.clock import Clock
from sppy_isone.twostage.matrices import highs
from sppy_isone.runtime.ranks import world
from tests.commitment.test_highs import knapsack
outcomes = []
for number in range(200):
    highs.configure(1, verbose=number % 2 == 0)
    outcomes.append(highs.Highs(knapsack(True, 4)).search(Clock()).outcome)
    world().wait()
assert outcomes == ["optimal"] * 200
"""


@pytest.mark.parametrize("ranks", [None, 2])
def test_many_solves_with_the_log_on_and_off_do_not_freeze(ranks):
    ended = run_python("-c", MANY_SOLVES, ranks=ranks, cwd=ROOT)
    assert ended.returncode == 0, ended.stderr
    assert ended.stdout.count("Solving report") == 100 * (ranks or 1)


def test_almost_whole_statuses_are_made_exact_and_others_refused():
    assert round_integers(np.array([0.9999999, 1e-8, -1e-8])).tolist() == [1, 0, 0]
    with pytest.raises(SolveError, match=r"0\.4"):
        round_integers(np.array([1, 0.4]))


def test_missing_duals_raise():
    solver = Highs(knapsack(True))
    solver.solve()
    with pytest.raises(SolveError, match="no duals"):
        solver.values_and_duals()
