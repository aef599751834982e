"""One tiny case for each rule of format 2, with its answer written out, and a breach that the checker
finds.
"""

import math
from dataclasses import replace

import numpy as np
import pytest

from sppy_isone import Area, InputWarning, Interface, Line, Link, Plant, ReserveProduct, Settings, Store
from sppy_isone.casefiles.folder import checked_case
from sppy_isone.check import check_schedule
from sppy_isone.commitment.commit import commit_deterministic, commit_stochastic
from sppy_isone.commitment.dispatch import dispatch
from sppy_isone.errors import InfeasibleError
from sppy_isone.system.state import State
from tests.support import tiny_case, unit

NAN = math.nan
CHEAP, DEAR = unit("cheap"), unit("dear", p_max_mw=500, a_usd_per_mwh=100)
FAR = replace(DEAR, zone="B")


def solve(case, formulation="tight"):
    settings = Settings(method="ef" if formulation == "paper" else "lshaped", gap=0, formulation=formulation)
    return dispatch(case, commit_stochastic(checked_case(case), settings).commitment, case.scenarios[0])


def with_store(load=(50, 150), **changes):
    """The cheap unit has 50 MW to spare in hour 1, and is 50 MW short in hour 2."""
    fields = {
        "name": "S",
        "zone": "A",
        "max_charge_mw": 50,
        "max_discharge_mw": 50,
        "max_mwh": 100,
        "initial_mwh": 0,
    }
    return tiny_case([CHEAP, DEAR], load, stores=(Store(**fields | changes),))


def with_plant(**changes):
    return tiny_case(
        [CHEAP, DEAR], [50, 50], plants=(Plant(**{"name": "P", "zone": "A", "p_max_mw": 30} | changes),)
    )


def with_unit(hourly=None, load=(80, 80, 80), **changes):
    series = {("generators", "cheap", column): values for column, values in (hourly or {}).items()}
    return tiny_case([unit("cheap", **changes), DEAR], load, hourly=series)


def with_reserve(*products, cheap=None, load=(100,), **more):
    """Only the cheap unit may hold reserve, unless a product says otherwise."""
    made = tuple(
        ReserveProduct(**{"name": f"R{n}", "eligible": ("cheap",)} | own) for n, own in enumerate(products)
    )
    return tiny_case([unit("cheap", **cheap or {}), DEAR], load, reserve_products=made, **more)


def with_lines(first=None, second=None, **more):
    """Two equal lines from the cheap unit to 100 MW of load."""
    lines = [
        replace(Line(name, "A", "B", 0.1, 100), **own or {}) for name, own in (("L", first), ("M", second))
    ]
    return tiny_case([CHEAP, FAR], [[0], [100]], zones="AB", lines=lines, **more)


def with_link(**changes):
    link = Link(**{"name": "K", "from_zone": "A", "to_zone": "B", "min_mw": -100, "max_mw": 100} | changes)
    return tiny_case([CHEAP, FAR], [[0], [50]], zones="AB", links=(link,))


def with_interface(**fields):
    return with_lines(interfaces=(Interface(name="I", **fields),))


def plant_by_hour(column, values, **changes):
    case = with_plant(**changes)
    return case.only(replace(case.scenarios[0], hourly={("plants", "P", column): values}))


BATTERY = with_store().stores[0]
WIND = with_plant().plants[0]
UP_20 = {"requirement_mw": 20}
DOWN_20 = {"requirement_mw": 20, "direction": "down"}

# A rule's case, its cost, the same case without the rule, and what the checker says of that one's schedule.
RULES = {
    "charge limit": (with_store(max_charge_mw=20), 6400, with_store(), "hour 1: charge"),
    "discharge limit": (with_store(max_discharge_mw=10), 7200, with_store(), "hour 2: discharge"),
    "most energy": (with_store(max_mwh=30), 5600, with_store(), "hour 1: most energy"),
    "least energy": (
        with_store(initial_mwh=80, min_mwh=60, end="free"),
        4400,
        with_store(initial_mwh=80, end="free"),
        "least energy",
    ),
    "charge efficiency": (with_store(charge_efficiency=0.8), 5000, with_store(), "hour 1: energy balance"),
    "discharge efficiency": (
        with_store(discharge_efficiency=0.5),
        6500,
        with_store(),
        "hour 2: energy balance",
    ),
    "standing loss": (with_store(loss_per_h=0.1), 4500, with_store(), "hour 2: energy balance"),
    "inflow": (
        with_store(max_charge_mw=0, inflow_mw=10),
        6000,
        with_store(max_charge_mw=0, inflow_mw=25),
        "energy balance",
    ),
    "spill cost": (
        with_store(max_charge_mw=0, max_mwh=0, inflow_mw=60, spill_usd_per_mwh=3),
        2060,
        with_store(max_charge_mw=0, max_mwh=0, inflow_mw=60),
        "cost dispatch_usd",
    ),
    "store's costs": (
        with_store(charge_usd_per_mwh=1, discharge_usd_per_mwh=2),
        4150,
        with_store(),
        "cost dispatch_usd",
    ),
    "end at least": (with_store(end_mwh=30), 7000, with_store(), "at_least end"),
    "end as it began": (
        with_store(initial_mwh=50),
        4000,
        with_store(initial_mwh=50, end="free"),
        "at_least end",
    ),
    "cyclic end": (
        with_store((150, 50), initial_mwh=None, end="cyclic"),
        4000,
        with_store((150, 50), initial_mwh=90, end="free"),
        "energy balance",
    ),
    "cyclic from a level": (
        with_store((150, 50), initial_mwh=20, end="cyclic"),
        6400,
        with_store((150, 50), initial_mwh=20, end="free"),
        "cyclic end",
    ),
    "plant's rating": (with_plant(), 800, with_plant(p_max_mw=40), "most output"),
    "plant's most by hour": (plant_by_hour("p_max_mw", [10, NAN]), 1200, with_plant(), "hour 1: most output"),
    "plant's least by hour": (
        plant_by_hour("p_min_mw", [0, 10], usd_per_mwh=50),
        2300,
        with_plant(usd_per_mwh=50),
        "hour 2: least output",
    ),
    "plant's negative cost": (with_plant(usd_per_mwh=-5), 500, with_plant(), "cost dispatch_usd"),
    "plant as a load": (
        with_plant(p_min_mw=-10, p_max_mw=0, usd_per_mwh=50),
        1400,
        with_plant(p_min_mw=-20, p_max_mw=0, usd_per_mwh=50),
        "least output",
    ),
    "derating": (with_unit({"p_max_mw": [NAN, 50, NAN]}), 7200, with_unit(), "hour 2: maximum output"),
    "derating and ramps": (
        with_unit({"p_max_mw": [NAN, 50, NAN]}, ramp_up_mw=10, ramp_down_mw=10, initial_mw=60),
        10_400,
        with_unit({"p_max_mw": [NAN, 50, NAN]}, initial_mw=60),
        "ramp down",
    ),
    "minimum by hour": (
        with_unit({"p_min_mw": [NAN, 90, NAN]}),
        11_200,
        with_unit(),
        "hour 2: minimum output",
    ),
    "cost by hour": (with_unit({"a_usd_per_mwh": [NAN, 30, NAN]}), 5600, with_unit(), "cost dispatch_usd"),
    "cost factor": (with_unit({"cost_factor": [2, NAN, 0.5]}), 5600, with_unit(), "cost dispatch_usd"),
    "no-load cost by hour": (
        with_unit({"no_load_usd_per_h": [7, NAN, NAN]}),
        4807,
        with_unit(),
        "cost no_load_usd",
    ),
    "outage": (with_unit({"in_service": [1, 0, 1]}), 11_200, with_unit(), "hour 2: outage"),
    "outage by derating": (
        with_unit({"p_max_mw": [NAN, 0, NAN]}, p_min_mw=10),
        11_200,
        with_unit(p_min_mw=10),
        "hour 2: outage",
    ),
    "outage wins": (
        with_unit(
            {"in_service": [1, 0, 1]},
            min_up_h=9,
            min_down_h=2,
            initial_h=1,
            shutdown_ramp_mw=5,
            must_run=True,
        ),
        17_600,
        with_unit({"in_service": [1, 0, 1]}),
        "hour 3: minimum down time",
    ),
    "forced off": (
        with_unit({"forced_status": [NAN, 0, NAN]}, shutdown_ramp_mw=30),
        15_200,
        with_unit(),
        "hour 2: forced status",
    ),
    "forced on": (
        with_unit({"forced_status": [NAN, 1, NAN]}, (0, 0, 0), no_load_usd_per_h=9),
        9,
        with_unit(None, (0, 0, 0), no_load_usd_per_h=9),
        "hour 2: forced status",
    ),
    "unknown initial output": (
        with_unit(None, (80, 100), ramp_up_mw=5, initial_mw=None),
        4800,
        with_unit(None, (80, 100)),
        "hour 2: ramp up",
    ),
    "up reserve": (with_reserve(UP_20), 3600, with_reserve({"requirement_mw": 5}), "requirement"),
    "shortfall": (
        with_reserve(UP_20 | {"shortfall_usd_per_mwh": 30}),
        2600,
        with_reserve(UP_20 | {"shortfall_usd_per_mwh": 1}),
        "cost penalty_usd",
    ),
    "shared room": (
        with_reserve(UP_20, UP_20),
        5200,
        with_reserve(UP_20, UP_20, cheap={"p_max_mw": 120}),
        "room for up reserve",
    ),
    "down reserve": (
        with_reserve(DOWN_20 | {"eligible": ("dear",)}),
        3600,
        with_reserve(DOWN_20 | {"eligible": ("dear",), "shortfall_usd_per_mwh": 0}),
        "requirement",
    ),
    "room for down reserve": (
        with_reserve(DOWN_20 | {"shortfall_usd_per_mwh": 10}, cheap={"p_min_mw": 95}),
        2150,
        with_reserve(DOWN_20 | {"shortfall_usd_per_mwh": 10}),
        "room for down reserve",
    ),
    "response time": (
        with_reserve(
            UP_20 | {"response_min": 10, "shortfall_usd_per_mwh": 7},
            cheap={"ramp_up_mw": 90, "initial_mw": 50},
            load=(50,),
        ),
        1035,
        with_reserve(
            UP_20 | {"shortfall_usd_per_mwh": 7}, cheap={"ramp_up_mw": 90, "initial_mw": 50}, load=(50,)
        ),
        "up reserve within 10 minutes",
    ),
    "plant's reserve": (
        with_reserve(UP_20 | {"eligible": ("P",)}, plants=(WIND,)),
        1800,
        with_reserve(UP_20 | {"eligible": ("P",)}, plants=(replace(WIND, p_max_mw=50),)),
        "with up reserve",
    ),
    "line out of service": (
        with_lines({"in_service": False}, {"limit_mw": 70}),
        4400,
        with_lines(),
        "flow against angles",
    ),
    "tap": (with_lines({"tap_ratio": 3}, {"limit_mw": 60}), 3600, with_lines(), "flow against angles"),
    "phase shift": (
        with_lines({"phase_shift_deg": math.degrees(0.04)}, {"limit_mw": 60}),
        3600,
        with_lines(),
        "flow against angles",
    ),
    "soft limit": (
        with_lines({"limit_mw": 30, "overload_usd_per_mwh": 10}),
        2200,
        with_lines(),
        "line limit",
    ),
    "N-1": (with_lines({"contingency": True}, {"limit_mw": 70}), 4400, with_lines(), "limit after an outage"),
    "emergency limit": (
        with_lines({"contingency": True}, {"limit_mw": 70, "emergency_limit_mw": 90}),
        2800,
        with_lines(),
        "limit after an outage",
    ),
    "soft emergency limit": (
        with_lines({"contingency": True}, {"emergency_limit_mw": 70, "emergency_overload_usd_per_mwh": 10}),
        2300,
        with_lines(),
        "limit after an outage",
    ),
    "interface": (
        with_interface(lines=("L", "M"), max_mw=60),
        5200,
        with_interface(lines=("L", "M")),
        "most flow",
    ),
    "reversed interface": (
        with_interface(reversed_lines=("L",), min_mw=-40),
        3600,
        with_interface(reversed_lines=("L",)),
        "least flow",
    ),
    "soft interface": (
        with_interface(lines=("L",), max_mw=20, overload_usd_per_mwh=5),
        2150,
        with_interface(lines=("L",)),
        "most flow",
    ),
    "link's limit": (with_link(max_mw=30), 2600, with_link(), "most flow"),
    "link's least flow": (
        with_link(from_zone="B", to_zone="A", min_mw=-10),
        4200,
        with_link(from_zone="B", to_zone="A"),
        "least flow",
    ),
    "link's losses": (with_link(min_mw=0, efficiency=0.8), 1250, with_link(), "power balance"),
    "link's cost": (with_link(usd_per_mwh=2), 1100, with_link(), "cost dispatch_usd"),
}


@pytest.mark.filterwarnings("ignore::sppy_isone.InputWarning")
@pytest.mark.parametrize("rule", RULES)
def test_each_rule(rule):
    case, cost_usd, without, finding = RULES[rule]
    for formulation in ("tight", "paper"):
        assert solve(case, formulation).objective_usd == pytest.approx(cost_usd)
    findings = check_schedule(case, case.scenarios[0], solve(without)).findings
    assert any(finding in text for text in findings), findings


@pytest.mark.parametrize(
    ("direction", "changes", "finding"),
    [
        ("up", {"max_discharge_mw": 10}, "room for up reserve"),
        ("up", {"min_mwh": 40}, "least energy, with up reserve"),
        ("down", {"max_charge_mw": 10}, "room for down reserve"),
        ("down", {"max_mwh": 60}, "most energy, with down reserve"),
    ],
)
def test_a_store_holds_reserve_within_its_power_and_an_hour_of_energy(direction, changes, finding):
    product = {"requirement_mw": 20, "direction": direction, "eligible": ("S",), "shortfall_usd_per_mwh": 7}
    roomy = replace(BATTERY, initial_mwh=50, end="cyclic")
    case = with_reserve(product, stores=(replace(roomy, **changes),))
    assert solve(case).objective_usd == pytest.approx(2000 + 10 * 7)
    findings = check_schedule(case, case.scenarios[0], solve(with_reserve(product, stores=(roomy,)))).findings
    assert any(finding in text for text in findings), findings


def test_reserve_is_held_in_its_area_and_has_a_price():
    product = ReserveProduct(name="R", requirement_mw=20, areas=("West",))
    case = with_lines(areas=(Area(name="West", zones=("A",)),), reserve_products=(product,))
    schedule = solve(case)
    assert (schedule.objective_usd, schedule.reserve_usd_per_mwh.tolist()) == (3600, [[80]])
    assert solve(replace(case, reserve_products=(replace(product, areas=()),))).objective_usd == 2000


def test_the_deterministic_reserve_counts_plants_and_lies_above_the_products():
    case = tiny_case(
        [CHEAP], [100], plants=(WIND,), reserve_products=(ReserveProduct(name="R", requirement_mw=20),)
    )
    assert commit_deterministic(case, 10, Settings()).objective == pytest.approx(1400)
    with pytest.raises(InfeasibleError):
        commit_deterministic(case, 11, Settings())


def test_an_outage_that_splits_the_network_is_skipped_with_a_note():
    case = with_lines({"contingency": True}, {"in_service": False})
    with pytest.warns(InputWarning, match="outage of line 'L' is skipped"):
        assert solve(case).objective_usd == 2000


def test_an_hour_that_charges_and_discharges_is_noted():
    case = with_store((-20,), max_mwh=0, charge_efficiency=0.5)
    with pytest.warns(InputWarning, match="both charges and discharges.* store 'S', hour 1"):
        assert "store 'S', hour 1" in commit_stochastic(case, Settings(method="lshaped")).notes[0]


@pytest.mark.parametrize("method", ["lshaped", "ef", "ph"])
def test_a_case_with_nothing_to_commit(method):
    case = checked_case(tiny_case([], [20], [40], plants=(replace(WIND, usd_per_mwh=10),)))
    solution = commit_stochastic(case, Settings(method=method))
    assert (solution.objective, solution.bound, solution.status) == (5250, 5250, "converged")


def test_a_stores_charge_crosses_midnight_and_its_target_stays():
    case = replace(
        with_store((50, 50, 150, 150), initial_mwh=10, max_charge_mw=0, inflow_mw=60, max_discharge_mw=50),
        hours_per_day=2,
    )
    first = solve(case.day(1))
    state = State.after(case.day(1), first.commitment, first.quantities | {"stored_mwh": np.array([[30.0]])})
    store = state.starting(case.day(2)).stores[0]
    assert (store.initial_mwh, store.end_mwh) == (30, 10)
    assert state != State.at_start(case.day(1))


def test_a_derating_after_midnight_overrides_the_ramp():
    case = replace(
        with_unit({"p_max_mw": [NAN, 20]}, (80, 80), ramp_down_mw=5, initial_mw=80, must_run=True),
        hours_per_day=1,
    )
    first = solve(case.day(1))
    second = solve(State.after(case.day(1), first.commitment, first.quantities).starting(case.day(2)))
    assert (first.output_mw[0, 0], second.output_mw[0, 0]) == (80, 20)
