"""Every method against the optimum found by trying every commitment."""

import math
from dataclasses import replace

import numpy as np
import pytest

from sppy_isone.commitment.commit import commit_deterministic, commit_stochastic
from sppy_isone.commitment.settings import Settings
from sppy_isone.errors import InfeasibleError
from sppy_isone.twostage.settings import Hedging, Risk
from tests.enumeration import all_costs, optimum, random_case, true_costs

EXACT = (
    Settings(method="lshaped", gap=0),
    Settings(method="lshaped", gap=0, merit_order=False),
    Settings(method="ef", gap=0),
    Settings(method="ef", gap=0, formulation="paper"),
    Settings(method="ph", gap=0),
)


def close_to(value):
    return pytest.approx(value, rel=1e-7, abs=1e-3)


def assert_optimal(solution, best, settings):
    assert solution.objective == close_to(best), settings
    assert solution.status == "converged", settings
    assert max(step.bound for step in solution.progress) <= best + 1e-7 * abs(best) + 1e-3, settings


@pytest.mark.parametrize("seed", range(8))
def test_stochastic_optimum(seed):
    case = random_case(seed)
    best = optimum(case)
    for settings in EXACT:
        solution = commit_stochastic(case, settings)
        assert_optimal(solution, best, settings)
        assert solution.scenario_costs == close_to(true_costs(case, solution.commitment))


@pytest.mark.parametrize("seed", range(100, 116))
def test_deterministic_optimum_or_infeasibility(seed):
    case = random_case(seed)
    reserve_mw = (0, 10, 40)[seed % 3]
    best = optimum(case.expected(), reserve_mw)
    for settings in (Settings(gap=0), Settings(gap=0, formulation="paper")):
        if math.isinf(best):
            with pytest.raises(InfeasibleError, match=f"reserve of {reserve_mw} MW"):
                commit_deterministic(case, reserve_mw, settings)
        else:
            assert_optimal(commit_deterministic(case, reserve_mw, settings), best, settings)


@pytest.mark.parametrize("seed", range(200, 205))
def test_cvar_optimum(seed):
    case, risk = random_case(seed), Risk(weight=(0.4, 1.0)[seed % 2], level=0.6)

    def objective(costs):
        tail = min(cut + case.probabilities @ np.maximum(costs - cut, 0) / (1 - risk.level) for cut in costs)
        return (1 - risk.weight) * case.probabilities @ costs + risk.weight * tail

    best = min(map(objective, all_costs(case)))
    for settings in EXACT:
        assert_optimal(commit_stochastic(case, replace(settings, risk=risk)), best, settings)
    textbook = commit_stochastic(
        case, Settings(gap=0, risk=risk, hedging=Hedging(fixing=False), max_iterations=4)
    )
    assert textbook.bound - 1e-3 - 1e-7 * abs(best) <= best <= textbook.objective + 1e-3 + 1e-7 * abs(best)


@pytest.mark.parametrize("seed", range(300, 306))
def test_loose_gap_and_textbook_bounds_are_valid(seed):
    case = random_case(seed)
    best = optimum(case)
    textbook = Settings(gap=0, hedging=Hedging(fixing=False), max_iterations=4)
    for settings in (Settings(method="lshaped", gap=0.05), Settings(gap=0.05), textbook):
        solution = commit_stochastic(case, settings)
        assert solution.bound <= best + 1e-7 * abs(best) + 1e-3
        assert solution.objective == close_to(case.probabilities @ true_costs(case, solution.commitment))
        assert (solution.status == "converged") == (solution.gap <= settings.target_gap)


@pytest.mark.parametrize("seed", range(400, 407))
def test_hard_balance_optimum_or_infeasibility(seed):
    case = random_case(seed)
    level_mw = sum(g.initial_mw for g in case.generators) / len(case.zones) + 5
    scenarios = tuple(
        replace(s, load_mw=level_mw + 0.15 * s.net_load_mw.clip(0), wind_mw=0 * s.wind_mw)
        for s in case.scenarios
    )
    case = replace(case, scenarios=scenarios, hard_balance=True)
    best = optimum(case)
    for settings in EXACT:
        if math.isinf(best):
            with pytest.raises(InfeasibleError):
                commit_stochastic(case, settings)
        else:
            assert_optimal(commit_stochastic(case, settings), best, settings)


@pytest.mark.parametrize("is_small", [True, False])
@pytest.mark.parametrize("seed", range(500, 504))
def test_the_cuts_alone_and_the_undivided_problem_alone_are_exact(monkeypatch, seed, is_small):
    monkeypatch.setattr("sppy_isone.twostage.lshaped.search.is_small", lambda _: is_small)
    monkeypatch.setattr("sppy_isone.twostage.lshaped.search.Search._branch_and_cut", lambda _: 0)
    case = random_case(seed)
    assert_optimal(commit_stochastic(case, EXACT[0]), optimum(case), EXACT[0])
