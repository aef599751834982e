import dataclasses
import re
import warnings

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sppy_isone import limits
from sppy_isone.casefiles.folder import InputWarning, read_case, write_case
from sppy_isone.errors import InputError
from sppy_isone.system.case import Scenario
from sppy_isone.system.equipment import DemandBid, Generator, Line
from sppy_isone.system.validate import validate_case
from sppy_isone.tables.spelling import tidy
from tests.support import run_python, shared, tiny_case, unit

pytestmark = pytest.mark.filterwarnings("error::sppy_isone.notices.InputWarning")

# Users keep folders like this one. Every later release must open it as it stands.
FORMAT_1 = {
    "case.toml": """format = 1
name = "stored"
description = "Two zones"
zones = ["West", "East"]
hours_per_day = 2
base_mva = 100
penalty_usd_per_mwh = 500.5
cost_segments = 3
wind_penetration_percent = 12.5
stand_in = true
hard_balance = true
free_units_on = false
""",
    "generators.csv": """name,zone,fuel,p_min_mw,p_max_mw,min_up_h,min_down_h,ramp_up_mw,ramp_down_mw,\
startup_ramp_mw,shutdown_ramp_mw,hot_start_usd,cold_start_usd,cold_after_h,shutdown_usd,no_load_usd_per_h,\
a_usd_per_mwh,b_usd_per_mw2h,initial_h,initial_mw,must_run
Base,West,coal,20,100,4,3,31,32,33,34,200,600,5,7,90,18,0.01,6,55,1
Peak,East,gas,10,50,1,2.5,50,50,50,50,0,0,1,0,0,0,0,-2,0,0
""",
    "lines.csv": "name,from_zone,to_zone,reactance_pu,limit_mw\nTie,West,East,0.05,40\n",
    "scenarios.csv": "scenario,probability\ncalm,0.25\nwindy,0.75\n",
    "series.csv": """scenario,zone,hour,load_mw,wind_mw,curtailable_mw
calm,West,1,41,1,0
calm,West,2,42,2,0
calm,East,1,43,3,0
calm,East,2,44,4,0
windy,West,1,45,15,5
windy,West,2,46,16,6
windy,East,1,47,17,7
windy,East,2,48,18,8
""",
    "cost_points.csv": "generator,mw,usd_per_h\nPeak,10,400\nPeak,30,1000\nPeak,50,1900\n",
    "start_costs.csv": "generator,after_h,usd\nPeak,1,60\nPeak,4,80\n",
    "reserves.csv": "hour,reserve_mw\n1,11\n2,12\n",
    "demand_bids.csv": "zone,hour,mw,usd_per_mwh\nEast,2,9,35\n",
}


@pytest.fixture
def folder(tmp_path):
    for name, text in FORMAT_1.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


def plain(case):
    scenarios = [[np.asarray(value).tolist() for value in vars(s).values()] for s in case.scenarios]
    return {field.name: getattr(case, field.name) for field in dataclasses.fields(case)} | {
        "scenarios": scenarios
    }


def test_a_stored_format_1_folder_opens(folder):
    base = Generator(
        "Base", "West", "coal", 20, 100, 4, 3, 31, 32, 33, 34, 200, 600, 5, 7, 90, 18, 0.01, 6, 55
    )
    peak = Generator("Peak", "East", "gas", 10, 50, 1, 2.5, 50, 50, 50, 50, 0, 0, 1, 0, 0, 0, 0, -2, 0)
    expected = {
        "name": "stored",
        "description": "Two zones",
        "zones": ("West", "East"),
        "hours_per_day": 2,
        "base_mva": 100,
        "penalty_usd_per_mwh": 500.5,
        "cost_segments": 3,
        "wind_penetration_percent": 12.5,
        "stand_in": True,
        "hard_balance": True,
        "free_units_on": False,
        "generators": (
            dataclasses.replace(base, must_run=True),
            dataclasses.replace(
                peak, cost_points=((10, 400), (30, 1000), (50, 1900)), start_costs=((1, 60), (4, 80))
            ),
        ),
        "lines": (Line("Tie", "West", "East", 0.05, 40),),
        "scenarios": [
            ["calm", 0.25, [[41, 42], [43, 44]], [[1, 2], [3, 4]], [[0, 0], [0, 0]], {}],
            ["windy", 0.75, [[45, 46], [47, 48]], [[15, 16], [17, 18]], [[5, 6], [7, 8]], {}],
        ],
        "spinning_reserve_mw": (11, 12),
        "demand_bids": (DemandBid("East", 2, 9, 35),),
    }
    assert expected.items() <= plain(read_case(folder)).items()


def test_tables_are_written_back_byte_for_byte(folder):
    write_case(read_case(folder), folder / "copy")
    assert plain(read_case(folder / "copy")) == plain(read_case(folder))
    for name in FORMAT_1.keys() - {"case.toml"}:
        assert (folder / "copy" / name).read_text() == FORMAT_1[name]


@pytest.mark.parametrize("name", ["small1", "wind20-detailed"])
def test_real_cases_are_written_back_without_loss(tmp_path, name):
    original = shared(f"cases/{name}")
    write_case(read_case(original), tmp_path)
    assert plain(read_case(tmp_path)) == plain(read_case(original))
    for table in original.glob("*.csv"):
        assert (tmp_path / table.name).read_bytes() == table.read_bytes()


NAMES = st.sampled_from(["NA", "nan", "007", "7", "1,5", "1.234", "#1", "Total", "zone", "-", "h", "=A1"]) | (
    st.text("aA1 ,;|'\"=+-@#é", min_size=1, max_size=5).filter(lambda name: name == tidy(name))
)


@settings(max_examples=30, derandomize=True, deadline=None, database=None)
@given(st.lists(NAMES, min_size=2, max_size=2, unique=True), st.floats(0, 1e12) | st.just(1.234))
def test_any_names_and_numbers_survive_the_folder(tmp_path_factory, names, value):
    first, second = names
    series = np.full((2, 1), value)
    case = dataclasses.replace(
        tiny_case([], [1], name=first, zones=names, lines=[Line(first, first, second, 1, value or 1)]),
        generators=tuple(unit(n, n, value, fuel=n, start_costs=((value, value),)) for n in names),
        scenarios=(Scenario(first, 0.0, series, series, series), Scenario(second, 1.0, series, series)),
        spinning_reserve_mw=(value,),
        demand_bids=(DemandBid(second, 1, value, -value),),
    )
    path = tmp_path_factory.mktemp("case")
    write_case(case, path)
    assert plain(read_case(path)) == plain(case)


def test_writing_over_a_case_leaves_none_of_its_optional_parts(folder):
    case = tiny_case([unit()], [10, -5])
    write_case(case, folder)
    assert plain(read_case(folder)) == plain(case)


def test_rows_in_any_order_and_a_workbook_for_a_table(folder):
    expected = plain(read_case(folder))
    for name in ("series.csv", "cost_points.csv", "start_costs.csv", "reserves.csv"):
        header, *rows = FORMAT_1[name].splitlines()
        (folder / name).write_text("\n".join([header, *reversed(rows)]).upper())
    book = openpyxl.Workbook()
    for row in (("Scenario", "Probability"), ("calm", 0.25), ("windy", 0.75)):
        book.active.append(row)
    book.save(folder / "Scenarios.xlsx")
    (folder / "scenarios.csv").unlink()
    assert plain(read_case(folder / "case.toml")) == expected


def test_dates_that_a_spreadsheet_respelt_in_one_table_keep_their_names(folder):
    for old, iso, american in (("calm", "2013-01-02", "1/2/2013"), ("windy", "2013-01-21", "1/21/2013")):
        edit(folder / "series.csv", old, iso)
        edit(folder / "scenarios.csv", old, american)
    assert [scenario.name for scenario in read_case(folder).scenarios] == ["2013-01-02", "2013-01-21"]


@pytest.mark.parametrize(
    ("typed", "read", "is_scaled"),
    [
        (("0.333", "0.666"), [1 / 3, 2 / 3], True),
        (("33%", "66%"), [1 / 3, 2 / 3], True),
        (("1/3", "2/3"), [1 / 3, 2 / 3], False),
        (("0", "1"), [0, 1], False),
    ],
)
def test_probabilities_as_people_type_them(folder, typed, read, is_scaled):
    (folder / "scenarios.csv").write_text("scenario,probability\ncalm,{}\nwindy,{}\n".format(*typed))
    with warnings.catch_warnings(record=True, action="always") as notices:
        assert read_case(folder).probabilities == pytest.approx(read, abs=1e-15)
    assert ["scaled to sum to 1" in str(notice.message) for notice in notices] == [True] * is_scaled


REFUSALS = [
    (
        "case.toml",
        "format = 1",
        "format = 3",
        ": the case has format 3, but this release reads formats 1 to 2",
    ),
    ("case.toml", "base_mva", "base", ": the file lacks the key base_mva; it has the unknown 'base'"),
    ("case.toml", '"stored"', "“stored”", ": not valid TOML.*line 2.*plain"),
    ("case.toml", "segments = 3", "segments = 2.5", ", key cost_segments: '2.5' is not a whole number"),
    ("case.toml", "segments = 3", "segments = 1001", ", key cost_segments: .* from 1 to 1,000"),
    ("case.toml", "500.5", "nan", ", key penalty_usd_per_mwh: .*not a finite number"),
    ("case.toml", '"East"', '"West"', ", key zones: the name 'West' is used twice"),
    ("generators.csv", ",6,55", ",0,55", ", row 2, column initial_h: unit 'Base': initial_h is 0"),
    ("generators.csv", ",6,55", ",6,19", ", row 2, column initial_mw: unit 'Base': .*outside 20 to 100"),
    ("generators.csv", ",6,55", ",6,101", ", row 2, column initial_mw: unit 'Base': .*outside 20 to 100"),
    ("generators.csv", "-2,0,0", "-2,5,0", ", row 3, column initial_mw: unit 'Peak': it starts off"),
    ("generators.csv", "-2,0,0", "-2,0,1", ", row 3, column initial_h: unit 'Peak': it must run"),
    ("generators.csv", "200,600", "700,600", ", row 2, column hot_start_usd: .* above cold_start_usd"),
    ("generators.csv", "20,100", "120,100", ", row 2, column p_min_mw: .* above p_max_mw"),
    ("generators.csv", "0.01", "-0.01", ", row 2, column b_usd_per_mw2h: .* at least 0"),
    ("generators.csv", "90,18", "90,1e20", ", row 2, column a_usd_per_mwh: .* over the limit"),
    ("generators.csv", "Base,", "Peak,", ", row 3, column name: .*used twice"),
    ("generators.csv", "Base,West", "Base,Wst", ", row 2, column zone: 'Wst' is not in the zones"),
    ("generators.csv", "55,1", "55,2", ", row 2, column must_run: '2' is not 1, 0"),
    ("lines.csv", "0.05", "0", ", row 2, column reactance_pu: line 'Tie': reactance_pu is 0"),
    ("lines.csv", "West,East", "West,West", ", row 2, column to_zone: .* to itself"),
    ("scenarios.csv", "0.75", "0.72", ", column probability: the values sum to 0.97"),
    ("scenarios.csv", "0.25\nwindy,0.75", "0.5\nwindy,0.4", ", column probability: the values sum to 0.9"),
    ("scenarios.csv", "0.25\nwindy,0.75", "1.5\nwindy,-0.5", ", row 3, column probability: .* at least 0"),
    ("scenarios.csv", "windy", "calm", ", row 3, column scenario: .*used twice"),
    ("series.csv", "calm,East,1,43,3,0\n", "", ": there is no row for scenario 'calm', zone 'East', hour 1"),
    (
        "series.csv",
        "windy,East,2,48,18,8\n",
        "",
        ": there is no row for scenario 'windy', zone 'East', hour 2",
    ),
    ("series.csv", "calm,East,1", "calm,East,2", ", row 5, column hour: .* is already in row 4"),
    ("series.csv", "calm,East,1", "calm,East,0", ", row 4, column hour: hours count from 1"),
    ("series.csv", "calm,East,1", "calm,East,1.5", ", row 4, column hour: '1.5' is not a whole number"),
    ("series.csv", "calm,East,1", "calm,East,1e9", ", row 4, column hour: .* over the limit of 100,000"),
    ("series.csv", "17,7", "17,18", ", row 8, column curtailable_mw: scenario 'windy', zone 'East', hour 1"),
    ("cost_points.csv", "30,1000", "30,1500", ", row 3, column usd_per_h: unit 'Peak': .* not convex"),
    ("cost_points.csv", "50,1900", "45,1900", ", row 4, column mw: .* but p_max_mw is 50"),
    ("cost_points.csv", "30,1000", "10,1000", ", row 3, column mw: .* repeated"),
    ("start_costs.csv", "4,80", "4,50", ", row 3, column usd: .* start cost falls"),
    ("start_costs.csv", "Peak,4", "Peek,4", ", row 3, column generator: 'Peek' is not in the generators"),
    ("reserves.csv", "2,12\n", "", ": there is no row for hour 2"),
    ("reserves.csv", "1,11\n2,12", "2,-1\n1,11", ", row 2, column reserve_mw: .* at least 0"),
    ("demand_bids.csv", "East,2", "East,3", ", row 2, column hour: .* from 1 to 2"),
]


@pytest.mark.parametrize(
    ("name", "old", "new", "message"), REFUSALS, ids=[f"{r[0]}-{r[2]}" for r in REFUSALS]
)
def test_bad_input_is_refused_by_file_row_column_and_cause(folder, name, old, new, message):
    edit(folder / name, old, new)
    with pytest.raises(InputError, match=name + message):
        read_case(folder)


@pytest.mark.parametrize("labels", [("01:00", "02:00"), ("HE01", "HE02"), ("00:00-01:00", "01:00-02:00")])
def test_every_table_takes_labels_for_hours(folder, labels):
    expected = plain(read_case(folder))
    for name in ("series.csv", "reserves.csv"):
        text = re.sub(r"(?m)(^|st,)([12]),", lambda m: f"{m[1]}{labels[int(m[2]) - 1]},", FORMAT_1[name])
        (folder / name).write_text(text)
    edit(folder / "demand_bids.csv", "East,2", "East,HE 2")
    assert plain(read_case(folder)) == expected


def test_percentages_are_read_where_they_are_meant(folder):
    edit(folder / "case.toml", "12.5", '"12.5 %"')
    (folder / "scenarios.csv").write_text("scenario,Probability (%)\ncalm,25\nwindy,75\n")
    case = read_case(folder)
    assert (case.wind_penetration_percent, case.probabilities.tolist()) == (12.5, [0.25, 0.75])


def test_records_times_hours_are_limited(folder, monkeypatch):
    monkeypatch.setattr(limits, "MAX_RECORD_HOURS", 3)
    with pytest.raises(InputError, match="4 generators times hours is over the limit of 3"):
        read_case(folder)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"startup_min_mw": 130, "startup_ramp_mw": 140}, "start, because startup_min_mw is above p_max_mw"),
        (
            {"startup_min_mw": 60, "startup_ramp_mw": 50},
            "start, because startup_min_mw is above startup_ramp",
        ),
        ({"shutdown_min_mw": 130}, "stop, because shutdown_min_mw is above p_max_mw"),
    ],
)
def test_units_that_can_never_start_or_stop_are_named(fields, cause):
    case = tiny_case([unit("A", **fields), unit("B", startup_min_mw=100), unit("C", **fields)], [50])
    with pytest.warns(InputWarning, match=f"^unit 'A', 'C' can never {cause}"):
        validate_case(case)


def test_a_partial_day_is_refused(folder):
    edit(folder / "case.toml", "day = 2", "day = 24")
    with pytest.raises(InputError, match=r"series\.csv, column hour: 2 hours are not whole days"):
        read_case(folder)


@pytest.mark.parametrize("limit", ["MAX_UNITS", "MAX_SCENARIOS", "MAX_ZONES"])
def test_counts_past_their_limits_are_refused(folder, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(InputError, match=r"2 \w+(, but needs 1 to| is over the limit of) 1$"):
        read_case(folder)


def test_a_wrong_path_is_explained(folder):
    (folder / "series.csv").unlink()
    for path, message in (
        (folder / "nowhere", "no such case folder"),
        (folder / "lines.csv", "a case is a folder"),
        (folder, "series.csv: there is no such file"),
    ):
        with pytest.raises(InputError, match=message):
            read_case(path)


@pytest.mark.parametrize(
    ("change", "notice"),
    [
        (lambda f: edit(f / "case.toml", "hard_balance", "hard_balanse"), "did you mean 'hard_balance'"),
        (lambda f: (f / "reserves.csv").rename(f / "reserve.csv"), "reserve.csv .*did you mean 'reserves'"),
        (lambda f: (f / "lines.csv").unlink(), "each zone must balance alone"),
        (lambda f: (f / "lines.csv").write_text(""), "each zone must balance alone"),
        (lambda f: (f / "reserves.csv").write_text(""), "reserves.csv has no rows"),
        (lambda f: (f / "lines.xlsx").touch(), "lines.xlsx beside it is ignored"),
        (lambda f: edit(f / "series.csv", ",43,", ",9999,"), "row 4, column load_mw: 9999 looks like a code"),
        (lambda f: edit(f / "generators.csv", "33,34", "19,34"), "'Base' can never start"),
        (lambda f: edit(f / "generators.csv", "33,34", "33,19"), "'Base' can never stop"),
    ],
)
def test_what_may_be_a_slip_is_accepted_with_a_warning(folder, change, notice):
    change(folder)
    with pytest.warns(InputWarning, match=notice):
        read_case(folder)


def test_whatever_the_equations_allow_is_accepted(tmp_path):
    units = [
        unit("fractional", min_up_h=2.2, min_down_h=0.5, initial_h=0.25),
        unit("zeros", min_up_h=0, min_down_h=0, cold_after_h=0, ramp_up_mw=0, ramp_down_mw=0, fuel=""),
        unit("block", p_min_mw=100, a_usd_per_mwh=-5, cost_points=((100, 7),), ramp_up_mw=1e30),
    ]
    parallel = [Line("1", "A", "B", 0.1, 0), Line("2", "A", "B", 0.1, 5)]
    case = tiny_case(units, [[-5], [0], [3]], zones=("A", "B", "island"), lines=parallel)
    with pytest.warns(InputWarning, match="is 0|limit_mw 0"):
        write_case(case, tmp_path)
        assert plain(read_case(tmp_path)) == plain(case)


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (tiny_case([unit(initial_h=0)], [1]), "unit 'G': initial_h is 0"),
        (tiny_case([unit(must_run=True, initial_h=-5, startup_min_mw=101)], [1]), "must run, .* never start"),
        (tiny_case([unit(zone="B")], [1]), "unit 'G': zone 'B' is not among the zones A"),
        (tiny_case([unit(p_min_mw="5")], [1]), "p_min_mw is '5', which is not a finite number"),
        (tiny_case([unit()], [1, np.nan]), "scenario 's1', zone 'A', hour 2: load_mw is nan"),
        (tiny_case([unit()], [1, 2], [1]), r"scenario 's2': load_mw must be .* \(1, 2\)"),
        (tiny_case([unit()], [1], spinning_reserve_mw=(1, 2)), "2 values for 1 hours"),
    ],
    ids=range(7),
)
def test_a_case_made_in_python_meets_the_same_rules(case, message):
    with pytest.raises(InputError, match=message):
        validate_case(case)


def test_reading_a_case_loads_no_heavy_library(folder):
    script = "import sys; from sppy_isone.casefiles.folder import read_case; read_case(sys.argv[1])"
    result = run_python("-c", script + "; print({'pandas', 'pyomo'} & set(sys.modules))", folder)
    assert result.stdout == "set()\n", result.stderr
