import contextlib
import csv
import gzip
import json
import random

import pytest

from sppy_isone import InputError, read_case, write_case
from sppy_isone.cli.main import main
from sppy_isone.importers.formats import read_foreign
from tests.importers.json_support import WRONG_VALUES, changed, imported, optimum, paths_in
from tests.support import shared

pytestmark = pytest.mark.filterwarnings("ignore::sppy_isone.notices.InputWarning")

MW, USD = "Production cost curve (MW)", "Production cost curve ($)"
UNIT = {"Bus": "A", MW: [10, 100], USD: [200, 2000], "Initial status (h)": 5, "Initial power (MW)": 50}
TINY = {"Parameters": {"Time horizon (h)": 2}, "Buses": {"A": {"Load (MW)": 50}}, "Generators": {"G": UNIT}}
G, LOAD = "Generators/G/", "Buses/A/Load (MW)"
OFF = {G + "Initial status (h)": -3, G + "Initial power (MW)": 0}
STORE = {"Bus": "A", "Maximum level (MWh)": 30, "Charge cost ($/MW)": 1, "Discharge cost ($/MW)": 2}
STORE |= {"Maximum charge rate (MW)": 20, "Maximum discharge rate (MW)": 20, "Charge efficiency": 0.5}
WIND = {"Bus": "A", "Type": "Profiled", "Maximum power (MW)": [30, 0], "Cost ($/MW)": 1}
RESERVE = {"Type": "Spinning", "Amount (MW)": 70, "Shortfall penalty ($/MW)": 5}
LINE = {"Source bus": "A", "Target bus": "B", "Susceptance (S)": 10}
TWO_BUSES = {LOAD: 0, "Buses/B/Load (MW)": 50}
TWO_LINES = TWO_BUSES | {"Transmission lines": {"1": LINE, "2": LINE | {"Emergency flow limit (MW)": 40}}}


def published(name):
    return shared(f"data/systems/unitcommitment-jl/{name}.json.gz")


@pytest.mark.parametrize(
    ("number", "prices"), [(1, [50, 50]), (2, [50, 60]), (3, [50, 70, 100]), (4, [50, 70, 90])]
)
def test_the_packages_price_tests(number, prices, tmp_path):
    case, out = str(tmp_path / "case"), tmp_path / "markets"
    assert main(["import", str(published(f"lmp_simple_test_{number}")), "--out", case]) == 0
    assert main(["simulate", "--case", case, "--truth", "s1", "--no-figures", "--out", str(out)]) == 0
    with open(out / "day1" / "prices.csv") as file:
        rows = list(csv.DictReader(file))
    for market in ("day_ahead", "real_time"):
        assert [float(row[f"{market}_usd_per_mwh"]) for row in rows] == pytest.approx(prices)


@pytest.mark.parametrize("name", ["case14", "case14-fixed-status", "case14-profiled"])
def test_published_files_have_one_optimum_by_two_methods(name):
    case = read_foreign(published(name)).case
    assert optimum(case) == pytest.approx(optimum(case, "ef"))


def test_a_file_with_no_initial_state_says_what_was_assumed():
    result = read_foreign(published("case118-initcond"))
    assert (result.case.hours, len(result.case.generators)) == (36, 54)
    assert any("no initial state" in text for text in result.log.assumptions)


@pytest.mark.parametrize(
    ("changes", "usd"),
    [
        ({}, 2000),
        ({LOAD: [50, 110]}, 3000 + 10 * 1000),
        ({LOAD: [50, 9], "Parameters": {"Time (h)": 2, "Power balance penalty ($/MW)": 100}}, 1000 + 9 * 100),
        ({G + MW: [10, [100, 40]], G + USD: [200, [2000, 800]]}, 1000 + 800 + 10 * 1000),
        ({G + USD: [[200, 100], [2000, 2800]]}, 1000 + 1300),
        ({G + MW: [10, 20, 100], G + USD: [200, 500, 600]}, 2 * (200 + 40 * 30)),
        (OFF | {G + "Startup delays (h)": [1, 3, 4], G + "Startup costs ($)": [1, 2, 3]}, 2002),
        (OFF | {LOAD: [0, 50], G + "Ramp up limit (MW)": 30}, 800 + 10 * 1000),
        (OFF | {G + "Startup limit (MW)": 5}, 200 + 40 * 1000 + 1000),
        (OFF | {G + "Minimum downtime (h)": 4}, 50 * 1000 + 1000),
        ({G + "Commitment status": [None, False], G + "Shutdown cost ($)": 7}, 1000 + 50 * 1000 + 7),
        ({"Generators/W": WIND | {"Maximum power (MW)": 50}, G + "Must run?": [True, False]}, 200 + 40 + 50),
        ({"Reserves/r": RESERVE, G + "Reserve eligibility": ["r"]}, 2000 + 2 * 20 * 5),
        ({"Reserves/Spinning (MW)": 70}, 2 * (600 + 20 * 1000)),
        ({"Reserves/f": {"Type": "flexiramp", "Amount (MW)": 0}}, 2000),
        ({"Price-sensitive loads/p": {"Bus": "A", "Demand (MW)": 10, "Revenue ($/MW)": [30, 5]}}, 1900),
        ({LOAD: [50, 110], "Storage units/S": STORE}, 1400 + 2000 + 20 * 1 + 10 * 2),
        ({LOAD: [50, -5]}, 1000 + 5 * 1000),
        ({"Notes": {"By": "someone"}, "Generators/W": WIND | {"Maximum power (MW)": 1e20}}, 100),
        (TWO_BUSES, 2000),
        (TWO_LINES, 2000),
        (TWO_LINES | {"Contingencies/c/Affected lines": ["1"]}, 2 * (800 + 10 * 1000)),
    ],
)
def test_costs_worked_by_hand(changes, usd, tmp_path):
    assert optimum(imported(tmp_path, changed(TINY, changes)).case) == pytest.approx(usd)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"Branches/1": LINE}, r"after version 0.4 \('Branches'\)"),
        (
            {"Parameters/Time horizon (h)": 4, G + MW: [[10, 10, 20, 20], 100], G + "Ramp up limit (MW)": 15},
            "between hours in startup_ramp_mw",
        ),
    ],
)
def test_what_a_case_cannot_state_is_refused(changes, message, tmp_path):
    with pytest.raises(InputError, match=message):
        imported(tmp_path, changed(TINY, changes))


def test_a_versioned_file_with_the_old_reserves_counts_only_units_that_say_so(tmp_path):
    changes = {"Reserves/Spinning (MW)": 9, "Generators/H": UNIT | {"Provides spinning reserves?": True}}
    for version, eligible in ((None, ()), ("0.2", ("H",))):
        case = imported(tmp_path, changed(TINY, changes | {"Parameters/Version": version})).case
        assert case.reserve_products[0].eligible == eligible


def scenario_folder(folder, *changes):
    for number, own in enumerate(changes, 1):
        (folder / f"s{number}.json.gz").write_bytes(gzip.compress(json.dumps(changed(TINY, own)).encode()))
    return folder


@pytest.mark.parametrize("method", ["lshaped", "ef", "ph"])
def test_a_folder_is_a_set_of_weighted_scenarios(method, tmp_path):
    calm = {"Generators/W": WIND | {"Maximum power (MW)": 0}, LOAD: [50, 110], G + USD: [400, 4000]}
    folder = scenario_folder(tmp_path, {"Generators/W": WIND, "Parameters/Scenario weight": 3}, calm)
    write_case(read_foreign(folder).case, tmp_path / "case")
    case = read_case(tmp_path / "case")
    assert [(scenario.name, scenario.probability) for scenario in case.scenarios] == [
        ("s1", 0.75),
        ("s2", 0.25),
    ]
    # Both pay the first scenario's 200 $/h at minimum output.
    calm_usd = 2 * 200 + (40 + 90) * 40 + 10 * 1000
    assert optimum(case, method) == pytest.approx(0.75 * (30 + 400 + 1000) + 0.25 * calm_usd)


def test_the_first_scenario_gives_what_is_decided_ahead_and_other_files_are_spare(tmp_path):
    starts = [OFF | {G + "Startup costs ($)": [usd], G + MW: [[10, 20], 100]} for usd in (7, 9)]
    cheap, dear = {G + USD: [[200, 400], 2000]}, {G + USD: [[400, 800], 4000]}
    (tmp_path / "solution.json").write_text('{"Is on": {}}')
    result = read_foreign(scenario_folder(tmp_path, starts[0] | cheap, starts[1] | dear))
    assert optimum(result.case) == pytest.approx(7 + 200 + 400 + (40 + 30) * (20 + 40) / 2)
    assert result.log.passed_over == ["files that are no scenario: 'solution.json'"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({G + "Ramp up limit (MW)": 5}, r"between scenarios in Ramp up limit \(MW\) \('G'\)"),
        ({"Generators/W": WIND}, "s2.json.gz, key Generators: 'W' is in only one of"),
        ({"Parameters/Time horizon (h)": 3}, "s2.json.gz.* not scenarios of one system"),
    ],
)
def test_scenarios_must_share_their_system(changes, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read_foreign(scenario_folder(tmp_path, {}, changes))


@pytest.mark.parametrize(
    ("name", "refused"),
    [("flex", "flexiramp"), ("sub-hourly", "Time step"), ("storage", "Minimum charge rate")],
)
def test_what_cannot_be_carried_is_refused_by_name_or_dropped(name, refused):
    with pytest.raises(InputError, match=refused):
        read_foreign(published(f"case14-{name}"))
    assert refused in read_foreign(published(f"case14-{name}"), drop_unsupported=True).case.description


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_wrong_value_anywhere_raises_nothing_but_an_input_error(tmp_path):
    parts = {
        "Generators/W": WIND,
        "Storage units/S": STORE,
        "Reserves/r": RESERVE,
        G + "Reserve eligibility": ["r"],
    }
    rng, system = (
        random.Random(0),
        changed(TINY, TWO_LINES | parts | {"Contingencies/c/Affected lines": ["1"]}),
    )
    for path in paths_in(system):
        for value in rng.sample(WRONG_VALUES, 4):
            with contextlib.suppress(InputError):
                assert imported(tmp_path, changed(system, {path: value})).case.hours == 2
