"""Format 2 as a user types it, and what is said of mistakes in it."""

import math
from dataclasses import replace

import numpy as np
import pytest

from sppy_isone import InputError, InputWarning, Plant, read_case, write_case
from sppy_isone.system.equipment import KINDS
from tests.support import tiny_case, unit

FILES = {
    "lines.csv": "name,from_zone,to_zone,reactance_pu,limit_mw,contingency\nL,A,B,0.1,50,yes\nM,A,B,0.1,,\n",
    "plants.csv": "name,zone,fuel,p_max_mw\nWind,A,wind,40\n",
    "plants_hourly.csv": "scenario,name,hour,p_min_mw,p_max_mw\n,Wind,1,5,30\ns2,Wind,1,,20\ns2,Wind,2,,10\n",
    "generators_hourly.csv": "name,hour,in_service,forced_status\nG,2,0,\n",
    "stores.csv": (
        "name,zone,max_charge_mw,max_discharge_mw,max_mwh,initial_mwh,end,end_mwh\nS,B,5,5,20,10,At least,\n"
    ),
    "links.csv": "name,from_zone,to_zone,min_mw,max_mw\nK,A,B,-9,9\n",
    "interfaces.csv": "name,lines,min_mw,max_mw\nI,L; m,-inf,70\n",
    "areas.csv": "name,zones\nAll,A;B\n",
    "reserve_products.csv": "name,direction,requirement_mw,areas,eligible\nSpin,up,5,All,gas;S\n",
}


@pytest.fixture
def folder(tmp_path):
    case = tiny_case(
        [unit(min_up_h=11)], np.ones((2, 2)), np.ones((2, 2)), zones=("A", "B"), angle_bounds=False
    )
    write_case(case, tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return tmp_path


@pytest.mark.filterwarnings("error")
def test_the_tables_are_read(folder):
    case = read_case(folder)
    assert [case.values("plants", "p_max_mw", s).tolist() for s in case.scenarios] == [[[30, 40]], [[20, 10]]]
    assert case.values("generators", "in_service").tolist() == [[1, 0]]
    assert [(line.limit_mw, line.contingency) for line in case.lines] == [(50, True), (math.inf, False)]
    assert (case.interfaces[0].lines, case.interfaces[0].min_mw) == (("L", "M"), -math.inf)
    assert (case.stores[0].end, case.reserve_products[0].eligible) == ("at_least", ("gas", "S"))


@pytest.mark.filterwarnings("error")
def test_eligible_names_and_fuels_may_be_in_any_letter_case(folder):
    (folder / "reserve_products.csv").write_text(
        FILES["reserve_products.csv"].replace("All,gas;S", "ALL,Gas;s")
    )
    assert read_case(folder).reserve_products[0].eligible == ("gas", "S")


def test_a_fuel_that_is_passed_over_for_its_letter_case_is_named(folder):
    (folder / "plants.csv").write_text(FILES["plants.csv"].replace("wind", "GAS"))
    with pytest.warns(InputWarning, match="'Spin' may not be held by the fuel 'GAS'"):
        assert read_case(folder).reserve_products[0].eligible == ("gas", "S")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("heading", "cell"),
    [("", "92.5%"), ("", '"92,5 %"'), ("", "0.925"), (" (%)", "92.5"), (" (%)", "92.5%")],
)
def test_a_fraction_may_be_a_percentage(folder, heading, cell):
    stores = FILES["stores.csv"].replace("end_mwh\n", f"charge_efficiency{heading}\n")
    (folder / "stores.csv").write_text(stores.replace("least,", f"least,{cell}"))
    (folder / "links_hourly.csv").write_text(f"name,hour,min_mw,efficiency{heading}\nK,2,0,{cell}\n")
    case = read_case(folder)
    assert case.stores[0].charge_efficiency == 0.925
    assert case.values("links", "efficiency").tolist() == [[1, 0.925]]


@pytest.mark.parametrize(
    ("file", "text", "column", "values", "note"),
    [
        (
            "plants",
            "p_max_mw\nWind,1,NA\nWind,2,9",
            "p_max_mw",
            [40, 9],
            "row 2, .*'NA' and the like count as",
        ),
        ("plants", "p_max_mw\nWind,00:00,8\nWind,01:00,9", "p_max_mw", [8, 9], "00:00 is hour 1"),
        ("plants", "usd_per_mwh\nWind,1,3\nWind,2,-999", "usd_per_mwh", [3, -999], "row 3, .*like a code"),
        ("stores", "loss_per_h (%)\nS,1,0.02", "loss_per_h", [0.02, 0], "0.02 is read as 2%"),
    ],
)
def test_what_is_assumed_of_values_by_hour_is_told(folder, file, text, column, values, note):
    (folder / f"{file}_hourly.csv").write_text(f"name,hour,{text}\n")
    with pytest.warns(InputWarning, match=note):
        assert read_case(folder).values(file, column).tolist() == [values]


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("plants.csv", "Wind,A", "Wind,Z", "plants.csv, row 2, column zone: 'Z' is not in the zones"),
        (
            "plants_hourly.csv",
            ",,10",
            ",,45",
            "row 4, column p_max_mw: .*hour 2: p_max_mw is 45, above the 40",
        ),
        (
            "plants_hourly.csv",
            ",,20",
            ",,2",
            r"row 2, column p_min_mw: .*'s2', hour 1: p_min_mw \(5\) is above",
        ),
        (
            "plants_hourly.csv",
            "s2,Wind,2",
            "s2,Wind,1",
            "row 4, column p_max_mw: .* already has a value, in row 3",
        ),
        (
            "plants_hourly.csv",
            "s2,Wind,2",
            "s9,Wind,2",
            "row 4, column scenario: 's9' is not in the scenarios",
        ),
        ("plants_hourly.csv", "Wind,2", "Wind,3", "row 4, column hour: 3 is past the case's last hour"),
        ("plants_hourly.csv", ",,10", ",,10%", "row 4, column p_max_mw: '10%' is a percentage"),
        (
            "generators_hourly.csv",
            "G,2,",
            "G,01:00,",
            "row 2, column hour: '01:00' may be the start or the end",
        ),
        ("plants_hourly.csv", ",,10", ",,lots", "row 4, column p_max_mw: 'lots' is not a finite number"),
        (
            "generators_hourly.csv",
            "G,2,0,",
            "G,1,,0",
            "row 2, column forced_status: .* forced off, against .* up time",
        ),
        (
            "generators_hourly.csv",
            "G,2,0,",
            "G,2,0,1",
            "row 2, column forced_status: .* forced on, against an outage",
        ),
        (
            "generators_hourly.csv",
            "name,hour,in_service,forced_status\n",
            "scenario,name,hour,in_service,forced_status\ns1,",
            "row 2, column in_service: .* not by scenario",
        ),
        ("stores.csv", "S,B", "G,B", "stores.csv, row 2, column name: store 'G': a unit has the same name"),
        ("stores.csv", "20,10", "20,30", r"row 2, column initial_mwh: .* above max_mwh \(20\)"),
        ("stores.csv", "20,10", "20,", "row 2, column initial_mwh: store 'S': it needs initial_mwh"),
        ("stores.csv", "At least,", "full,", "row 2, column end: .* choose from at_least, cyclic, free"),
        (
            "stores.csv",
            "10,At least,",
            "1,,19",
            "row 2, column end: .* must hold 19 MWh after hour 2, but can hold at most 11",
        ),
        ("links.csv", "-9,9", "10,9", r"links.csv, row 2, column min_mw: link 'K': min_mw \(10\) is above"),
        (
            "interfaces.csv",
            "L; m",
            "L;X",
            "interfaces.csv, row 2, column lines: .* 'X' is not among the lines",
        ),
        ("areas.csv", "A;B", "A;C", "areas.csv, row 2, column zones: area 'All': zones 'C' is not among"),
        ("reserve_products.csv", "gas;S", "gass", "row 2, column eligible: .*did you mean 'gas'"),
        ("reserve_products.csv", "up,5", "up,-5", "row 2, column requirement_mw: .* at least 0"),
    ],
    ids=lambda value: value[:20],
)
def test_a_mistake_is_named_by_file_row_and_cause(folder, file, old, new, message):
    (folder / file).write_text(FILES[file].replace(old, new))
    with pytest.raises(InputError, match=message) as refusal:
        read_case(folder)
    assert file in str(refusal.value)


@pytest.mark.parametrize(
    ("hourly", "message"),
    [
        ({("plants", "Wnd", "p_max_mw"): [1]}, "no such plant .did you mean 'Wind'"),
        ({("plants", "Wind", "zone"): [1]}, "the columns that may vary by hour are p_min_mw"),
        ({("plants", "Wind", "p_max_mw"): [1, 2]}, "must be 1 numbers"),
        ({"Wind": [1]}, "a key is a table, a name and a column"),
    ],
)
def test_a_mistake_in_python_is_named(tmp_path, hourly, message):
    case = tiny_case([unit()], [1], plants=(Plant(name="Wind", zone="A", p_max_mw=9),), hourly=hourly)
    with pytest.raises(InputError, match=message):
        write_case(case, tmp_path)


def test_a_participant_that_holds_no_reserve_needs_its_own_name_too(tmp_path, monkeypatch):
    monkeypatch.setitem(KINDS, "plants", replace(KINDS["plants"], capacity_column=""))
    with pytest.raises(InputError, match="plant 'G': a unit has the same name"):
        write_case(tiny_case([unit()], [1], plants=(Plant(name="G", zone="A", p_max_mw=9),)), tmp_path)


def test_format_1_ignores_newer_parts_with_a_note_and_never_loses_them(folder):
    settings = folder / "case.toml"
    settings.write_text(settings.read_text().replace("format = 2", "format = 1"))
    with pytest.warns(InputWarning, match="ignored, because it needs format = 2"):
        case = read_case(folder)
    assert (case.plants, case.lines[0].contingency) == ((), False)
    write_case(case, folder)
    assert "format = 1" in settings.read_text()
    with pytest.raises(InputError, match=r"plants\.csv would be read as part of the case"):
        write_case(tiny_case([unit()], [1], plants=(Plant(name="P", zone="A", p_max_mw=9),)), folder)
    assert (folder / "plants.csv").read_text() == FILES["plants.csv"]


def test_writing_over_a_format_2_case_leaves_none_of_its_tables(folder):
    write_case(tiny_case([unit()], [1]), folder)
    assert sorted(path.stem for path in folder.iterdir()) == [
        "case",
        "generators",
        "lines",
        "scenarios",
        "series",
    ]
