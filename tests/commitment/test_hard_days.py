"""The steps for hard days and large fleets, each left alone with cases that the extensive form can solve."""

import itertools
import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array

from sppy_isone import Risk, Settings
from sppy_isone.commitment.commit import commit_stochastic
from sppy_isone.commitment.day import DayMatrices
from sppy_isone.commitment.fleet import start
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.system.equipment import Store
from sppy_isone.twostage.lshaped import search
from sppy_isone.twostage.lshaped.cuts import Cuts
from sppy_isone.twostage.lshaped.master_mips import MasterMips
from sppy_isone.twostage.lshaped.rounding_cuts import rounding_cuts
from sppy_isone.twostage.matrices.highs import Highs
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP
from tests.commitment.searching import search_of
from tests.equipment.random_systems import random_system
from tests.support import ROOT, run_python, tiny_case, unit

pytestmark = pytest.mark.filterwarnings("ignore::sppy_isone.InputWarning")

GAP = 1e-6
BATTERY = Store(name="S", zone="A", max_charge_mw=30, max_discharge_mw=30, max_mwh=60, initial_mwh=20)


def twins(seed, scenarios=3, hours=6, **changes):
    """Three designs of unit, twice each at slightly different costs. The relaxation runs parts of them."""
    rng, units = np.random.default_rng(seed), []
    for design, p_max_mw in enumerate((200, 90, 30)):
        terms = {
            "p_min_mw": p_max_mw * rng.uniform(0.3, 0.5),
            "min_up_h": 3 - design,
            "min_down_h": int(rng.integers(1, 3)),
            "ramp_up_mw": p_max_mw * rng.uniform(0.4, 1),
            "startup_ramp_mw": p_max_mw * rng.uniform(0.5, 0.9),
            "shutdown_ramp_mw": p_max_mw * rng.uniform(0.5, 0.9),
            "hot_start_usd": p_max_mw * rng.uniform(2, 6),
            "cold_start_usd": p_max_mw * rng.uniform(8, 14),
            "cold_after_h": 4,
            "no_load_usd_per_h": p_max_mw * rng.uniform(3, 8),
            "initial_h": -5,
            "initial_mw": 0,
        }
        for twin in "ab":
            units.append(unit(f"G{design}{twin}", "A", p_max_mw, 20 + 12 * design + rng.random(), **terms))
    shape_mw = rng.uniform(60, 380, hours)
    return tiny_case(units, *(shape_mw + rng.normal(0, 20, (scenarios, hours))), **changes)


def optimum(case, risk=None):
    return commit_stochastic(case, Settings(method="ef", formulation="paper", gap=0, risk=risk)).objective


def leave_only_the_tree(patch):
    patch.setattr(MasterMips, "improve", lambda *_: None)
    patch.setattr(MasterMips, "prove", lambda *_, **__: False)
    patch.setattr(search, "_TURNS_BY_CUTS", np.inf)


def leave_only_the_fleet(patch):
    patch.setattr(start, "_LEAST_STATUSES", 0)
    patch.setattr(search.Search, "relax", lambda *_, **__: None)
    patch.setattr(search.Search, "finish", lambda *_: None)


def highest_bound(solution):
    return max(step.bound for step in solution.progress)


CASES = {
    "twins": twins,
    "a battery": lambda seed: twins(seed, stores=(BATTERY,)),
    "a battery, in groups": lambda seed: twins(seed, scenarios=12, hours=4, stores=(BATTERY,)),
    "groups": lambda seed: twins(seed, scenarios=14, hours=4),
    "every kind": random_system,
}


@pytest.mark.parametrize("is_rounded", [True, False])
@pytest.mark.parametrize(("seed", "name"), list(enumerate(CASES)))
def test_the_tree_alone_proves_the_optimum(monkeypatch, name, seed, is_rounded):
    case = CASES[name](seed + 10 * is_rounded)
    best = optimum(case)
    leave_only_the_tree(monkeypatch)
    monkeypatch.setattr("sppy_isone.twostage.lshaped.relaxation._GAIN_TO_KEEP", 0 if is_rounded else np.inf)
    solution = commit_stochastic(case, Settings(method="lshaped", gap=GAP))
    assert (solution.status, solution.objective) == ("converged", pytest.approx(best, rel=2 * GAP))
    assert highest_bound(solution) <= best + 1e-7 * abs(best)


def test_the_tree_alone_proves_the_optimum_under_cvar(monkeypatch):
    case, risk = twins(20, stores=(BATTERY,)), Risk(weight=0.5, level=0.6)
    best = optimum(case, risk)
    leave_only_the_tree(monkeypatch)
    solution = commit_stochastic(case, Settings(method="lshaped", gap=GAP, risk=risk))
    assert (solution.status, solution.objective) == ("converged", pytest.approx(best, rel=2 * GAP))


@pytest.mark.parametrize("stores", [(), (BATTERY,)])
@pytest.mark.parametrize("seed", range(2))
def test_prices_alone_give_a_bound_above_the_relaxation_and_a_good_commitment(monkeypatch, seed, stores):
    case = twins(seed, scenarios=1 + seed, stores=stores, spinning_reserve_mw=(10,) * 6)
    best, settings = optimum(case), Settings(method="lshaped", gap=GAP)
    blocks = start.split_by_unit(DayMatrices(case, settings))
    relaxation = Highs(blocks.program.relaxed())
    assert (relaxation.solve(), blocks.units) == ("optimal", 6)
    leave_only_the_fleet(monkeypatch)
    solution = commit_stochastic(case, settings)
    assert relaxation.objective * (1 - 1e-5) <= highest_bound(solution) <= best * (1 + 1e-7)
    assert solution.objective == pytest.approx(best, rel=0.005)


ON_RANKS = """
import json, pytest
from sppy_isone.runtime.ranks import world
from tests.commitment.test_hard_days import *
results = []
for leave_only in (leave_only_the_tree, leave_only_the_fleet):
    with pytest.MonkeyPatch.context() as patch:
        leave_only(patch)
        case = twins(0, 2, stores=(BATTERY,))
        solution = commit_stochastic(case, Settings(method="lshaped", gap=GAP), world())
    results.append((solution.objective, solution.bound))
if world().is_root:
    print(json.dumps(results))
"""


def test_three_ranks_share_the_tree_and_the_fleet_though_there_are_two_scenarios():
    ended = run_python("-c", ON_RANKS, ranks=3, cwd=ROOT)
    assert ended.returncode == 0, ended.stderr
    best = optimum(twins(0, 2, stores=(BATTERY,)))
    by_tree, (cost_usd, bound_usd) = json.loads(ended.stdout)
    assert by_tree == pytest.approx([best, best], rel=2 * GAP)
    assert 0.8 * best < bound_usd <= best * (1 + 1e-7)
    assert cost_usd == pytest.approx(best, rel=0.005)


def columns(lower, upper):
    count, none = len(lower), np.zeros(0)
    zeros = np.zeros(count)
    return MatrixLP(
        csr_array((0, count)), zeros, 0.0, np.array(lower), np.array(upper), none, none, zeros > 0
    )


def test_rounding_asks_for_the_whole_unit_or_the_whole_shortage():
    # 30 MW are short at $1,000, and the unit has 300: cost >= 0 and cost >= 30,000 - 300,000 x on.
    cuts = Cuts(csr_array([[0.0, 1.0], [300_000.0, 1.0]]), np.array([0.0, 30_000.0]))
    rounded = rounding_cuts(cuts, columns([0.0], [1.0]), np.array([True]), np.array([0.1, 0.0]), 1.0)
    assert (rounded.matrix.toarray().tolist(), rounded.lower.tolist()) == ([[30_000, 1]], [30_000])


def test_rounding_cuts_off_the_point_and_no_commitment():
    rng, found = np.random.default_rng(0), 0
    first, is_binary = columns([0, 0, 0, 0, -2.0], [1, 1, 1, 1, 3.0]), np.arange(5) < 4
    corners = np.array(list(itertools.product(*[(0, 1)] * 4, (-2, 0.3, 3))))
    for _ in range(60):
        slopes = rng.normal(0, 30, (5, 5)) * [1, 1, 1, 1, 0.1]
        cuts = Cuts(csr_array(np.c_[slopes, [1, 1, 1, 1, 0]]), rng.normal(0, 20, 5))

        def on_the_cuts(values):
            return np.append(values, (cuts.lower - slopes @ values)[:4].max())  # noqa: B023

        point = on_the_cuts(np.append(rng.random(4) * (rng.random(4) < 0.6), rng.uniform(-2, 3)))
        rounded = rounding_cuts(cuts, first, is_binary, point, 1e-6)
        found += len(rounded)
        assert (rounded.slack(point) < 0).all()
        for commitment in map(on_the_cuts, corners):
            assert cuts.slack(commitment)[4] < 0 or (rounded.slack(commitment) > -1e-9).all()
    assert found > 30


def test_a_battery_leaves_the_cuts_hourly():
    units = [
        unit("Cheap", p_max_mw=100, no_load_usd_per_h=1),
        unit("Dear", "A", 100, 80, no_load_usd_per_h=1),
    ]
    case, settings = tiny_case(units, [50, 60, 140, 130], stores=(BATTERY,)), Settings(method="lshaped")
    pool, _ = search.open_pool(DayMatrices(case, settings), Ranks())
    all_on = np.arange(pool.problem.compiled().first_stage) < 8
    assert len(pool.evaluate(all_on * 1.0, None).cuts) == 4
    pool.copies = None
    assert len(pool.evaluate(all_on * 1.0, None).cuts) == 1


def test_one_stop_warms_one_start_in_the_relaxation():
    terms = {"hot_start_usd": 0, "cold_start_usd": 100, "cold_after_h": 5, "initial_h": -9, "initial_mw": 0}
    case = replace(tiny_case([unit(a_usd_per_mwh=0, **terms)], [0] * 6), free_units_on=False)
    program = DayMatrices(case, Settings()).program()
    # A quarter starts cold and stops. Of the four quarters that start after it, one is warm.
    solver = Highs(program.fixing(np.arange(6), np.array([1, 0, 1, 2, 3, 4]) / 4).relaxed())
    assert (solver.solve(), solver.objective) == ("optimal", pytest.approx(100))


def test_a_reserve_row_in_the_first_stage_leaves_most_statuses_out_of_the_core():
    units = [unit(f"G{n}", "A", 100, 20 + 10 * n, no_load_usd_per_h=100 + 10 * n) for n in range(6)]
    case, settings = tiny_case(units, [150, 250]), Settings(method="lshaped")
    steps = search_of(DayMatrices(case, settings, reserve_mw=20))
    steps.relax()
    assert steps.core().reshape(6, 2).any(axis=1).tolist() == [False, True, True, False, False, False]
