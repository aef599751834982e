"""Random cases with every kind of equipment: the methods, the formulations and the checker against each
other.
"""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from sppy_isone import Hedging, Risk, Settings, read_case, write_case
from sppy_isone.casefiles.folder import checked_case
from sppy_isone.check import check_commitment
from sppy_isone.commitment.commit import commit_deterministic, commit_stochastic, scenario_costs
from sppy_isone.errors import InfeasibleError
from sppy_isone.model.scuc import build_model
from sppy_isone.twostage.matrices.compile import compile_model
from sppy_isone.twostage.matrices.highs import Highs
from tests.equipment.on_ranks import summaries_on_ranks
from tests.equipment.random_systems import random_system, varying_unit
from tests.model.test_formulations import pattern_costs
from tests.support import tiny_case

pytestmark = pytest.mark.filterwarnings("ignore::sppy_isone.InputWarning")

EXACT = (
    Settings(method="lshaped", gap=0),
    Settings(method="ef", gap=0),
    Settings(method="ef", gap=0, formulation="paper"),
    Settings(method="ph", gap=0),
)


def close_to(value):
    return pytest.approx(value, rel=1e-6, abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_the_methods_agree_and_no_bound_exceeds_the_optimum(seed):
    case = checked_case(random_system(seed, costs_vary_by_scenario=seed % 4 == 1, fast_start=seed % 3 == 0))
    risk = Risk(weight=0.5, level=0.6) if seed % 2 else None
    solutions = [commit_stochastic(case, replace(settings, risk=risk)) for settings in EXACT]
    best = solutions[1].objective
    assert [(s.objective, s.status, s.is_checked) for s in solutions] == [
        (close_to(best), "converged", True)
    ] * 4
    solutions.append(
        commit_stochastic(case, Settings(gap=0, risk=risk, hedging=Hedging(fixing=False), max_iterations=3))
    )
    assert max(step.bound for s in solutions for step in s.progress) <= best + 1e-6 * abs(best)


@pytest.mark.parametrize("seed", range(20, 26))
def test_limits_added_when_broken_give_the_optimum_of_the_model_that_states_them_all(seed):
    case = random_system(seed).expected()
    reserve_mw = (None, 0.0, 10.0)[seed % 3]
    whole = Highs(
        compile_model(build_model(case, case.scenarios[0], "paper", reserve_mw))[0],
        mip_rel_gap=0.0,
    )
    if whole.solve() == "infeasible":
        with pytest.raises(InfeasibleError):
            commit_deterministic(case, reserve_mw, EXACT[0])
    else:
        assert commit_deterministic(case, reserve_mw, EXACT[0]).objective == close_to(whole.objective)


@pytest.mark.parametrize("seed", range(20))
def test_every_pattern_of_a_unit_that_varies_by_hour_has_one_cost_or_none(seed):
    rng = np.random.default_rng(seed)
    generator, hourly = varying_unit(rng, "G", "A", 5)
    case = tiny_case(
        [generator],
        generator.p_max_mw * rng.uniform(-0.5, 1, 5),
        cost_segments=3,
        hourly=hourly,
        free_units_on=False,
    )
    patterns = np.array(list(itertools.product((0.0, 1.0), repeat=5)))
    reserve_mw = -0.6 * generator.p_max_mw if seed % 2 else None
    paper = list(pattern_costs(case, "paper", reserve_mw, patterns))
    assert list(pattern_costs(case, "tight", reserve_mw, patterns)) == pytest.approx(paper)
    for pattern, cost in zip(patterns, paper, strict=True):
        if reserve_mw is None:  # This has the checker pass each dispatch.
            assert scenario_costs(case, pattern, EXACT[0])[0] == pytest.approx(cost)
        assert math.isinf(cost) or check_commitment(case, pattern[None]) == []


@pytest.mark.parametrize("seed", range(3))
def test_a_case_survives_its_folder(tmp_path, seed):
    case = random_system(seed, days=2, costs_vary_by_scenario=True)
    write_case(case, tmp_path)
    read = read_case(tmp_path)
    for table in (
        "generators",
        "plants",
        "stores",
        "lines",
        "links",
        "interfaces",
        "areas",
        "reserve_products",
    ):
        assert read.records(table) == case.records(table)
    for own, other in zip((case, *case.scenarios), (read, *read.scenarios), strict=True):
        np.testing.assert_equal(dict(other.hourly), dict(own.hourly))


def test_several_ranks_reach_the_same_optimum(tmp_path):
    case = random_system(3, scenarios=3)
    solves = [(case, {"method": method, "gap": 0}) for method in ("lshaped", "ph", "ef")]
    objectives = [summary["objective"] for summary in summaries_on_ranks(tmp_path, 2, solves)]
    assert objectives == [close_to(commit_stochastic(case, EXACT[1]).objective)] * 3
