"""The master must know what a reserve needs from the start. Learning it from dispatches is slow."""

from dataclasses import replace

import numpy as np
import pytest

from sppy_isone import Settings
from sppy_isone.commitment.commit import commit_with_reserve
from sppy_isone.commitment.day import DayMatrices
from sppy_isone.system.equipment import Plant, Store
from sppy_isone.twostage.lshaped import relaxation
from tests.commitment.searching import search_of
from tests.support import tiny_case, unit

UNITS = [unit("base", p_max_mw=100), unit("spare", p_max_mw=100, a_usd_per_mwh=50, no_load_usd_per_h=100)]
PLANTS = (Plant(name="P", zone="A", p_max_mw=10),)
EMPTY = Store(name="S", zone="A", max_charge_mw=0, max_discharge_mw=100, max_mwh=100, initial_mwh=0)


def spare_statuses_before_any_dispatch(monkeypatch, case, reserve_mw):
    monkeypatch.setattr(relaxation, "tighten_by_benders", lambda relaxed, *_: (relaxed, False))
    settings = Settings(method="lshaped", gap=0)
    search = search_of(DayMatrices(case, settings, reserve_mw))
    search.relax()
    return search.relaxed.point[case.hours : 2 * case.hours]


@pytest.mark.parametrize("stores", [(), (EMPTY,)], ids=["no store", "an empty store"])
def test_the_added_reserve_commits_capacity_before_any_dispatch(monkeypatch, stores):
    case = tiny_case(UNITS, [90, 40], plants=PLANTS, stores=stores)
    assert spare_statuses_before_any_dispatch(monkeypatch, case, 70) == pytest.approx([0.5, 0])


def test_a_spinning_reserve_commits_capacity_before_any_dispatch(monkeypatch):
    case = replace(tiny_case(UNITS, [90, 40]), spinning_reserve_mw=(60, 60), hard_balance=True)
    assert spare_statuses_before_any_dispatch(monkeypatch, case, None) == pytest.approx(np.array([0.5, 0]))


@pytest.mark.parametrize("loads_mw", [([50, 40], [90, 40]), ([90, 40], [50, 40])])
def test_a_reserve_on_statuses_alone_holds_in_every_scenario(loads_mw):
    solution = commit_with_reserve(tiny_case(UNITS, *loads_mw), 30.0, Settings(gap=0))
    assert solution.commitment.tolist() == [[1, 1], [1, 0]]
