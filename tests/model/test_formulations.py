"""The tight and the paper's formulations describe one problem."""

import itertools
import math

import numpy as np
import pyomo.environ as pyo
import pytest

from sppy_isone.model.scuc import build_model
from sppy_isone.system.equipment import Line
from sppy_isone.twostage.matrices.compile import compile_model
from sppy_isone.twostage.matrices.highs import Highs
from tests.enumeration import random_unit, true_costs
from tests.support import tiny_case, unit


def pattern_costs(case, formulation, reserve_mw, patterns):
    model = build_model(case, case.scenarios[0], formulation, reserve_mw)
    program, compiler = compile_model(model)
    columns = np.array(compiler.columns(model.on.values()))
    solver = Highs(program.relaxed())
    for pattern in patterns:
        solver.set_bounds(columns, pattern, pattern)
        yield solver.objective if solver.solve() == "optimal" else math.inf


@pytest.mark.parametrize("seed", range(24))
def test_every_pattern_of_one_unit_has_the_same_cost_or_none(seed):
    rng = np.random.default_rng(seed)
    generator = random_unit(rng, "G", "A")
    case = tiny_case(
        [generator], generator.p_max_mw * rng.uniform(-0.5, 1, 6), cost_segments=3, free_units_on=False
    )
    reserve_mw = -0.6 * generator.p_max_mw if seed % 2 else None
    patterns = np.array(list(itertools.product((0.0, 1.0), repeat=6)))
    expected = [true_costs(case, [pattern], reserve_mw)[0] for pattern in patterns]
    for formulation in ("tight", "paper"):
        assert list(pattern_costs(case, formulation, reserve_mw, patterns)) == pytest.approx(expected)


SHARED_ROWS = {"power_balance": 8, "reserve": 4}


@pytest.mark.parametrize(
    ("formulation", "expected"),
    [
        (
            "tight",
            dict.fromkeys(("switching", "held_on", "held_off", "min_up", "min_down"), 8)
            | dict.fromkeys(
                ("start_category", "ramp_up", "ramp_down", "output_within_reach", "reach_limit"), 4
            )
            | {"segment_limit": 12},
        ),
        (
            "paper",
            dict.fromkeys(("start_up", "shutdown", "min_down", "capacity", "ramp_up", "ramp_down"), 8)
            | dict.fromkeys(("output_from_segments", "output_within_available"), 8)
            | {
                "kept_on": 4,
                "initially_up": 1,
                "min_up": 6,
                "hot_start": 4,
                "ramp_to_stop": 6,
            },
        ),
    ],
)
def test_rows_of_each_family_match_a_count_by_hand(formulation, expected):
    slow = unit(
        "slow", min_up_h=3, initial_h=1, ramp_up_mw=30, ramp_down_mw=30, cold_start_usd=9, b_usd_per_mw2h=1
    )
    lines = [Line("tie", "A", "B", 0.1, 50)]
    case = tiny_case([slow, unit("free", "B")], np.ones((2, 4)), zones="AB", lines=lines, cost_segments=2)
    model = build_model(case, case.scenarios[0], formulation, reserve_mw=1)
    assert {
        family.name: len(family) for family in model.component_objects(pyo.Constraint) if len(family)
    } == expected | SHARED_ROWS
