"""Hedging's iterations, bounds and variants."""

import math

import numpy as np
import pyomo.environ as pyo
import pytest

from sppy_isone.errors import InputError
from sppy_isone.runtime.clock import Clock
from sppy_isone.runtime.ranks import Ranks, usable_ranks
from sppy_isone.solve.commit import commit_stochastic
from sppy_isone.solve.hedging.drivers import hedge, wheel_layout
from sppy_isone.solve.hedging.risk_weights import nearest_allowed
from sppy_isone.solve.hedging.subproblems import Subproblems
from sppy_isone.solve.matrices.highs import MipResult
from sppy_isone.solve.pyomo_solvers import CompiledHighs, _as_pyomo_results
from sppy_isone.solve.settings import RHO_RULES, Hedging, Risk, Settings
from tests.enumeration import optimum
from tests.support import tiny_case, unit

# The peaker pays off in the second scenario alone, so the two disagree for many iterations.
DIVIDED = tiny_case(
    [unit("base"), unit("peaker", a_usd_per_mwh=60, no_load_usd_per_h=2000, initial_h=-1)],
    [50, 60],
    [140, 150],
)


def iterates(count):
    seen = []
    hedge(
        Subproblems(DIVIDED, Settings(gap=0)),
        Ranks(),
        Clock(),
        lambda step: seen.append(step) or len(seen) == count,
    )
    return seen


def test_three_iterations_run_on_highs_with_linear_objectives(monkeypatch):
    degrees, real_solve = [], CompiledHighs.solve

    def noting_degree(self, model, **keywords):
        degrees.append(
            next(model.component_data_objects(pyo.Objective, active=True)).expr.polynomial_degree()
        )
        return real_solve(self, model, **keywords)

    monkeypatch.setattr(CompiledHighs, "solve", noting_degree)
    bounds = [step.bound for step in iterates(4)]
    assert set(degrees) == {1}
    assert bounds[0] < bounds[1] < bounds[2], "the weights raise the Lagrangian bound"
    assert bounds[-1] <= optimum(DIVIDED)


def test_a_quadratic_term_is_refused_on_highs():
    with pytest.raises(InputError, match="quadratic proximal term"):
        Settings(hedging=Hedging(proximal="quadratic"))


def test_a_lagrangian_pass_with_a_failed_solve_publishes_nothing(monkeypatch):
    calls, real_solve = [], CompiledHighs.solve

    def failing_once(self, model, **keywords):
        calls.append(model)
        if len(calls) == 4:  # The second scenario, in the first pass with weights.
            return _as_pyomo_results(MipResult("stopped", None, math.inf, -math.inf))
        return real_solve(self, model, **keywords)

    monkeypatch.setattr(CompiledHighs, "solve", failing_once)
    first, second, third = (step.bound for step in iterates(3))
    assert second == first
    assert first < third <= optimum(DIVIDED)


@pytest.mark.parametrize("rule", RHO_RULES)
def test_textbook_hedging_reaches_the_optimum_with_each_rho_rule(rule):
    solution = commit_stochastic(DIVIDED, Settings(gap=0.001, hedging=Hedging(fixing=False, rho_rule=rule)))
    assert solution.objective == pytest.approx(optimum(DIVIDED))
    assert solution.bound <= optimum(DIVIDED) + 1e-6
    assert solution.iterations > 1


def test_the_iteration_limit_is_reported():
    solution = commit_stochastic(DIVIDED, Settings(gap=0, max_iterations=2, hedging=Hedging(fixing=False)))
    assert (solution.status, solution.iterations) == ("iteration_limit", 2)
    assert solution.gap > 0


def test_one_bundle_of_all_scenarios_is_the_extensive_form():
    solution = commit_stochastic(DIVIDED, Settings(gap=0, hedging=Hedging(fixing=False, bundle_size=2)))
    assert (solution.status, solution.iterations) == ("converged", 1)
    assert solution.objective == pytest.approx(optimum(DIVIDED))


def test_another_solver_hedges_too():
    solution = commit_stochastic(
        DIVIDED, Settings(solver="appsi_highs", hedging=Hedging(fixing=False), max_iterations=3)
    )
    assert solution.bound <= optimum(DIVIDED) + 1e-6 <= solution.objective + 1e-3


def test_every_rank_count_has_a_layout():
    assert [wheel_layout(ranks, 10) for ranks in (2, 3, 10, 64)] == [(2, 1), (3, 1), (3, 3), (3, 10)]
    for scenarios in range(1, 100):
        for size in range(1, 40):
            shares = []
            for rank in range(size):
                ranks = Ranks()
                ranks.rank, ranks.size = rank, size
                shares.append(list(ranks.share(scenarios)))
            assert [number for share in shares for number in share] == list(range(scenarios))
            assert sum(map(bool, shares)) == usable_ranks(size, scenarios)


def test_risk_weights_stay_a_distribution_within_their_limits():
    probabilities = np.array([0.1, 0.3, 0.6])
    weights = nearest_allowed(np.array([9.0, 1.0, -3.0]), probabilities, Risk(weight=0.5, level=0.8))
    assert weights == pytest.approx([3, 4 / 3, 0.5])
