"""One tiny case a rule, with the expected schedule written out, under both formulations."""

import math
from dataclasses import replace

import numpy as np
import pytest

from sppy_isone.commitment.commit import commit_deterministic, commit_stochastic
from sppy_isone.commitment.dispatch import dispatch
from sppy_isone.commitment.settings import Settings
from sppy_isone.errors import InfeasibleError
from sppy_isone.system.equipment import DemandBid, Line
from sppy_isone.system.state import State
from tests.support import tiny_case, unit

PEAKER = unit("peaker", p_max_mw=500, a_usd_per_mwh=100)


@pytest.fixture(params=["tight", "paper"])
def settings(request):
    return Settings(method="ef", gap=0, formulation=request.param)


@pytest.fixture
def solve(settings):
    return lambda case: dispatch(case, commit_stochastic(case, settings).commitment, case.scenarios[0])


def test_fractional_minimum_up_time_is_served_in_full(solve):
    costly = unit(no_load_usd_per_h=50, min_up_h=2.2, initial_h=1)
    assert solve(tiny_case([costly], [0, 0, 0, 0])).commitment.tolist() == [[1, 1, 0, 0]]


def test_minimum_up_time_carries_into_the_next_day_without_a_second_start(solve):
    slow = unit(min_up_h=6, no_load_usd_per_h=10, hot_start_usd=70, cold_start_usd=70, initial_h=-9)
    case = tiny_case([slow], [0, 0, 0, 0, 50, 50] + [0] * 6, hours_per_day=6)
    first = solve(case.day(1))
    second = solve(State.after(case.day(1), first.commitment, first.quantities).starting(case.day(2)))
    assert (first.commitment.tolist(), first.usd("start_up_usd")) == ([[0, 0, 0, 0, 1, 1]], 70)
    assert (second.commitment.tolist(), second.usd("start_up_usd")) == ([[1, 1, 1, 1, 0, 0]], 0)


def test_a_late_dip_causes_no_early_restart(solve):
    base = unit(p_min_mw=50, min_down_h=3)
    schedule = solve(tiny_case([base, PEAKER], [80, 80, 80, 0, 80]))
    assert schedule.commitment[0].tolist() == [1, 1, 1, 0, 0]


def test_a_minimum_time_longer_than_the_day_carries_over(solve):
    case = tiny_case(
        [unit(min_up_h=48, no_load_usd_per_h=5, initial_h=-1)], [50] + [0] * 71, hours_per_day=24
    )
    hours_on = []
    for number in (1, 2, 3):
        schedule = solve(case.day(number))
        case = State.after(case.day(number), schedule.commitment, schedule.quantities).starting(case)
        hours_on.append(int(schedule.commitment.sum()))
    assert hours_on == [24, 24, 0]


@pytest.mark.parametrize(("load_mw", "expected_mw"), [(200, [120, 140]), (0, [80, 60])])
def test_the_first_hour_ramps_from_the_initial_output(solve, load_mw, expected_mw):
    slow = unit(p_max_mw=200, ramp_up_mw=20, ramp_down_mw=20, shutdown_ramp_mw=20, initial_mw=100)
    assert solve(tiny_case([slow], [load_mw] * 2)).output_mw[0] == pytest.approx(expected_mw)


def test_start_and_stop_ramps(solve):
    slow = unit(p_min_mw=10, ramp_up_mw=25, startup_ramp_mw=30, shutdown_ramp_mw=40, initial_h=-5)
    schedule = solve(tiny_case([slow, PEAKER], [100, 100, 100, 100, 0]))
    assert schedule.output_mw[0] == pytest.approx([30, 55, 80, 40, 0])


@pytest.mark.parametrize(("hours_off", "expected_usd"), [(2, 10), (3, 90)])
def test_a_start_is_cold_after_exactly_cold_after_h(solve, hours_off, expected_usd):
    boiler = unit(p_min_mw=40, hot_start_usd=10, cold_start_usd=90, cold_after_h=3)
    assert solve(tiny_case([boiler], [50] + [0] * hours_off + [50])).usd("start_up_usd") == expected_usd
    already_off = replace(boiler, initial_h=-1, initial_mw=0)
    assert solve(tiny_case([already_off], [0] * (hours_off - 1) + [50])).usd("start_up_usd") == expected_usd


@pytest.mark.parametrize(("hours_off", "expected_usd"), [(1, 5), (2, 20), (3, 20), (4, 60)])
def test_several_start_categories(solve, hours_off, expected_usd):
    boiler = unit(p_min_mw=40, start_costs=((1, 5), (2, 20), (4, 60)))
    assert solve(tiny_case([boiler], [50] + [0] * hours_off + [50])).usd("start_up_usd") == expected_usd


def test_a_shutdown_cost_can_keep_a_unit_on(solve):
    idle = unit(no_load_usd_per_h=10, shutdown_usd=25)
    assert solve(tiny_case([idle], [0, 0])).total_usd == 20
    assert solve(tiny_case([idle], [0, 0, 0])).usd("shutdown_usd") == 25


def test_production_cost_follows_the_chords(solve):
    curved = unit(p_min_mw=20, a_usd_per_mwh=10, b_usd_per_mw2h=0.1)
    # The chord runs from (60 MW, $960) to (100 MW, $2,000).
    assert solve(tiny_case([curved], [70], cost_segments=2)).usd("dispatch_usd") == pytest.approx(1220)
    by_points = replace(curved, cost_points=((20, 100), (50, 400), (100, 1400)))
    assert solve(tiny_case([by_points], [70])).usd("dispatch_usd") == pytest.approx(800)


def test_slack_runs_both_ways(solve):
    schedule = solve(tiny_case([unit()], [130, -20]))
    assert (schedule.shed_mw.tolist(), schedule.surplus_mw.tolist()) == ([[30, 0]], [[0, 20]])
    assert schedule.usd("penalty_usd") == 50_000


def test_flow_splits_by_reactance_and_stops_at_a_limit(solve):
    lines = [Line("short", "A", "B", 0.1, 60), Line("long", "A", "B", 0.3, 500)]
    units = [unit(p_max_mw=500), replace(PEAKER, zone="B")]
    schedule = solve(tiny_case(units, [[0, 0], [40, 200]], zones="AB", lines=lines))
    assert schedule.flow_mw == pytest.approx(np.array([[30, 60], [10, 20]]))


def test_the_angle_bound_limits_a_weak_line(solve):
    case = tiny_case([unit()], [[0], [90]], zones="AB", lines=[Line("weak", "A", "B", 10, 1000)])
    assert solve(case).flow_mw[0, 0] == pytest.approx(10 * math.pi)


def test_must_run_and_free_units_stay_on(solve):
    units = [unit("must", no_load_usd_per_h=9, must_run=True), unit("free", initial_h=-1, min_down_h=2)]
    assert solve(tiny_case(units, [0, 0, 0])).commitment.tolist() == [[1, 1, 1], [0, 1, 1]]


def test_curtailment_is_free_and_bids_are_served_when_worth_it(solve):
    case = tiny_case([unit()], [-30, 10], demand_bids=(DemandBid("A", 2, 5, 25), DemandBid("A", 2, 5, 15)))
    case = case.only(replace(case.scenarios[0], curtailable_mw=np.array([[25.0, 0]])))
    schedule = solve(case)
    assert (schedule.curtailed_mw.tolist(), schedule.surplus_mw.tolist()) == ([[25, 0]], [[5, 0]])
    assert schedule.bid_served_mw.tolist() == [5, 0]


def test_a_reserve_series_commits_a_second_unit(solve):
    units = [unit("first"), unit("second", no_load_usd_per_h=7, a_usd_per_mwh=30)]
    assert solve(tiny_case(units, [90, 90], spinning_reserve_mw=(10, 11))).commitment[1].tolist() == [0, 1]


def test_reserve_counts_what_a_unit_can_reach_not_its_capacity(settings):
    slow = unit("slow", p_max_mw=500, ramp_up_mw=20, startup_ramp_mw=20, initial_mw=100)
    case = tiny_case([slow, unit("spare", a_usd_per_mwh=30, no_load_usd_per_h=7, initial_h=-1)], [100])
    assert commit_deterministic(case, 20, settings).commitment.tolist() == [[1], [0]]
    assert commit_deterministic(case, 21, settings).commitment.tolist() == [[1], [1]]
    with pytest.raises(InfeasibleError, match="reserve of 121 MW"):
        commit_deterministic(case, 121, settings)


@pytest.mark.parametrize(("limit_mw", "expected"), [(500, [20, 20]), (30, [20, 50])])
def test_prices_part_only_under_congestion(solve, limit_mw, expected):
    units = [unit("cheap"), unit("dear", "B", a_usd_per_mwh=50)]
    case = tiny_case(units, [[10], [60]], zones="AB", lines=[Line("tie", "A", "B", 0.1, limit_mw)])
    assert solve(case).price_usd_per_mwh.ravel() == pytest.approx(expected)
