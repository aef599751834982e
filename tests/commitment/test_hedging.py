"""Hedging's iterations, bounds and variants."""

import gc
import math
from dataclasses import replace

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest

from sppy_isone.commitment.commit import commit_stochastic
from sppy_isone.commitment.day import DayMatrices
from sppy_isone.commitment.settings import Settings
from sppy_isone.errors import InputError
from sppy_isone.runtime.ranks import Ranks, usable_ranks
from sppy_isone.twostage.hedging.drivers import wheel_layout
from sppy_isone.twostage.hedging.evaluation import Evaluator
from sppy_isone.twostage.hedging.nonant_models import NonantModels
from sppy_isone.twostage.hedging.risk_weights import nearest_allowed
from sppy_isone.twostage.hedging.steering import AdaptiveRho, Fixer, Iterate
from sppy_isone.twostage.hedging.subproblem import Subproblem
from sppy_isone.twostage.incumbent import Incumbent
from sppy_isone.twostage.matrices.highs import Highs
from sppy_isone.twostage.matrices.presolve import Presolve
from sppy_isone.twostage.settings import RHO_RULES, Hedging, Risk
from tests.enumeration import optimum, random_case, true_costs
from tests.support import tiny_case, unit

# The peaker pays off in the second scenario alone, so the two disagree for many iterations.
DIVIDED = tiny_case(
    [unit("base"), unit("peaker", a_usd_per_mwh=60, no_load_usd_per_h=2000, initial_h=-1)],
    [50, 60],
    [140, 150],
)
TEXTBOOK = Hedging(
    fixing=False, relaxed_iterations=0, rho_factor=1, fix_after=0, slam_after=0, cycle_length=0, bound_every=1
)


def hedged(hedging, case=DIVIDED, gap=0, **settings):
    return commit_stochastic(case, Settings(gap=gap, hedging=hedging, **settings))


def iterate(*decisions):
    return Iterate(0, np.array(decisions, dtype=float), np.full(len(decisions), 1 / len(decisions)))


def test_the_weights_raise_the_lagrangian_bound():
    bounds = [step.bound for step in hedged(TEXTBOOK, max_iterations=4).trace]
    assert bounds[0] < bounds[1] < bounds[2]
    assert bounds[-1] <= optimum(DIVIDED)


def test_a_quadratic_term_is_refused_on_highs():
    with pytest.raises(InputError, match="quadratic proximal term"):
        Settings(hedging=Hedging(proximal="quadratic"))


def test_a_lagrangian_pass_with_a_failed_solve_publishes_nothing(monkeypatch):
    calls, real_bound = [], Subproblem.lagrangian_bound

    def failing_once(*arguments):
        calls.append(arguments)
        return -math.inf if len(calls) == 2 else real_bound(*arguments)

    monkeypatch.setattr(Subproblem, "lagrangian_bound", failing_once)
    first, second, third = (step.bound for step in hedged(TEXTBOOK, max_iterations=3).trace)
    assert second == first
    assert first < third <= optimum(DIVIDED)


@pytest.mark.parametrize("rule", RHO_RULES)
def test_hedging_alone_reaches_the_optimum_with_each_rho_rule(rule):
    solution = hedged(Hedging(fixing=False, rho_rule=rule), gap=0.001)
    assert solution.objective == pytest.approx(optimum(DIVIDED))
    assert solution.bound <= optimum(DIVIDED) + 1e-6
    assert solution.iterations > 1


@pytest.mark.parametrize("seed", range(600, 608))
def test_the_bound_holds_however_rashly_hedging_fixes_and_slams(seed):
    case = random_case(seed)
    rash = Hedging(
        master=False, relaxed_iterations=seed % 3, fix_after=1, slam_after=1, bound_every=1, swaps=0
    )
    best = optimum(case)
    for hedging in (rash, replace(rash, fixing=False), replace(rash, fixing=False, bundle_size=2)):
        solution = hedged(hedging, case)
        assert max(step.bound for step in solution.progress) <= best + 1e-7 * abs(best) + 1e-3
        assert solution.objective == pytest.approx(case.probabilities @ true_costs(case, solution.commitment))
        assert (solution.plan_from, solution.trace[-1].objective) == ("hedging", solution.objective)


@pytest.mark.parametrize("help_", [{"rho_factor": 3}, {"slam_after": 2}])
def test_a_growing_rho_or_slamming_brings_the_agreement_that_a_small_rho_does_not(help_):
    slow = replace(TEXTBOOK, rho_scale=0.01)
    assert hedged(slow, max_iterations=12).trace[-1].disputed > 0
    assert hedged(replace(slow, **help_), max_iterations=12).trace[-1].disputed == 0


def test_rho_rises_where_the_subproblems_stay_apart_and_falls_where_they_move_together():
    rho = AdaptiveRho(np.full(3, 8.0), factor=2)
    rho.update(iterate([0, 0, 1], [1, 0, 1]))
    rho.update(iterate([0, 1, 1], [1, 1, 1]))
    assert rho.values.tolist() == [16, 4, 8]
    assert not rho.is_settled


def test_a_status_is_fixed_once_it_has_kept_one_agreed_value_and_released_if_that_is_broken():
    fixer = Fixer(np.full(3, np.nan), (1, 3), Hedging(fix_after=2))
    fixer.update(iterate([1, 0, 0], [1, 0, 1]))
    fixer.update(iterate([1, 1, 0], [1, 1, 0]))
    np.testing.assert_equal(fixer.fixed, [1, np.nan, np.nan])
    fixer.update(iterate([0, 1, 0], [1, 1, 1]))
    np.testing.assert_equal(fixer.fixed, [np.nan, 1, np.nan])


@pytest.mark.parametrize(("cycle_length", "slammed"), [(2, [1, 1]), (0, [np.nan, np.nan])])
def test_a_unit_that_cycles_is_slammed_and_one_that_stands_still_is_not(cycle_length, slammed):
    fixer = Fixer(np.full(4, np.nan), (2, 2), Hedging(fix_after=0, cycle_length=cycle_length))
    there, back = iterate([1, 1, 0, 0], [0, 0, 1, 1]), iterate([0, 0, 0, 0], [1, 1, 1, 1])
    for step in (there, back, there):
        fixer.update(step)
    np.testing.assert_equal(fixer.fixed, [*slammed, np.nan, np.nan])


def test_the_subproblems_follow_the_schedule_of_gaps(monkeypatch):
    efforts, real_solve = [], Subproblem.solve

    def noting(self, terms, effort):
        efforts.append((effort.kind, effort.request.gap))
        return real_solve(self, terms, effort)

    monkeypatch.setattr(Subproblem, "solve", noting)
    hedged(replace(TEXTBOOK, rho_scale=0.01, relaxed_iterations=1, mip_gaps=[0.1, 0.02]), max_iterations=4)
    assert efforts[0][0] == "relaxed"
    assert efforts[2::2] == [("rounded", 0.1), ("rounded", 0.02), ("rounded", 0.02)]


def test_a_swap_finds_a_commitment_that_no_subproblem_has():
    # Each scenario runs peakers in its own peak hour alone, so its commitment sheds load in the other.
    peakers = [unit(f"peaker{n}", no_load_usd_per_h=1, initial_h=-1) for n in range(2)]
    case = tiny_case([unit("base", a_usd_per_mwh=10), *peakers], [250, 50], [50, 250])
    first = replace(TEXTBOOK, candidates=["typical"], swaps=0)
    without, swapped = (hedged(replace(first, swaps=n), case, max_iterations=1) for n in (0, 10))
    assert swapped.objective < without.objective


def test_warm_starts_reuse_bases_and_change_no_bound(monkeypatch):
    uses, real_set = [], Highs.set_basis
    monkeypatch.setattr(Highs, "set_basis", lambda *arguments: uses.append(1) or real_set(*arguments))
    cold = hedged(Hedging(fixing=False, warm_start=False), max_iterations=8)
    for_dispatch = len(uses)
    warm = hedged(Hedging(fixing=False), max_iterations=8)
    assert len(uses) > 2 * for_dispatch
    assert warm.bound == pytest.approx(cold.bound)


@pytest.mark.parametrize("seed", range(12))
def test_presolve_keeps_the_optimum_or_the_infeasibility(seed):
    matrices, random = DayMatrices(random_case(seed), Settings()), np.random.default_rng(seed)
    columns = np.flatnonzero(random.random(matrices.compiled().binaries) < 0.5)
    program = matrices.program().fixing(columns, 1.0 * (random.random(len(columns)) < 0.7)).relaxed()
    presolve = Presolve(program)
    whole, reduced = Highs(program), Highs(presolve.reduced(program))
    status = whole.solve()
    assert status == reduced.solve()
    if status == "optimal":
        values = presolve.expanded(reduced.values())
        assert len(reduced.values()) < len(values)
        assert reduced.objective == pytest.approx(whole.objective)
        assert program.cost @ values + program.offset == pytest.approx(whole.objective)
        activity = program.matrix @ values
        assert ((program.row_lower - 1e-6 <= activity) & (activity <= program.row_upper + 1e-6)).all()


def test_a_scenario_holds_no_rows_and_no_solver_of_its_own():
    model = NonantModels(DayMatrices(DIVIDED, Settings())).create("scen1")
    assert not list(model.component_objects(pyo.Constraint))

    def solvers():
        return sum(isinstance(thing, highspy.Highs) for thing in gc.get_objects())

    gc.collect()
    before = solvers()
    gc.disable()
    try:
        Highs(DayMatrices(DIVIDED, Settings()).program()).solve()
        assert solvers() == before, "a solver's memory does not wait for the garbage collector"
    finally:
        gc.enable()


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ({"rho_factor": 0.5}, "rho factor is 0.5"),
        ({"fix_after": -1}, "fix-after is -1"),
        ({"bound_every": 0}, "bound-every is 0"),
        ({"swaps": 1.5}, "swaps is 1.5"),
        ({"mip_gaps": (0.1, 2)}, "a MIP gap is 2"),
        ({"candidates": ("best",)}, "choose from typical"),
        ({"candidates": ()}, "choose from typical"),
    ],
)
def test_a_bad_setting_is_refused(setting, cause):
    with pytest.raises(InputError, match=cause):
        Hedging(**setting)


def test_the_iteration_limit_is_reported():
    solution = hedged(Hedging(fixing=False), max_iterations=2)
    assert (solution.status, solution.iterations) == ("iteration_limit", 2)
    assert solution.gap > 0


@pytest.mark.parametrize("formulation", ["tight", "paper"])
def test_one_bundle_of_all_scenarios_is_the_extensive_form(formulation):
    solution = hedged(Hedging(fixing=False, bundle_size=2), formulation=formulation)
    assert (solution.status, solution.iterations) == ("converged", 1)
    assert solution.objective == pytest.approx(optimum(DIVIDED))


def test_another_solver_hedges_too():
    solution = hedged(Hedging(fixing=False), solver="appsi_highs", max_iterations=3)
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


def test_without_the_master_a_weak_relaxation_gives_way_to_lagrangian_bounds():
    case = random_case(7)
    solution = hedged(Hedging(master=False), case, gap=0.005)
    assert solution.trace[0].bound_from == "relaxation"
    assert (solution.status, solution.plan_from, solution.bound_from) == (
        "converged",
        "hedging",
        "hedging",
    )
    assert solution.bound <= optimum(case) + 1e-3


def test_a_best_response_starts_a_unit_that_no_subproblem_wanted():
    case = tiny_case([unit("base"), unit("peaker", no_load_usd_per_h=100, initial_h=-1)], [50, 130], [50, 60])
    settings, base_alone = Settings(gap=0), np.array([1.0, 1, 0, 0])
    incumbent = Incumbent(DayMatrices(case, settings))
    evaluator, agreed = (
        Evaluator(incumbent, Ranks()),
        iterate(base_alone),
    )
    evaluator.evaluate(agreed)
    assert incumbent.objective > 2 * optimum(case)
    evaluator.swap(agreed, until_none_helps=True)
    assert incumbent.objective == pytest.approx(optimum(case))


def test_the_master_takes_over_when_it_is_told_to():
    case = random_case(7)
    solution = hedged(Hedging(master_after=2), case)
    assert len(solution.trace) == 2
    assert (solution.status, solution.objective) == ("converged", pytest.approx(optimum(case)))
