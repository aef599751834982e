"""Fast-start units, whose statuses are decided in each scenario."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array

from sppy_isone import Settings, compare_plans, run_study, simulate
from sppy_isone.commitment.commit import commit_stochastic, scenario_costs
from sppy_isone.twostage import integer_recourse
from sppy_isone.twostage.matrices.dive import dive
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP
from tests.enumeration import random_case, switching_cost, true_costs
from tests.equipment.on_ranks import summaries_on_ranks
from tests.support import tiny_case, unit

pytestmark = pytest.mark.filterwarnings("ignore::sppy_isone.InputWarning")

BASE = unit("base", no_load_usd_per_h=1)
PEAKER = unit("peaker", a_usd_per_mwh=50, p_min_mw=30, no_load_usd_per_h=400, initial_h=-5, fast_start=True)


def with_fast_unit(seed):
    case = random_case(seed, hours=3)
    return replace(case, generators=(case.generators[0], replace(case.generators[1], fast_start=True)))


def enumerated(case):
    """The slow unit's cost by each of its patterns, with the fast unit's best pattern in each scenario."""
    patterns = list(itertools.product((0, 1), repeat=case.hours))
    slow, fast = ([on for on in patterns if switching_cost(g, on) is not None] for g in case.generators)
    best = {on: np.min([true_costs(case, (on, other)) for other in fast], axis=0) for on in slow}
    return {on: case.probabilities @ usd if np.isfinite(usd).all() else math.inf for on, usd in best.items()}


@pytest.mark.parametrize("seed", range(600, 606))
def test_every_method_against_enumeration(seed):
    case = with_fast_unit(seed)
    costs = enumerated(case)
    best = min(costs.values())
    for method in ("ef", "lshaped", "ph"):
        solution = commit_stochastic(case, Settings(method=method, gap=0))
        assert (
            solution.objective == pytest.approx(costs[tuple(solution.commitment[0])]) == pytest.approx(best)
        )
        assert max(step.bound for step in solution.progress) <= best + 1e-7 * abs(best) + 1e-3


def test_on_several_ranks(tmp_path):
    case = next(case for case in map(with_fast_unit, range(610, 640)) if len(case.scenarios) == 3)
    best = min(enumerated(case).values())
    for summary in summaries_on_ranks(tmp_path, 3, [(case, {"method": name}) for name in ("lshaped", "ph")]):
        assert summary["bound"] - 1e-3 <= best <= summary["objective"] + 1e-3 <= best + 0.01 * abs(best)


def test_it_starts_only_where_it_is_needed_under_either_plan_and_has_no_rows():
    result = compare_plans(
        tiny_case([BASE, PEAKER], [60], [110]), reserves_mw=[0], settings=Settings(method="lshaped")
    )
    expected_usd = 1 + (60 * 20 + (80 * 20 + 30 * 50 + 400)) / 2
    assert result.table["expected_cost"].tolist() == [expected_usd, expected_usd]
    assert result.commitment()["generator"].tolist() == result.commitment(0)["generator"].tolist() == ["base"]


def test_a_fleet_of_fast_units_alone():
    solution = commit_stochastic(tiny_case([PEAKER], [0], [40]), Settings())
    assert (solution.objective, solution.status, solution.commitment.shape) == (1200, "converged", (0, 1))


@pytest.mark.parametrize("real_time", ["day", "hourly"])
def test_real_time_starts_it_and_its_minimum_up_time_crosses_midnight(real_time):
    case = tiny_case(
        [BASE, replace(PEAKER, min_up_h=2)], [60, 60, 60, 60], [60, 110, 60, 60], hours_per_day=2
    )
    market = simulate(case, truth="s2", policy="deterministic", real_time=real_time)
    peaker = market.dispatch.query("generator == 'peaker'")
    assert (peaker["day_ahead_mw"].tolist(), peaker["real_time_mw"].tolist()) == (
        [0, 0, 30, 0],
        [0, 30, 30, 0],
    )
    assert set(market.commitment["generator"]) == {"base"}
    assert market.days["shed_mwh"].sum() == 0


def test_a_study_starts_it_in_real_time_under_both_policies():
    case = tiny_case(
        [BASE, replace(PEAKER, min_up_h=2)], [60, 60, 60, 60], [60, 110, 60, 60], hours_per_day=2
    )
    result = run_study([case], reserves_mw=[0])
    assert result.costs["penalty_usd"].sum() == 0
    assert result.costs.query("truth == 's2'")["total_usd"].tolist() == [4702, 3702] * 2
    assert set(result.commitments["generator"]) == {"base"}


def test_a_study_of_fast_units_alone_passes_its_empty_plan_to_the_next_reserve():
    result = run_study([tiny_case([PEAKER], [40, 40], [50, 50])], reserves_mw=[0, 10])
    assert result.savings["all_days_saving_usd"].tolist() == [0, 0]


def many_fast_units(hours=16):
    """Too many statuses for an exact dispatch, unless the gap is 0."""
    slow = [
        unit(f"s{n}", no_load_usd_per_h=300, p_min_mw=30, hot_start_usd=500, cold_start_usd=500)
        for n in range(2)
    ]
    fast = [
        replace(
            PEAKER,
            name=f"f{n}",
            p_min_mw=8 + n,
            p_max_mw=20 + 2 * n,
            no_load_usd_per_h=100 + 10 * n,
            min_up_h=2,
        )
        for n in range(10)
    ]
    loads_mw = np.random.default_rng(1).uniform(150, 400, (4, hours)).round().tolist()
    return tiny_case(slow + fast, *loads_mw)


def test_a_dive_rounds_each_unit_the_cheaper_way():
    # Two units in one hour each, and a dear last resort: 8 MW is worth a start, and 1 MW is not.
    program = MatrixLP(
        matrix=csr_array([[10.0, 0, 1, 0], [0, 10, 0, 1]]),
        cost=np.array([30.0, 30, 5, 5]),
        offset=0.0,
        lower=np.zeros(4),
        upper=np.array([1, 1, np.inf, np.inf]),
        row_lower=np.array([8.0, 1]),
        row_upper=np.full(2, np.inf),
        integer=np.array([True, True, False, False]),
    )
    units = np.array([[0], [1]])
    assert dive(program, units) == pytest.approx([1, 0, 0, 1])
    assert dive(replace(program, upper=np.array([1, 1, 0, 0.5])), units) == pytest.approx([1, 1, 0, 0])
    assert dive(replace(program, upper=np.array([0.9, 1, 0, 0])), units) is None
    assert dive(program, units[:1]) is None


def test_rough_dispatches_give_costs_and_bounds_that_enclose_the_exact_cost(monkeypatch):
    monkeypatch.setattr(integer_recourse, "FEW_INTEGERS", 0)
    case = many_fast_units(hours=4)
    solution = commit_stochastic(case, Settings(method="lshaped", gap=0.05))
    exact_usd = scenario_costs(case, solution.commitment, Settings(gap=0))
    assert solution.status == "converged"
    assert (exact_usd <= solution.scenario_costs + 1e-6).all()
    assert solution.bound <= exact_usd.mean() < solution.objective


def test_a_commitment_that_rough_dispatches_cannot_certify_is_dispatched_again(monkeypatch):
    monkeypatch.setattr(integer_recourse, "_ROUGH_SHARE_OF_GAP", math.inf)
    case, settings = many_fast_units(), Settings(method="lshaped", gap=0.002)
    case = case.only(case.scenarios[0])
    case = replace(
        case, scenarios=tuple(replace(case.scenarios[0], name=name, probability=0.5) for name in "ab")
    )
    solution = commit_stochastic(case, settings)
    assert solution.scenario_costs == pytest.approx(scenario_costs(case, solution.commitment, settings))


def test_an_inexact_dispatch_keeps_its_cost_when_another_rank_checks_it(tmp_path):
    settings = {"method": "ef", "gap": 0.03, "time_limit_s": 2}
    (summary,) = summaries_on_ranks(tmp_path, 2, [(many_fast_units(), settings)])
    assert summary["checked"]
