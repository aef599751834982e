import gzip

import openpyxl
import pandas as pd
import pytest

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.notices import InputWarning
from sppy_isone.sources.files import Context, read_data_file
from sppy_isone.sources.hourly.series import joined
from tests.support import shared

pytestmark = pytest.mark.filterwarnings("error::sppy_isone.notices.InputWarning")


@pytest.fixture
def read(tmp_path):
    def read(text, name="load.csv", **context):
        (tmp_path / name).write_text(text)
        return read_data_file(tmp_path / name, Context(**context))

    return read


def by_hour(series, name="ME"):
    return {f"{time:%m-%d %H}": value for time, value in series.values[name].dropna().items()}


def day(date, *rows):
    return "date,hour_ending,ME\n" + "".join(f"{date},{hour},{value}\n" for hour, value in rows)


@pytest.mark.parametrize(
    "date",
    [
        *("2013-01-31", "2013/1/31", "20130131", "1/31/13", "31/01/2013", "31.01.2013", "31-Jan-13"),
        *("31 January 2013", '"Thursday, Jan 31st, 2013"', "2013-01-31 00:00:00", "1/31/2013 12:00:00 AM"),
    ],
)
def test_date_spellings(read, date):
    assert by_hour(read(day(date, (1, 5), (24, 6)))) == {"01-31 05": 5, "02-01 04": 6}


@pytest.mark.parametrize("hour", ["07", "7.0", "HE07", "07:00", "7E+00"])
def test_hour_spellings(read, hour):
    assert by_hour(read(day("2013-07-01", (hour, 5)))) == {"07-01 10": 5}


def test_doubtful_dates_are_settled_aloud_or_refused(read):
    with pytest.warns(InputWarning, match="spreadsheet dates, from 2013-01-31"):
        assert by_hour(read(day("41305", (1, 5)))) == {"01-31 05": 5}
    with pytest.warns(InputWarning, match="'01/02/2013' is taken for 2013-02-01"):
        series = read("date,hour_ending,ME\n01/02/2013,1,5\n02/02/2013,1,6\n")
    assert by_hour(series) == {"02-01 05": 5, "02-02 05": 6}
    with pytest.raises(InputError, match=r"row 2, column date: '01/02/2013' may be 2013-01-02 or 2013-02-01"):
        read(day("01/02/2013", (1, 5)))


@pytest.mark.parametrize(
    "rows",
    [
        [(1, 10), (2, 15), (3, 20), (4, 22)],
        [(1, 10), (2, 0), (3, 20), (4, 22)],
        [(1, 10), (2, 20), (3, 21), (4, 22)],
        [(1, 10), (2, 20), (3, ""), (4, 22)],
        [(1, 10), (2, 20), (4, 22)],
        [(1, 10), (3, 20), (4, 22)],
    ],
)
def test_the_spring_day_in_each_layout(read, rows):
    assert by_hour(read(day("2013-03-10", *rows))) == {"03-10 05": 10, "03-10 06": 20, "03-10 07": 22}


@pytest.mark.parametrize(
    ("rows", "repeated"),
    [
        ([(2, 21)], [10.5, 10.5]),
        ([(2, 11)], [11, 11]),
        ([(2, 11), ("02X", 9)], [11, 9]),
        ([("02X", 9), (2, 11)], [11, 9]),
        ([(2, 11), (2, 9)], [11, 9]),
    ],
)
def test_the_autumn_day_in_each_layout(read, rows, repeated):
    hours = by_hour(read(day("2013-11-03", (1, 12), *rows, (3, 8))))
    assert hours == dict(
        zip(["11-03 04", "11-03 05", "11-03 06", "11-03 07"], [12, *repeated, 8], strict=True)
    )


@pytest.mark.parametrize(("date", "length"), [("2013-03-10", 23), ("2013-11-03", 25)])
def test_a_day_numbered_straight_through(read, date, length):
    with pytest.warns(InputWarning, match="counted from midnight"):
        values = read(day(date, *((hour, hour) for hour in range(1, length + 1)))).values.ME
    assert values.tolist() == list(range(1, length + 1))
    assert values.index[-1] - values.index[0] == pd.Timedelta(hours=length - 1)


def test_a_gust_in_the_autumn_hour_is_not_taken_for_a_sum(read):
    series = read(day("2013-11-03", (1, 10), (2, 30), (3, 10)).replace("ME", "METERED_MW"))
    assert (series.quantity, series.values.system.tolist()) == ("wind_mw", [10, 30, 30, 10])


@pytest.mark.parametrize(
    "text",
    [
        "Demand, by zone\n\nNEMASSBOST (MW);Hour Ending;Date; maine \n7,5;1;2013-01-31;1200,25\n;;;\n",
        "date,hour,zone,load_mw\n2013-01-31,1,.Z.MAINE,1200.25\n2013-01-31,1,nema,7.5\n",
        "date\thour_beginning\tME\tNEMA\n2013-01-31\t0\t1200.25\t7.5\n",
        "time_utc,ME,NEMA\n2013-01-31T05:00Z,1200,7\n2013-01-31T05:30Z,1200.5,8\n",
        "timestamp,ME,NEMA\n2013-01-31 00:00-05:00,1200.25,7.5\n",
        "time_utc,name,quantity,value\n"
        "2013-01-31 05:00,ME,load_mw,1200.25\n2013-01-31 05:00,NEMA,load_mw,7.5\n",
    ],
)
def test_other_layouts_of_one_hour(read, text):
    assert list(read(text).tidy_rows()) == [
        ("2013-01-31T05:00:00Z", "ME", "load_mw", 1200.25),
        ("2013-01-31T05:00:00Z", "NEMA", "load_mw", 7.5),
    ]


def test_another_systems_zones_and_clock(read):
    text = "date,hour_ending,Nord,price\n2013-07-01,1,5,40\n"
    series = read(text, time_zone="Europe/Oslo", zones=("Nord",))
    assert "ignored 'price'" in series.notes[0]
    assert list(series.tidy_rows()) == [("2013-06-30T22:00:00Z", "Nord", "load_mw", 5)]


def test_missing_readings_are_left_out_and_repeats_averaged(read):
    with pytest.warns(InputWarning, match="row 5: this time is given again"):
        series = read(day("2013-01-31", (1, ""), (2, "n/a"), (3, 4), (3, 6)))
    assert by_hour(series) == {"01-31 07": 5}


def test_overlapping_files_that_disagree_are_reported(read):
    first, second = read(day("2013-01-31", (1, 5))), read(day("2013-01-31", (1, 9), (2, 7)), "more.csv")
    with pytest.warns(InputWarning, match=r"more\.csv disagrees with an earlier file on 1 hour"):
        assert joined([first, second]).ME.tolist() == [5, 7]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (day("2013-02-30", (1, 5)), "row 2, column date: '2013-02-30' is not a date"),
        (day("1/31/2013", (1, 5)) + "30/1/2013,1,5\n", "row 3, column date: .* another order"),
        (day("2013-01-31 14:00", (1, 5)), "row 2, column date: .* has a time of day"),
        (day("2013-01-31", (0, 5)), "row 2, column hour_ending: '0' is no hour ending"),
        (day("2013-01-31", (1, 5), (25, 5)), "row 3, column hour_ending: '25' is an hour that only"),
        (day("2013-01-31", ("02X", 5)), "row 2, column hour_ending: '02X' marks a repeated hour"),
        (day("2013-01-31", (1, -5)), "row 2, column ME: '-5' is a negative load"),
        (day("2013-01-31", (1, "five")), "row 2, column ME: 'five' is not a finite number"),
        (day("2013-01-31", (1, "")), "every reading of load_mw is missing"),
        (day("2013-01-31"), "a header but no rows"),
        ("date,hour,ME,Maine\n2013-01-31,1,5,5\n", "ME and Maine are both zone ME"),
        ("Date,Hr_End,DA_Demand\n2013-01-31,1,5\n", "no column of real-time demand"),
        ("<!DOCTYPE html><html>Sign in</html>", "a web page"),
        ("Each day, at this hour, we write prose.\nNo more, no less.\n", "no header of a known format"),
        ("", "the file is empty"),
    ],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(InputError, match=rf"load\.csv.*{message}"):
        read(text)


def test_limits_hold_for_compressed_files_and_for_names(read, tmp_path, monkeypatch):
    rows = "".join(f"2013-01-31,1,z{zone},5\n" for zone in range(501))
    with pytest.raises(InputError, match="501 zones or stations is over the limit"):
        read("date,hour,zone,load_mw\n" + rows)
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 100_000)
    (tmp_path / "big.gz").write_bytes(gzip.compress(b"0" * 1_000_000))
    with pytest.raises(InputError, match="unpacked, the file is over the limit"):
        read_data_file(tmp_path / "big.gz")


def test_a_workbook_gives_real_time_demand_by_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the Date column"])
    for name, demand in (("ISONE CA", 30), ("WCMASS", 20)):
        sheet = book.create_sheet(name)
        sheet.append(["Date", "Hour", "DA_DEMD", "DEMAND"])
        sheet.append([pd.Timestamp("2013-01-02"), 1, 99, demand])
    book.save(tmp_path / "smd.xlsx")
    values = read_data_file(tmp_path / "smd.xlsx").values
    assert values.to_dict("index") == {pd.Timestamp("2013-01-02 05:00Z"): {"WCMA": 20, "system": 30}}


@pytest.fixture(scope="module")
def zonal():
    return read_data_file(shared("data/load/zonal_load_2013_2018.csv")).values


def test_the_zonal_table_has_every_hour_and_keeps_its_energy(zonal):
    assert zonal.index.equals(pd.date_range("2013-01-01 05:00", "2019-01-01 04:00", freq="h", tz="UTC"))
    assert zonal.loc[:"2014-01-01 04:00"].sum(axis=None) == pytest.approx(127.3e6, rel=1e-3)
    assert zonal.loc["2013-11-03 05:00":"2013-11-03 06:00"].sum(axis=1).tolist() == [19_037 / 2] * 2


@pytest.mark.parametrize(("suffix", "days"), [("xls", 120), ("xlsx", 181)])
def test_both_workbook_layouts_agree_with_the_zonal_table(zonal, suffix, days):
    values = read_data_file(shared(f"data/load/2017_smd_hourly.{suffix}")).values
    assert len(values) == 24 * days - 1
    system = values.pop("system")
    # The workbooks are separate revisions of the same meters. An hour's shift would give about 3%.
    assert (values / zonal.loc[values.index] - 1).abs().mean().max() < 0.01
    assert (system / values.sum(axis=1) - 1).abs().mean() < 0.001


def test_the_repeated_and_the_skipped_hour_of_2023_keep_the_energy():
    path = shared("data/load/HourlyDemand2023.csv")
    load = read_data_file(path).values.system.tz_convert("America/New_York")
    assert (len(load.loc["2023-11-05"]), len(load.loc["2023-03-12"]), len(load)) == (25, 23, 8760)
    assert load.tolist() == pd.read_csv(path, skiprows=1)["Total Load"].tolist()


def test_an_iso_express_report_is_read_month_first_and_a_cut_one_is_noticed(read):
    path = shared("data/load/rt_hourlysysload_20181002_20181009.csv")
    load = read_data_file(path).values.system
    assert load.index.equals(pd.date_range("2018-10-02 10:00", periods=168, freq="h", tz="UTC"))
    lines = path.read_text().splitlines()
    assert load.tolist() == [float(line.split(",")[-1]) for line in lines if line.startswith('"D"')]
    with pytest.warns(InputWarning, match="168 lines, but it has 4"):
        read("\n".join(lines[:10] + lines[-1:]))


def test_metered_wind_is_read_in_both_date_spellings():
    path = shared("data/wind/iso-ne-hourly-wind-2011-2018.csv")
    wind = read_data_file(path).values.system
    raw = pd.read_csv(
        path, usecols=["LOCAL_DAY", "LOCAL_HOUR_END", "METERED_MW"], index_col=[0, 1]
    ).METERED_MW
    assert len(wind) == len(raw) + 8  # One autumn hour a year.
    assert wind["2011-02-01 05:00"] == raw["2/1/11", 1]
    assert wind["2018-07-04 15:00"] == raw["4-Jul-18", 12]
