import contextlib
import csv
import json
import random

import pytest

from sppy_isone import InputError, read_case
from sppy_isone.cli.main import main
from sppy_isone.importers.formats import read_foreign
from tests.importers.egret_systems import (
    edge_system,
    egret_optimum,
    piecewise,
    polynomial,
    random_system,
    series,
)
from tests.importers.json_support import WRONG_VALUES, changed, imported, optimum, paths_in, saved
from tests.support import shared

pytestmark = pytest.mark.filterwarnings("ignore::sppy_isone.notices.InputWarning")

UNIT = {"generator_type": "thermal", "bus": "A", "p_min": 10, "p_max": 100, "p_cost": polynomial(0, 20)}
UNIT |= {"ramp_up_60min": 200, "ramp_down_60min": 200, "initial_status": 5, "initial_p_output": 50}
TINY = {
    "system": {"time_keys": ["1", "2"], "time_period_length_minutes": 60, "baseMVA": 100},
    "elements": {"bus": {"A": {}}, "generator": {"G": UNIT}, "load": {"L": {"bus": "A", "p_load": 50}}},
}
G = "elements/generator/G/"
STORE = {"bus": "A", "energy_capacity": 10, "max_charge_rate": 5, "max_discharge_rate": 5}


def published(table, file, column):
    with open(shared(table)) as rows:
        return next(float(row[column]) for row in csv.DictReader(rows) if row["file"] == file)


@pytest.mark.parametrize("name", ["9", "tc_3", "tc_4", "tc_9", "tc_10"])
def test_egrets_own_small_tests(name):
    file = f"egret/tiny_uc_{name}.json"
    case = read_foreign(shared(f"data/systems/{file}")).case
    assert optimum(case) == pytest.approx(
        published("data/systems/reference.csv", file, "best_cost"), rel=1e-6
    )


@pytest.mark.parametrize(("name", "method"), [("1", "ef"), ("2", "lshaped"), ("secure-2", "lshaped")])
def test_the_command_writes_a_case_with_egrets_optimum(name, method, tmp_path):
    file = f"egret-{name}.json"
    assert main(["import", str(shared(f"cases/made-up/{file}")), "--out", str(tmp_path)]) == 0
    expected = published("cases/made-up/optima.csv", file, "optimum_usd")
    assert optimum(read_case(tmp_path), method, gap=1e-6) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("seed", [0, 1, 9, 11])  # These take every branch that the first 12 take.
def test_random_systems_against_egret(seed, tmp_path):
    pytest.importorskip("egret")
    system = random_system(seed)
    assert optimum(imported(tmp_path, system).case) == pytest.approx(egret_optimum(system), rel=1e-6)


@pytest.mark.parametrize("seed", [3, 16, 17, 22, 191, 289])
def test_systems_at_the_edges_against_egret(seed, tmp_path):
    pytest.importorskip("egret")
    system = edge_system(seed)
    case = saved(imported(tmp_path, system).case, tmp_path)
    assert optimum(case) == pytest.approx(egret_optimum(system), rel=1e-6)


def test_spare_keys_and_values_are_named(tmp_path):
    changes = {G + "min_up_tme": 3, G + "p_max": series([100, 100, 5]), "elements/substation/S": {}}
    assert imported(tmp_path, changed(TINY, changes)).log.passed_over == [
        "the values after hour 2 of: 'elements.generator.G.p_max'",
        "keys: 'substation', 'min_up_tme' (did you mean 'min_up_time'?)",
    ]


def test_no_more_is_shed_at_a_bus_than_it_draws(tmp_path):
    # AB carries a third of what goes from A to C. Each MW "shed" at B would let 1 MW more through.
    branches = {
        name: {"from_bus": name[0], "to_bus": name[1], "reactance": 0.1} for name in ("AB", "BC", "AC")
    }
    changes = {
        "elements/bus": {bus: {} for bus in "ABC"},
        "elements/branch": branches,
        "elements/load/L/bus": "C",
    }
    changes |= {"elements/branch/AB/rating_long_term": 10, "system/load_mismatch_cost": 1000}
    assert optimum(imported(tmp_path, changed(TINY, changes)).case) == pytest.approx(
        2 * (30 * 20 + 20 * 1000)
    )


def test_outages_of_the_24_bus_system_are_carried():
    case = read_foreign(shared("data/systems/egret/test_scuc_masked.json")).case
    assert (len(case.zones), sum(line.contingency for line in case.lines)) == (24, 37)


@pytest.mark.parametrize(
    ("changes", "name"),
    [
        ({"system/regulation_up_requirement": series([0, 5])}, "regulation_up_requirement"),
        ({"elements/area/N/flexible_ramp_down_requirement": 5}, "flexible_ramp_down_requirement"),
        ({"system/time_period_length_minutes": 15}, "time_period_length_minutes of 15"),
        ({"elements/fuel_supply/F": {}, G + "fuel_supply": "F"}, "fuel supply, fuel_supply ('G')"),
        ({G + "aux_fuel_capable": True}, "dual fuel"),
        ({G + "startup_curve": [5], G + "min_down_time": 2}, "startup_curve"),
        ({G + "p_cost": polynomial(0, 20, 1), G + "p_max": series([100, 60])}, "shape changes"),
        ({G + "startup_capacity": series([20, 30])}, "between hours in startup_ramp_mw"),
        ({G + "initial_shutdown_capacity": 20}, "initial_shutdown_capacity"),
        ({"elements/storage/S": STORE | {"min_charge_rate": 1}}, "min_charge_rate ('S')"),
        ({"elements/storage/S": STORE | {"ramp_up_output_60min": 1}}, "ramp_up_output_60min"),
        ({"elements/security_constraint/C": {}}, "security constraints"),
    ],
)
def test_what_cannot_be_carried_is_refused_by_name_or_dropped_and_listed(changes, name, tmp_path):
    with pytest.raises(InputError, match="--drop-unsupported") as refusal:
        imported(tmp_path, changed(TINY, changes))
    assert name in str(refusal.value)
    assert name in imported(tmp_path, changed(TINY, changes), drop_unsupported=True).case.description


@pytest.mark.parametrize(
    "changes",
    [
        {G + "agc_capable": True, G + "ramp_agc": 3, "system/regulation_up_requirement": series([0, 0])},
        {G + "fuel_supply": "F", G + "startup_curve": [5]},
        {"elements/storage/S": STORE | {"min_charge_rate": 1, "in_service": False}},
        {"system/contingency_flow_violation_cost": 5},
        {"elements/load/M": {"bus": "A", "p_load": 9, "in_service": None}},
        {G + "p_max": 1e30, G + "startup_capacity": "inf"},
    ],
)
def test_fields_without_effect_are_no_reason_to_refuse(changes, tmp_path):
    assert optimum(imported(tmp_path, changed(TINY, changes)).case) == pytest.approx(2000)


def test_the_command_refuses_then_drops_and_inspect_warns(tmp_path, capsys):
    file, out = str(shared("data/systems/egret/tiny_uc_2.json")), tmp_path / "case"
    assert main(["import", file, "--out", str(out)]) == 2
    assert "fuel supply" in capsys.readouterr().err and not out.exists()
    assert main(["inspect", file]) == 0
    assert "'import' refuses, unless told to drop it: a limited fuel supply" in capsys.readouterr().out
    assert main(["import", file, "--out", str(out), "--drop-unsupported"]) == 0
    assert "left out: a limited fuel supply" in capsys.readouterr().out
    assert "Left out: a limited fuel supply" in read_case(out).description


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({G + "bus": "a"}, "generator.G.bus: there is no bus 'a' .did you mean 'A'"),
        ({G + "p_max": series([100])}, "G.p_max: it has 1 values for 2 hours"),
        ({G + "p_max": series([100, "x"])}, "G.p_max, hour 2: 'x' is not a finite number"),
        ({G + "p_cost": piecewise([[10, 0], [50, 900], [100, 950]])}, "unit 'G': its cost is not convex"),
        ({G + "p_cost": piecewise([[10, 0, 1]])}, r"G.p_cost.values\[0\]: it has 3 numbers, not 2"),
        ({"system/time_keys": None}, "no unit-commitment problem"),
        (
            {"system/time_keys": [0] * 90_000, "elements/bus": {str(n): {} for n in range(400)}},
            "over the limit",
        ),
    ],
)
def test_bad_input_is_refused_by_key(changes, message, tmp_path):
    with pytest.raises(InputError, match=f"day.json.*{message}"):
        imported(tmp_path, changed(TINY, changes))


def test_a_truncated_file_is_called_broken(tmp_path):
    text = json.dumps(TINY)
    for length in (0, 20, len(text) - 3):
        (tmp_path / "day.json").write_text(text[:length])
        with pytest.raises(InputError, match="not valid JSON"):
            read_foreign(tmp_path / "day.json")


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_wrong_value_anywhere_raises_nothing_but_an_input_error(tmp_path):
    rng, system = random.Random(0), random_system(4, hours=2)
    assert imported(tmp_path, system).case.hours == 2
    for path in paths_in(system):
        with contextlib.suppress(InputError):
            assert imported(tmp_path, changed(system, {path: rng.choice(WRONG_VALUES)})).case.hours == 2
