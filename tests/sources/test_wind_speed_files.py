import gzip

import numpy as np
import pandas as pd
import pytest

from sppy_isone.errors import InputError
from sppy_isone.notices import InputWarning
from sppy_isone.sources.files import Context, read_data_file
from tests.support import shared

pytestmark = pytest.mark.filterwarnings("error::sppy_isone.notices.InputWarning")

KNOT_M_PER_S = 1852 / 3600
BUOY_HEADER = "#YY  MM DD hh mm WDIR WSPD GST\n#yr  mo dy hr mn degT m/s  m/s\n"


@pytest.fixture
def read(tmp_path):
    def read(text, name="wind.txt", **context):
        (tmp_path / name).write_text(text)
        rows = read_data_file(tmp_path / name, Context(**context)).tidy_rows()
        return {f"{station} {time[5:13]}": value for time, station, _, value in rows}

    return read


def test_reports_are_averaged_by_station_and_hour_and_missing_ones_left_out(read):
    rows = ["AAA,00:10,10", "BBB,00:10,0", "aaa,00:54,20", "AAA,01:54,M", "AAA,02:54,null", "AAA,03:54,"]
    text = "station,valid,sknt\n" + "\n".join(row.replace(",", ",2020-01-31 ", 1) for row in rows)
    assert read(text) == pytest.approx({"AAA 01-31T00": 15 * KNOT_M_PER_S, "BBB 01-31T00": 0}, abs=1e-6)


def test_sped_is_miles_an_hour(read):
    assert read("station\tvalid\tsped\nA\t1/31/2020 3:24 PM\t10\n") == {"A 01-31T15": 4.4704}


def test_a_stated_local_zone_is_followed_through_the_repeated_hour(read):
    times = ["00:54", "01:20", "01:54", "01:10", "01:54", "02:54"]
    rows = "".join(f"A,2020-11-01 {time},{speed}\n" for speed, time in enumerate(times))
    text = "station,valid,wind_speed_m_per_s\n" + rows
    expected = {"A 11-01T04": 0, "A 11-01T05": 1.5, "A 11-01T06": 3.5, "A 11-01T07": 5}
    assert read("#DEBUG: Time Zone     -> America/New_York\n" + text) == expected
    assert read(text, time_zone="America/New_York") == expected


def test_an_impossible_speed_counts_as_missing_and_is_reported(read):
    with pytest.warns(InputWarning, match="row 2, column sknt: '999' is no possible wind speed"):
        assert read("station,valid,sknt\nA,2020-01-31 00:00,999\nA,2020-01-31 01:00,0") == {"A 01-31T01": 0}


def test_a_routine_report_falls_in_the_same_hour_as_in_isd_lite(read):
    mesonet = read("station,valid,wind_speed_m_per_s\nA,2020-01-31 11:54,4.5\nA,2020-01-31 23:54,5\n")
    isd_lite = read("2020 01 31 12 1 1 1 90 45 0 0 0\n2020 02 01 00 1 1 1 90 50 0 0 0\n", "A.txt")
    assert mesonet == isd_lite == {"A 01-31T12": 4.5, "A 02-01T00": 5}


def test_a_silent_station_is_named(read):
    with pytest.warns(InputWarning, match="left out B, for which every reading"):
        assert read("station,valid,sknt\nA,2020-01-31 00:00,0\nB,2020-01-31 00:00,M\n") == {"A 01-31T00": 0}


def test_a_buoys_columns_may_change_within_a_file(read):
    year_2000 = "YYYY MM DD hh WD WSPD GST TIDE\n2000 01 01 00 200 5.1 6.0\n2000 08 01 01 200 6.1 7.0 99.00\n"
    expected = {"b 01-01T00": 5.1, "b 08-01T01": 6.1}
    assert read(year_2000, "b.txt") == expected
    assert read(year_2000 + BUOY_HEADER + "2007 09 01 02 50 90 4.5 9\n", "b.txt") == expected | {
        "b 09-01T02": 4.5
    }
    with pytest.raises(InputError, match="row 4: 7 values where 8 are due"):
        read(year_2000 + "2000 08 01 02 6.1 7.0 99.00\n")


def test_isd_lite_is_in_tenths_and_named_by_its_file(read):
    text = "2020 01 31 00 1 1 1 90 45 0 0 0\n2020 01 31 01 1 1 1 90 -9999 0 0 0\n"
    assert read(text, "123456-99999-2020") == {"123456 01-31T00": 4.5}


@pytest.mark.parametrize(
    "text",
    [
        BUOY_HEADER + "1998 01 31 00 50 999 4.5 9\n1998 01 31 01 50 999 99.0 9\n1998 01 31 02 50 MM MM MM\n",
        "YY MM DD hh WD WSPD GST\n98 01 31 00 90 4.5 9\n",
        "YYYY MM DD hh mm WD WSPD GST\n1998 01 31 00 00 90 4.5 9\n",
        "YY MM DD hh mm DIR SPD GDR GSP GMN\n98 01 31 00 00 90 4 999 99 99\n98 01 31 00 10 90 5 999 99 99\n",
    ],
)
def test_buoy_files_old_and_new(read, text):
    assert read(text, "41001h1998.txt") == {"41001 01-31T00": 4.5}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("station,valid,sknt,metar\nA,2020-01-31 00:54,5,KAAA 310554Z 27005KT\n", "not the report's time"),
        ("#DEBUG: Time Zone -> Mars/Base\nstation,valid,sknt\nA,2020-01-31 00:54,5\n", "not a time zone"),
        (
            "#DEBUG: Time Zone -> US/Eastern\nstation,valid,sknt\nA,2020-03-08 02:30,5\n",
            "row 3.* does not exist",
        ),
        ("station,valid,sknt\nA,2020-01-31 00:54,M\n", "every reading .* is missing"),
        ("station,valid,sknt\nA,2020-01-31 25:54,5\n", "row 2, column valid"),
        ("2020 01 31 00 1 1 1 90 45 0 0 0\n2020 01 31 01 1 1 1 90 4", "row 2: 9 values where 12 are due"),
        (BUOY_HEADER + "2019 02 29 00 50 90 4.5 9\n", "row 3, column day: '29' is not a day of that month"),
    ],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(InputError, match=rf"wind\.txt.*{message}"):
        read(text)


@pytest.mark.parametrize(
    ("folder", "files", "column", "missing", "m_per_s"),
    [("stations", 9, 8, -9999, 0.1), ("buoy", 6, 6, 99, 1)],
)
def test_every_noaa_file_matches_a_plain_reading(folder, files, column, missing, m_per_s):
    paths = sorted(shared(f"data/wind/{folder}").glob("*.gz"))
    assert len(paths) == files
    for path in paths:
        raw = pd.DataFrame(np.loadtxt(gzip.decompress(path.read_bytes()).decode().splitlines()))
        expected = raw[raw[column] != missing].groupby([0, 1, 2, 3])[column].mean() * m_per_s
        speed = read_data_file(path).values.squeeze()
        assert path.name.startswith(speed.name)
        assert np.allclose(speed, expected)
        assert speed.index[-1].timetuple()[:4] == expected.index[-1]


@pytest.mark.parametrize(
    "name",
    [
        "debug_comma_lonlat_5min_multistation_NY_2018",
        "debug_tab_sknt_VOHY_2014",
        "onlycomma_sknt_JFK_2019_cut",
    ],
)
def test_every_mesonet_file_matches_a_plain_reading(name):
    path = shared(f"data/wind/iem/{name}.txt")
    raw = pd.read_csv(path, sep="\t" if "tab" in name else ",", comment="#", na_values="M")
    hour = pd.to_datetime(raw.valid, utc=True).dt.floor("h")
    expected = raw.groupby([hour, "station"]).sknt.mean().dropna() * KNOT_M_PER_S
    speeds = read_data_file(path).values.stack().dropna()
    assert speeds.to_dict() == pytest.approx(expected.to_dict())


@pytest.mark.parametrize(
    ("name", "cause"),
    [("debug_tab_no_rows", "no rows"), ("debug_tab_lonlat_no_wind_VOHY_2014", "no wind speed column")],
)
def test_mesonet_files_without_wind_are_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        read_data_file(shared(f"data/wind/iem/{name}.txt"))
