"""A unit's least output in its first and last hours on."""

from dataclasses import replace

import pytest

from sppy_isone import Settings
from sppy_isone.commitment.commit import commit_stochastic
from sppy_isone.errors import CheckError
from sppy_isone.model import generators
from tests.support import tiny_case, unit

# The dear unit is needed for 10 MW in hour 2 alone, at 30 more a MWh, and costs 900 an hour to keep on.
DEAR = unit("dear", a_usd_per_mwh=50.0, no_load_usd_per_h=900.0, initial_h=-1)
COST = 20 * (90 + 110 + 90) + 30 * 10 + 900


def cost(dear, **settings):
    return commit_stochastic(
        tiny_case([unit(), dear], [90, 110, 90]), Settings(gap=1e-7, **settings)
    ).objective


@pytest.mark.parametrize("method", ["ef", "lshaped"])
@pytest.mark.parametrize(
    ("changes", "extra_usd"),
    [
        ({}, 0),
        ({"startup_min_mw": 25}, 30 * 15),
        ({"shutdown_min_mw": 25}, 30 * 15),
        ({"shutdown_min_mw": 80}, 900),
        ({"shutdown_min_mw": 10, "initial_h": 1, "initial_mw": 5}, 900),
        ({"shutdown_min_mw": 10, "initial_h": 1, "initial_mw": None}, 0),
    ],
)
def test_costs_worked_by_hand(changes, extra_usd, method):
    assert cost(replace(DEAR, **changes), method=method) == pytest.approx(COST + extra_usd)


@pytest.mark.parametrize("column", ["startup_min_mw", "shutdown_min_mw"])
def test_the_checker_rejects_a_model_without_the_rule(column, monkeypatch):
    monkeypatch.setattr(generators, "_add_switching_minimums", lambda builder: None)
    with pytest.raises(CheckError, match="least output"):
        cost(replace(DEAR, **{column: 26}), method="ef")
