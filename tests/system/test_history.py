"""A history in a case and in its folder, and the windows that are cut from it."""

import gzip
import json
import pickle
from dataclasses import replace

import numpy as np
import pytest

from sppy_isone import (
    DemandBid,
    InputError,
    InputWarning,
    Link,
    Settings,
    compare_plans,
    read_case,
    write_case,
)
from sppy_isone.cli.main import main
from sppy_isone.system.history import paired_series
from tests.histories import (
    HOURS,
    LOAD,
    ROOF_MAX,
    ROOF_MIN,
    START,
    WIND,
    case_with,
    date,
    made_up_series,
    system,
)

FORECASTS = "date,hour,A:load_mw,Wind:p_max_mw\n" + "".join(
    f"2021-03-0{day},{hour},{100 * day + hour},{10 * hour}\n"
    for day in (1, 2)
    for hour in range(1, HOURS + 1)
)
ACTUALS = "Date;Hour;wind: P max (MW)\n2021-03-02;2;25,5\n2021-03-01;1;7\n2021-03-01;2;NA\n"


def own_folder(folder, forecasts=FORECASTS, actuals=ACTUALS):
    write_case(system(), folder)
    for name, text in (("forecasts.csv", forecasts), ("actuals.csv", actuals)):
        if text is not None:
            (folder / name).write_text(text)
    return folder


def test_a_history_is_added_to_a_case_with_two_plain_files(tmp_path):
    own_folder(tmp_path, forecasts=None)
    (tmp_path / "forecasts.csv.gz").write_bytes(gzip.compress(FORECASTS.encode()))
    history = read_case(tmp_path).history
    assert history.start == START
    assert history.actual.load_mw.tolist() == [[101, 102, 103, 104, 201, 202, 203, 204], [0] * 8]
    assert history.actual.hourly[WIND].tolist() == [7, 20, 30, 40, 10, 25.5, 30, 40]
    assert np.flatnonzero(~history.missing[WIND]).tolist() == [0, 5]
    assert history.missing[LOAD].all()


def test_a_history_reads_back_as_it_was_written(tmp_path):
    forecasts, actuals = made_up_series(days=3)
    actuals[WIND][2:9] = np.nan
    del actuals[LOAD]
    # The link and the plant have both the name and the column in common.
    forecasts |= {
        (table, "Wind", "usd_per_mwh"): np.arange(12.0) * n for n, table in ((1, "links"), (2, "plants"))
    }
    link = Link(name="Wind", from_zone="A", to_zone="B", min_mw=0.0, max_mw=5.0)
    case = case_with(forecasts, actuals, links=(link,))
    write_case(case, tmp_path)
    again = read_case(tmp_path)
    np.testing.assert_equal(paired_series(again), paired_series(case))
    np.testing.assert_equal(dict(again.history.missing), dict(case.history.missing))


def test_a_history_alone_needs_format_2_and_goes_when_the_case_is_replaced(tmp_path):
    case = case_with({LOAD: np.full(HOURS, 9.0)}, {}, plants=())
    write_case(case, tmp_path)
    assert "format = 2" in (tmp_path / "case.toml").read_text()
    with pytest.warns(InputWarning, match="actuals.csv has no rows, so the forecasts stand in"):
        assert read_case(tmp_path).history.missing[LOAD].all()
    write_case(replace(case, history=None), tmp_path)
    assert "format = 1" in (tmp_path / "case.toml").read_text()
    assert not (tmp_path / "forecasts.csv").exists()


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("forecasts", "01,2,102,20", "01,2,102,120", "row 3, column Wind:p_max_mw: .* at most 100"),
        ("forecasts", "01,2,102,20", "01,2,,20", "row 3, column A:load_mw: the cell is empty"),
        ("forecasts", "2021-03-01,3,103,30\n", "", "near row 4: there is no row for 2021-03-01, hour 3"),
        ("forecasts", "2021-03-02,4,204,40\n", "", "near row 8: there is no row for 2021-03-02, hour 4"),
        ("forecasts", "01,3,103", "01,2,103", "row 4, column hour: .* already in row 3"),
        ("forecasts", "01,1,101", "01,0,101", "row 2, column hour: hours run from 1 to 4"),
        ("forecasts", "2021-03-02,1", "2021-02-30,1", "row 6, column date: '2021-02-30' is not a date"),
        ("forecasts", "2021-03-02", "3/2/2021", "row 6, column date: .* month or its day first"),
        ("forecasts", "Wind:", "Wnd:", "column Wnd:p_max_mw: .*did you mean 'Wind'"),
        ("forecasts", "Wind:p_max_mw", "G:in_service", "cannot give 'in_service'"),
        ("forecasts", "A:load_mw", "A", "a heading is a name, a colon and a quantity"),
        ("forecasts", "Wind:p_max_mw", "a:load_mw", "the column A:load_mw is the same series"),
        ("actuals", ";7\n", ";-7\n", "row 3, column wind: P max .*2021-03-01, hour 1: .* at least 0"),
        ("actuals", ";7\n", ";calm\n", "row 3, column wind: P max .*'calm' is not a finite number"),
        ("actuals", "wind:", "Roof:", "forecasts.csv has no such column"),
    ],
)
def test_bad_input_is_named_by_file_row_and_cause(tmp_path, file, old, new, message):
    texts = {"forecasts": FORECASTS, "actuals": ACTUALS}
    own_folder(tmp_path, **texts | {file: texts[file].replace(old, new)})
    with pytest.raises(InputError, match=f"{file}.csv.*{message}"):
        read_case(tmp_path)


def test_what_is_absent_or_ignored_is_said(tmp_path):
    with pytest.raises(InputError, match="actuals need their forecasts"):
        read_case(own_folder(tmp_path / "a", forecasts=None))
    with pytest.warns(InputWarning, match="forecasts stand in for all actuals"):
        read_case(own_folder(tmp_path / "b", actuals=None))
    with pytest.warns(InputWarning, match="no forecast are ignored, first row 5"):
        read_case(own_folder(tmp_path / "c", actuals=ACTUALS + "2021-04-01;1;3\n"))
    with pytest.warns(InputWarning, match="scenarios have A:load_mw, but its history has not"):
        read_case(own_folder(tmp_path / "d", forecasts=FORECASTS.replace("A:", "B:")))


def test_a_history_made_in_python_is_held_to_the_same_rules(tmp_path):
    forecasts, actuals = made_up_series(days=2)
    actuals[ROOF_MIN] = actuals[ROOF_MAX] + np.eye(8)[4]
    with pytest.raises(
        InputError, match=r"actual for 'Roof' on 2021-03-02, hour 1: .* at most 0, its p_max_mw"
    ):
        write_case(case_with(forecasts, actuals), tmp_path)
    with pytest.raises(InputError, match="not whole days"):
        write_case(case_with({LOAD: np.ones(5)}, {}), tmp_path)
    with pytest.raises(InputError, match="no such plant"):
        write_case(case_with({("plants", "Sun", "p_max_mw"): np.ones(4)}, {}), tmp_path)


def test_a_window_has_its_own_hours_and_no_history():
    forecasts, actuals = made_up_series(days=300)
    limit = ("lines", "AB", "limit_mw")
    case = case_with(
        forecasts,
        actuals,
        hourly={limit: np.array([1.0, 2, 3, 4])},
        spinning_reserve_mw=(5.0, 6.0, 7.0, 8.0),
        demand_bids=(DemandBid("A", 2, 1.0, 30.0),),
    )
    window = case.forecast_for("2021-03-03", look_ahead_h=2)
    assert (window.hours, window.days, window.history, case.day(1).history) == (6, 1, None, None)
    assert window.scenarios[0].load_mw[0].tolist() == forecasts[LOAD][8:14].tolist()
    assert case.actuals_for(date(2)).scenarios[0].hourly[WIND].tolist() == actuals[WIND][8:12].tolist()
    assert window.hourly[limit].tolist() == [1, 2, 3, 4, 1, 2]
    assert window.spinning_reserve_mw == (5, 6, 7, 8, 5, 6)
    assert [bid.hour for bid in window.demand_bids] == [2, 6]
    assert not np.shares_memory(window.scenarios[0].hourly[WIND], case.history.forecast.hourly[WIND])
    assert len(pickle.dumps(window)) < len(pickle.dumps(case)) / 10
    assert case.forecast_for(date(299), look_ahead_h=2).hours == HOURS


def test_run_plans_a_date_on_its_forecast(tmp_path, capsys):
    folder = str(own_folder(tmp_path / "case"))
    run = [
        "run",
        "--case",
        folder,
        "--method",
        "lshaped",
        "--reserves",
        "none",
        "--out",
        str(tmp_path / "out"),
    ]
    assert main([*run, "--date", "2021-03-02"]) == 0
    wind_and_roof_mwh = 100 + 4 * 20
    objective = json.loads((tmp_path / "out" / "summary.json").read_text())["objective"]
    assert objective == pytest.approx(20 * (810 - wind_and_roof_mwh))
    first = compare_plans(folder, reserves_mw=[], settings=Settings(method="lshaped"))
    assert first.summary["objective"] == pytest.approx(20 * (410 - wind_and_roof_mwh))
    for text, message in (("2021-03-03", "runs from 2021-03-01 to 2021-03-02"), ("March", "YYYY-MM-DD")):
        assert main([*run, "--date", text]) == 2
        assert message in capsys.readouterr().err
    with pytest.raises(InputError, match="has no history"):
        compare_plans(system(), date=START)
