"""A history's tables have the accepted forms, the warnings and the refusals of a case's other tables."""

import math
import re
import warnings
from dataclasses import replace

import pytest

from sppy_isone import InputError, InputWarning, Link, Store, read_case, write_case
from sppy_isone.sources.inspection.cases import describe_case
from tests.histories import HOURS, LOAD, WIND, system
from tests.support import unit

pytestmark = pytest.mark.filterwarnings("error::sppy_isone.notices.InputWarning")

LOADS = [101, 102, 103, 104, 201, 202, 203, 204]
TABLE = "date,hour,A:load_mw,Wind:p_max_mw\n" + "".join(
    f"2021-03-{13 + row // HOURS},{row % HOURS + 1},{mw},25.5\n" for row, mw in enumerate(LOADS)
)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """Reads a case with these two tables."""
    folder = tmp_path_factory.mktemp("case")
    store = Store(name="S", zone="A", max_charge_mw=5, max_discharge_mw=5, max_mwh=90, initial_mwh=10)
    link = Link(name="K", from_zone="A", to_zone="B", min_mw=-5, max_mw=5)
    curved = unit(p_min_mw=0, p_max_mw=400, cost_points=((0, 0), (400, 8000)))
    write_case(replace(system(stores=(store,), links=(link,)), generators=(curved,)), folder)

    def read(forecasts=TABLE, actuals=TABLE):
        (folder / "forecasts.csv").write_text(forecasts)
        (folder / "actuals.csv").write_text(actuals)
        return read_case(folder)

    return read


def with_column(heading, cell, first=None):
    header, *rows = TABLE.splitlines()
    cells = [cell if first is None else first, *[cell] * (len(rows) - 1)]
    return "".join(f"{row},{own}\n" for row, own in zip((header, *rows), (heading, *cells), strict=True))


def with_hours(*labels, text=TABLE):
    return re.sub(r"(?<=-\d\d),(\d),", lambda found: f",{labels[int(found[1]) - 1]},", text)


def assert_as_typed(case):
    history = case.history
    assert str(history.start) == "2021-03-13"
    assert history.forecast.load_mw[0].tolist() == history.actual.load_mw[0].tolist() == LOADS
    assert LOAD not in history.missing and WIND not in history.missing


@pytest.mark.parametrize(
    "text",
    [
        TABLE.replace("2021-03-", "202103"),
        re.sub(r"2021-03-(\d\d)", r"Sat \1th March 2021", TABLE),
        re.sub(r"2021-03-(\d\d)", r"\1.03.2021", TABLE),
        re.sub(r"(2021-03-\d\d)", r"\1T00:00:00+01:00", TABLE),
        with_hours("01:00", "02:00", "03:00", "04:00"),
        with_hours("1:00:00 AM", "2:00:00 AM", "3:00:00 AM", "4:00:00 AM"),
        with_hours("0100", "0200", "0300", "0400"),
        with_hours("HE01", "HE02", "HE03", "HE04"),
        with_hours("00:00 - 01:00", "01:00 - 02:00", "02:00 - 03:00", "03:00 - 04:00"),
        TABLE.replace("A:load_mw,Wind:p_max_mw", "a: Load (MW),WIND:plants.p_max_mw").replace(".5", ".5 MW"),
    ],
    ids=range(10),
)
def test_ordinary_spellings_give_the_same_history(read, text):
    assert_as_typed(read(text, text))


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (with_column("Remarks", "", "meter fault"), "unknown column 'Remarks' is ignored"),
        (with_column("Remarks,Remarks", "a,b"), "'Remarks' is ignored|column 6 has no heading of its own"),
        (with_column("Temperature", '"4,5"'), "'Temperature' is ignored"),
        (with_column("A:temperature_c", 4), "'A:temperature_c' is ignored"),
        (with_column("A:load_mw_raw", 4), "'A:load_mw_raw' is ignored"),
        (with_column("B:load_mw source", "meter"), "'B:load_mw source' is ignored"),
        (with_column("Total:load_mw", 4), "'Total:load_mw' is ignored"),
        (TABLE + "Total,20,1220,204\n", "row 10: the row of totals"),
        (with_hours("00:00", "01:00", "02:00", "03:00"), "00:00 is hour 1"),
    ],
    ids=range(9),
)
def test_what_is_spare_or_assumed_gets_a_note(read, text, note):
    with pytest.warns(InputWarning, match=note):
        assert_as_typed(read(text, text))


@pytest.mark.parametrize(
    "heading",
    [
        "B",
        "B load_mw",
        "B_load",
        "load_mw",
        "load_mw:B",
        "B:lod_mw",
        "B:demand_mw",
        "C:load_mw",
        "Rof:pmax_mw",
    ],
)
def test_a_misspelt_series_is_not_taken_for_a_spare_column(read, heading):
    with pytest.raises(InputError, match=f"actuals.csv, header, column {heading}: "):
        read(actuals=with_column(heading, 4))


SOME_HOURS = "date,hour,A:load_mw\n2021-03-13,2,7\n2021-03-14,1,8\n"


@pytest.mark.parametrize(("first", "loads"), [(1, [101, 7, 103, 104, 8]), (0, [101, 102, 7, 104, 201])])
def test_times_that_could_mark_either_end_of_an_hour_follow_the_forecasts(read, first, loads):
    forecasts = with_hours(*(f"0{first + hour}:00" for hour in range(HOURS)))
    with warnings.catch_warnings(action="ignore"):
        case = read(forecasts, with_hours("01:00", "02:00", text=SOME_HOURS))
    assert case.history.actual.load_mw[0, :5].tolist() == loads


@pytest.mark.parametrize(
    ("actuals", "message"),
    [
        (
            with_hours("01:00", "02:00", text=SOME_HOURS),
            "row 3, column hour: '01:00' may be the start or the end",
        ),
        (with_hours("01:00", "02:00", "03:00", "00:00"), "row 5, column hour: '00:00' may be the start or"),
        (with_hours("01:00", "01:30", "03:00", "04:00"), "row 3, column hour: '01:30' is not a whole hour"),
        (
            with_hours("01:00", "noon", "03:00", "04:00"),
            "row 3, column hour: 'noon' is not an hour from 1 to 4",
        ),
        (TABLE.replace("2021-03-13", "03132021"), "row 2, column date: '03132021' is not a date"),
        (
            TABLE.removesuffix("4,25.5\n"),
            "row 9: the last row has 3 of 4 cells, so the file seems to be cut short",
        ),
        (TABLE.replace("25.5", "25%"), "row 2, column Wind:p_max_mw: '25%' is a percentage"),
        (TABLE.replace("25.5", "inf"), "row 2, column Wind:p_max_mw: 'inf' is not a finite number"),
        (with_column("Wind:p_max_mw", 3), "row 1: column Wind:p_max_mw appears twice"),
    ],
    ids=range(9),
)
def test_bad_or_ambiguous_actuals_are_refused(read, actuals, message):
    with pytest.raises(InputError, match=f"actuals.csv, {message}"):
        read(actuals=actuals)


def test_a_negative_load_is_kept_with_the_warnings_of_the_series_table(read):
    with pytest.warns(InputWarning) as notes:
        case = read(actuals=TABLE.replace("102", "-9999"))
    assert case.history.actual.load_mw[0, 1] == -9999
    code, negative = (str(note.message) for note in notes)
    assert "actuals.csv, row 3, column A:load_mw: -9999 looks like a code for a missing value" in code
    assert re.match("load_mw is negative .* actuals, first -9999 for 'A' on 2021-03-13, hour 2", negative)


@pytest.mark.parametrize(
    ("heading", "usual", "odd", "note"),
    [
        ("AB:limit_mw", 9, 0, r"line 'AB' \(in scenario 'actuals'\) has limit_mw 0"),
        ("K:efficiency", 1, "90%", r"link 'K' \(in scenario 'actuals'\) gains energy"),
        ("S:min_mwh", 0, 50, "on 2021-03-13 .* store 'S': it must hold 50 MWh after hour 1"),
        ("B:wind_mw", 9, -1, "wind_mw is negative in 1 of the history's actuals"),
        ("B:load_mw", 9, 99999, "row 2, column B:load_mw: 99999 looks like a code"),
    ],
)
def test_odd_values_get_the_warnings_of_the_other_tables(read, heading, usual, odd, note):
    with pytest.warns(InputWarning, match=note):
        read(with_column(heading, usual), with_column(heading, usual, odd))


def test_a_cost_that_cost_points_replace_is_refused(read):
    with pytest.raises(InputError, match=r"forecasts.csv, header, .* its cost points replace a_usd_per_mwh"):
        read(with_column("G:a_usd_per_mwh", 30))


@pytest.mark.parametrize(
    ("heading", "cell", "key", "value"),
    [
        ("S:charge_efficiency", "92.5%", ("stores", "S", "charge_efficiency"), 0.925),
        ("AB:limit_mw", "Unlimited", ("lines", "AB", "limit_mw"), math.inf),
    ],
)
def test_a_series_takes_the_forms_of_its_column(read, tmp_path, heading, cell, key, value):
    write_case(read(with_column(heading, 1), with_column(heading, 1, cell)), tmp_path)
    assert read_case(tmp_path).history.actual.hourly[key][:2].tolist() == [value, 1]


def test_curtailable_wind_may_be_empty_or_a_rounding_above_the_wind(read):
    case = read(with_column("B:wind_mw,B:curtailable_mw", "5,", "5,5.0000001"))
    assert case.history.forecast.curtailable_mw[1, :2].tolist() == [5.0000001, 0]


def test_any_usual_word_marks_a_gap_in_the_actuals(read):
    history = read(actuals=TABLE.replace("101", "-").replace("103", "Missing")).history
    assert history.missing[LOAD][:4].tolist() == [True, False, True, False]


def test_spare_rows_and_empty_tables_are_passed_over(read):
    with pytest.warns(InputWarning, match="no forecast are ignored, first row 10"):
        assert_as_typed(read(actuals=TABLE + "2021-03-15,1,pending,\n"))
    with pytest.warns(InputWarning, match="actuals.csv has no rows"):
        assert read(actuals="").history.missing[LOAD].all()
    with pytest.warns(InputWarning, match="forecasts.csv has no rows"):
        assert read("date,hour\n", "").history is None


def test_the_summary_notes_a_load_in_the_history_that_nothing_can_serve(read):
    notes = describe_case(read(actuals=TABLE.replace("204", "550.5"))).notes
    assert notes == ("in the history, peak net load is 100.0 MW above all capacity",)
