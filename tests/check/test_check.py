from dataclasses import replace

import numpy as np
import pytest

from sppy_isone.check import check_commitment, check_schedule, require_valid
from sppy_isone.errors import CheckError
from sppy_isone.system.equipment import DemandBid, Line
from tests.check.schedules import schedule
from tests.support import tiny_case, unit


def findings(day, output, reserve_mw=None, **changes):
    return check_schedule(day, day.scenarios[0], schedule(day, output, **changes), reserve_mw).findings


def alone(load, **changes):
    return tiny_case([unit(**{"a_usd_per_mwh": 0} | changes)], load)


def assert_only(found, *starts):
    assert len(found) == len(starts) and all(map(str.startswith, found, starts)), found


@pytest.mark.parametrize(
    ("changes", "good", "bad", "finding"),
    [
        ({"min_up_h": 2, "initial_h": -1}, [1, 1, 0], [1, 0, 0], "hour 2: minimum up time"),
        ({"min_up_h": 2.2, "initial_h": 1}, [1, 1, 0], [1, 0, 0], "hour 2: minimum up time"),
        ({"min_up_h": 48, "initial_h": -1}, [0, 1, 1], [0, 1, 0], "hour 3: minimum up time"),
        ({"min_down_h": 1.5}, [0, 0, 1], [1, 0, 1], "hour 3: minimum down time"),
        ({"min_down_h": 3, "initial_h": -2}, [0, 1, 1], [1, 1, 1], "hour 1: minimum down time"),
        ({"must_run": True}, [1, 1, 1], [1, 0, 1], "hour 2: must run"),
        ({"p_min_mw": 10}, [10, 0], [9, 0], "hour 1: minimum output"),
        ({"initial_mw": 50}, [100], [101], "hour 1: maximum output"),
        ({"ramp_up_mw": 20, "initial_mw": 50}, [70, 90], [71, 90], "hour 1: ramp up"),
        ({"ramp_up_mw": 20, "initial_h": -1}, [70, 90], [70, 91], "hour 2: ramp up"),
        ({"ramp_down_mw": 20, "initial_mw": 100}, [80, 60], [79, 60], "hour 1: ramp down"),
        ({"ramp_down_mw": 20}, [80, 60, 0], [80, 59, 0], "hour 2: ramp down"),
        ({"startup_ramp_mw": 30, "initial_h": -1}, [30, 99], [31, 99], "hour 1: start-up ramp"),
        ({"shutdown_ramp_mw": 30}, [30, 0, 99], [31, 0, 99], "hour 2: shut-down ramp"),
        ({"shutdown_ramp_mw": 30, "initial_mw": 31}, [30, 0], [0, 0], "hour 1: shut-down ramp"),
    ],
)
def test_each_rule_on_a_unit(changes, good, bad, finding):
    assert findings(alone(good, **changes), good) == []
    assert_only(findings(alone(bad, **changes), bad), f"unit 'G', {finding}")


def test_a_unit_that_is_off_gives_nothing():
    assert_only(findings(alone([5]), [5], on=[0]), "unit 'G', hour 1: maximum output")


@pytest.mark.parametrize(
    ("changes", "on", "finding"),
    [
        ({"startup_min_mw": 30}, [1, 1, 0], None),
        ({"startup_min_mw": 31}, [1, 1, 1], "hour 1: least output in the first hour on"),
        ({"shutdown_min_mw": 40}, [1, 1, 0], None),
        ({"shutdown_min_mw": 40}, [1, 0, 0], "hour 2: least output before a stop"),
        ({"shutdown_min_mw": 40, "shutdown_ramp_mw": 35}, [1, 1, 0], "hour 3: least output before a stop"),
        ({"startup_min_mw": 30, "shutdown_ramp_mw": 20}, [1, 0, 0], "hour 2: shut-down ramp"),
        ({"shutdown_min_mw": 40, "initial_h": 1, "initial_mw": 5}, [0, 0, 0], "hour 1: least output before"),
        ({"shutdown_min_mw": 40, "initial_h": 1, "initial_mw": None}, [0, 0, 0], None),
    ],
)
def test_a_commitment_must_allow_the_least_outputs_at_starts_and_stops(changes, on, finding):
    day = alone([0] * 3, **{"initial_h": -1, "startup_ramp_mw": 30, "ramp_up_mw": 10} | changes)
    found = check_commitment(day, np.array([on]))
    assert [finding in text for text in found] == ([True] if finding else [])


def test_a_commitment_alone():
    day = alone([0] * 3, initial_mw=100, ramp_down_mw=35, shutdown_ramp_mw=30, min_down_h=2)
    assert check_commitment(day, np.array([[1, 1, 0]])) == []
    assert_only(check_commitment(day, np.array([[1, 0, 0]])), "unit 'G', hour 2: shut-down ramp")
    assert_only(check_commitment(day, np.array([[1, 0.4, 1]])), "unit 'G', hour 2: binary status")
    assert_only(check_commitment(day, np.array([[1, 1]])), "commitment has the shape (1, 2)")
    stuck = alone([0], p_min_mw=10, startup_ramp_mw=5, initial_h=-1, min_down_h=2)
    found = check_commitment(stuck, np.array([[1]]))
    assert_only(found, "unit 'G', hour 1: minimum down time", "unit 'G', hour 1: start-up ramp")


def test_one_corrupted_megawatt_is_rejected_and_solver_noise_is_not():
    day = alone([30_000, 30_000], p_max_mw=40_000)
    require_valid(day, day.scenarios[0], schedule(day, [30_000, 30_000.00005]))
    with pytest.raises(CheckError, match=r"scenario 's1'.*zone 'A', hour 2: power balance"):
        require_valid(day, day.scenarios[0], schedule(day, [30_000, 30_001]))


def test_values_that_cannot_be_compared_are_findings():
    assert_only(findings(alone([5]), [np.nan], on=[1]), "output_mw is not finite")
    assert_only(findings(alone([5, 5]), [5, 5], shed_mw=[[0]]), "shed_mw has the shape")
    assert_only(findings(alone([5]), [5], dispatch_usd=np.nan), "cost dispatch_usd")


def test_slack_balances_at_the_penalty_unless_the_balance_is_hard():
    day = alone([12, -3])
    slack = {"shed_mw": [[2, 0]], "surplus_mw": [[0, 3]], "penalty_usd": 5000}
    assert findings(day, [10, 0], **slack) == []
    found = findings(replace(day, hard_balance=True), [10, 0], **slack)
    assert_only(found, "zone 'A', hour 1: shed load under a hard", "zone 'A', hour 2: surplus under a hard")
    found = findings(alone([10]), [11], shed_mw=[[-1]], penalty_usd=-1000)
    assert_only(found, "zone 'A', hour 1: shed load (14)")


def test_only_curtailable_wind_is_curtailed():
    day = alone([-5])
    assert_only(findings(day, [0], curtailed_mw=[[5]]), "zone 'A', hour 1: curtailment")
    day = day.only(replace(day.scenarios[0], curtailable_mw=np.array([[5.0]])))
    assert findings(day, [0], curtailed_mw=[[5]]) == []
    assert_only(findings(day, [1], curtailed_mw=[[6]]), "zone 'A', hour 1: curtailment")


def test_a_bid_is_served_up_to_its_size():
    day = replace(alone([10, 10]), demand_bids=(DemandBid("A", 2, 4, 30),))
    assert findings(day, [10, 14], bid_served_mw=[4], bid_value_usd=120) == []
    assert_only(findings(day, [10, 15], bid_served_mw=[5], bid_value_usd=150), "zone 'A', hour 2: demand bid")
    assert_only(findings(day, [10, 14], bid_served_mw=[4]), "cost bid_value_usd")


@pytest.mark.parametrize(
    ("reactance_pu", "limit_mw", "flows", "expected"),
    [
        (0.1, 50, [-25, 25], []),
        (0.1, 24, [-25, 25], ["line 'L', hour 1: line limit"]),
        (0.1, 50, [-30, 20], ["line 'L', hour 1: flow against angles", "line 'M', hour 1: flow against"]),
        (1e-12, 50, [-30, 20], ["line 'L', hour 1: flow against angles", "line 'M', hour 1: flow against"]),
        (16.0, 50, [-25, 25], ["zone 'B', hour 1: angle bound"]),
    ],
)
def test_each_rule_on_the_network(reactance_pu, limit_mw, flows, expected):
    lines = [Line("L", "B", "A", reactance_pu, limit_mw), Line("M", "A", "B", reactance_pu, 50)]
    day = tiny_case([unit(a_usd_per_mwh=0)], [[0], [50]], zones=("A", "B"), lines=lines)
    assert_only(findings(day, [50], flow_mw=np.c_[flows]), *expected)


@pytest.mark.parametrize(
    ("changes", "output", "spare_mw"),
    [
        ({}, [40], 60),
        ({"ramp_up_mw": 20, "initial_mw": 30}, [40], 10),
        ({"startup_ramp_mw": 45, "ramp_up_mw": 1, "initial_h": -1}, [40], 5),
    ],
)
def test_reserve_is_what_the_ramps_allow(changes, output, spare_mw):
    day = alone(output, **changes)
    assert findings(replace(day, spinning_reserve_mw=(spare_mw,)), output, spare_mw) == []
    assert_only(findings(day, output, spare_mw + 1), "system, hour 1: available power")
    found = findings(replace(day, spinning_reserve_mw=(spare_mw + 1,)), output)
    assert_only(found, "system, hour 1: spinning reserve")


def test_a_unit_about_to_stop_holds_reserve_only_up_to_its_shut_down_ramp():
    day = alone([40, 0], shutdown_ramp_mw=43)
    assert findings(replace(day, spinning_reserve_mw=(3, 0)), [40, 0]) == []
    assert_only(findings(replace(day, spinning_reserve_mw=(4, 0)), [40, 0]), "system, hour 1: spinning")


STARTS = {"hot_start_usd": 10, "cold_start_usd": 100, "cold_after_h": 3}


@pytest.mark.parametrize(
    ("changes", "output", "field", "usd"),
    [
        (STARTS | {"initial_h": -2}, [1, 0, 0, 1], "start_up_usd", 20),
        (STARTS | {"initial_h": -2}, [0, 1, 0, 0, 0, 1], "start_up_usd", 200),
        (STARTS | {"cold_after_h": 0}, [0, 1], "start_up_usd", 100),
        ({"start_costs": ((2, 1), (3, 10), (9, 100)), "initial_h": -8}, [1, 0, 1], "start_up_usd", 11),
        ({"no_load_usd_per_h": 7}, [1, 0, 1], "no_load_usd", 14),
        ({"shutdown_usd": 7}, [0, 1, 0], "shutdown_usd", 14),
        # Two chords of p², through 20, 60 and 100 MW, give 400, 2,000 and 6,800.
        ({"p_min_mw": 20, "a_usd_per_mwh": 2, "b_usd_per_mw2h": 1}, [20, 40, 80, 0], "dispatch_usd", 9480),
        ({"p_min_mw": 100, "b_usd_per_mw2h": 1}, [100], "dispatch_usd", 10_000),
        ({"cost_points": ((0, 50), (10, 150), (100, 1950))}, [5, 0, 20], "dispatch_usd", 450),
    ],
)
def test_each_cost_is_worked_out_again(changes, output, field, usd):
    day = replace(alone(output, **changes), cost_segments=2)
    assert findings(day, output, **{field: usd}) == []
    assert_only(findings(day, output, **{field: usd + 0.02}), f"cost {field}")
