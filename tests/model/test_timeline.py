"""The model, the checker and the carried state at steps other than an hour, and windows' true days."""

from dataclasses import replace

import numpy as np
import pytest

from sppy_isone import (
    DemandBid,
    Line,
    Link,
    Plant,
    ReserveProduct,
    Settings,
    Store,
    compare_plans,
    read_case,
    run_study,
    simulate,
    write_case,
)
from sppy_isone.casefiles.folder import checked_case
from sppy_isone.check import check_schedule
from sppy_isone.commitment.commit import commit_stochastic
from sppy_isone.commitment.dispatch import dispatch
from sppy_isone.model.scuc import build_model
from sppy_isone.system.state import State
from sppy_isone.system.timeline import Timeline
from sppy_isone.twostage.matrices.compile import compile_model
from sppy_isone.twostage.matrices.highs import Highs
from tests.support import tiny_case, unit

EXACT = Settings(method="lshaped", gap=0)
PEAKER = unit("peaker", p_max_mw=500, a_usd_per_mwh=100)


def optimum_usd(case, formulation):
    """The optimum of the Pyomo model itself, with no decomposition."""
    program = compile_model(build_model(case, case.scenarios[0], formulation))[0]
    solver = Highs(program, mip_rel_gap=0.0)
    assert solver.solve() == "optimal"
    return solver.objective


def solve(case):
    """The best schedule, which both formulations must price alike and the checker must pass."""
    case = checked_case(case)
    schedule = dispatch(case, commit_stochastic(case, EXACT).commitment, case.scenarios[0])
    assert check_schedule(case, case.scenarios[0], schedule).findings == []
    for formulation in ("tight", "paper"):
        assert optimum_usd(case, formulation) == pytest.approx(schedule.objective_usd)
    return schedule


def in_steps(minutes, units, load_mw, **changes):
    hours = np.shape(load_mw)[-1] * minutes // 60
    return tiny_case(units, load_mw, hours_per_day=hours, _step_minutes=minutes, **changes)


def flat_case(minutes):
    """Four hours in which every kind of cost is paid."""
    steps = 240 // minutes
    costs = {"no_load_usd_per_h": 70, "b_usd_per_mw2h": 0.01, "hot_start_usd": 40, "cold_start_usd": 90}
    units = [
        unit(p_min_mw=30, initial_h=-3, cold_after_h=2, min_down_h=2, **costs),
        unit("idle", p_min_mw=10, a_usd_per_mwh=900, no_load_usd_per_h=5000, shutdown_usd=25),
    ]
    lake = Store(
        name="S", zone="A", max_charge_mw=0, max_discharge_mw=20, max_mwh=90, initial_mwh=30, end_mwh=10
    )
    return in_steps(
        minutes,
        units,
        np.repeat([[20], [90], [12]], steps, axis=1),
        zones="ABC",
        cost_segments=2,
        lines=[Line("L", "A", "B", 0.1, 50, overload_usd_per_mwh=3)],
        links=(Link(name="K", from_zone="A", to_zone="C", min_mw=0, max_mw=10, usd_per_mwh=2),),
        plants=(Plant(name="P", zone="B", p_max_mw=25, usd_per_mwh=4),),
        stores=(replace(lake, inflow_mw=6, discharge_efficiency=0.8, discharge_usd_per_mwh=1),),
        reserve_products=(ReserveProduct(name="R", requirement_mw=200, shortfall_usd_per_mwh=5),),
        demand_bids=tuple(DemandBid("A", step, 8, 60) for step in range(1, steps + 1)),
    )


@pytest.mark.parametrize("minutes", [20, 120])
def test_flat_inputs_cost_the_same_at_any_step(minutes):
    hourly, stepped = solve(flat_case(60)), solve(flat_case(minutes))
    assert stepped.commitment.shape == (2, 240 // minutes)
    for account in hourly.usd_by_hour.keys() - {"other_usd"}:
        assert stepped.usd(account) == pytest.approx(hourly.usd(account))
        assert hourly.usd(account) > 0
    assert stepped.price_usd_per_mwh[:, -1] == pytest.approx(hourly.price_usd_per_mwh[:, -1])


def test_a_ramp_is_an_hours_whatever_the_step():
    slow = unit(ramp_up_mw=40, ramp_down_mw=20, initial_mw=10, must_run=True)
    schedule = solve(in_steps(30, [slow, PEAKER], [100, 100, 100, 40]))
    assert schedule.output_mw[0].tolist() == pytest.approx([30, 50, 50, 40])


def test_minimum_times_and_the_initial_state_are_in_hours():
    slow = unit(no_load_usd_per_h=50, min_up_h=1.2, min_down_h=1.5, initial_h=-1)
    schedule = solve(in_steps(30, [slow, PEAKER], [50, 50, 0, 0, 0, 0]))
    assert schedule.commitment[0].tolist() == [0, 1, 1, 1, 0, 0]


@pytest.mark.parametrize(("steps_off", "start_usd"), [(3, 10), (4, 30)])
def test_a_start_is_cold_after_hours_and_not_steps(steps_off, start_usd):
    cooling = unit(p_min_mw=50, hot_start_usd=10, cold_start_usd=30, cold_after_h=2)
    load_mw = [50] * (5 - steps_off) + [0] * steps_off + [50]
    assert solve(in_steps(30, [cooling], load_mw)).usd("start_up_usd") == pytest.approx(start_usd)


def test_the_state_at_midnight_is_in_hours_and_mwh():
    leaky = Store(
        name="S", zone="A", max_charge_mw=0, max_discharge_mw=0, max_mwh=99, initial_mwh=80, end="free"
    )
    late = unit(p_min_mw=50, initial_h=-5)
    case = in_steps(30, [late, PEAKER], [0, 50, 50, 50], stores=(replace(leaky, loss_per_h=0.5),))
    schedule = solve(case)
    after = State.after(case, schedule.commitment, schedule.quantities).starting(case)
    assert [own.initial_h for own in after.generators] == [1.5, 12]
    assert after.stores[0].initial_mwh == pytest.approx(20)


def test_the_checker_rejects_an_hours_ramp_in_half_an_hour():
    hourly = tiny_case([unit(ramp_up_mw=40), PEAKER], [40, 80])
    halved = replace(hourly, hours_per_day=1, _step_minutes=30)
    findings = check_schedule(halved, halved.scenarios[0], solve(hourly)).findings
    assert "unit 'G', hour 1: ramp up (18): 40 MW is above 20 MW" in findings
    assert "cost dispatch_usd: stated as 2400.00, but the schedule gives 1200.00" in findings


def test_a_window_keeps_the_length_of_a_day():
    case = tiny_case([unit()], [50] * 12, hours_per_day=2, _step_minutes=30)
    horizon = case.day(2, look_ahead_h=1)
    assert (case.days, horizon.days, horizon.hours_per_day) == (3, 1, 2)
    assert horizon.timeline == Timeline(steps=6, steps_per_day=4, step_minutes=30)
    assert (case.timeline.day_ends, horizon.timeline.day_ends) == ((4, 8, 12), (4, 6))


@pytest.mark.parametrize("hours", [1, 3])
def test_a_window_is_planned_simulated_studied_and_written_whole(hours, tmp_path):
    window = tiny_case([unit()], [50] * 4, hours_per_day=2).window(0, hours)
    assert compare_plans(window, reserves_mw=[], settings=EXACT).summary["objective"] == 1000 * hours
    assert simulate(window, truth="s1").prices["hour"].max() == hours
    assert run_study(window, reserves_mw=[0]).commitments["hour"].max() == hours
    write_case(window, tmp_path)
    assert read_case(tmp_path).hours_per_day == hours
