"""Each column's quantity, unit and zone come from its heading."""

import openpyxl
import pandas as pd
import pytest

from sppy_isone.errors import InputError

AT = "2023-01-15 05:00"


def at_five(found):
    return {key.removeprefix("01-15T05 "): value for key, value in found.rows.items()}


@pytest.mark.parametrize(
    ("heading", "value", "expected"),
    [
        *(
            (h, 5000, {"system load": 5})
            for h in ("load_kw", "Load (kW)", "LoadKW", "load_k_w", "demand [kWh]")
        ),
        *((h, 5e6, {"system load": 5}) for h in ("load_w", "Load (W)", "Consumption in watts", "load_Wh")),
        *((h, 0.005, {"system load": 5}) for h in ("load_gw", "Demand (GWh)", "Total load, GW")),
        *((h, 5, {"system load": 5}) for h in ("load", "TOTALDEMAND", "Load (MWh/h)", "Actual Load (aMW)")),
        *((h, 5000, {"ME load": 5}) for h in ("ME (kW)", "ME_load_kw", "Load Maine [kW]", "me_kwh")),
        *((h, 5000, {"system wind": 5}) for h in ("wind_kw", "Wind Power (kW)", "WindGeneration_kWh")),
        *((h, 5, {"system solar": 5}) for h in ("solar_mw", "PV (MW)", "Solar - Actual Aggregated [MW]")),
        *((h, 5, {"file speed": 5}) for h in ("wind_speed_m_per_s", "Wind (m/s)", "windspeed_100m", "ws_ms")),
        *(
            (h, 18, {"file speed": 5})
            for h in ("wind_speed_10m (km/h)", "speed_kmh", "Wind kph", "Wind km h")
        ),
        *((h, 36, {"file speed": 18.52}) for h in ("Wind Speed (knots)", "wind_kt", "WSPD [kn]", "sknt")),
        *((h, 10, {"file speed": 4.4704}) for h in ("wind_mph", "Wind speed (miles per hour)")),
        *((h, 10, {"file speed": 3.048}) for h in ("Wind Speed (ft/s)", "wind_speed_ft_per_s")),
        ("Zone W", 5, {"Zone W load": 5}),
        ("AEP_MW", 5, {"AEP load": 5}),
        ("Windsor", 5, {"Windsor load": 5}),
    ],
)
def test_a_heading_gives_quantity_unit_and_name(reading, heading, value, expected):
    assert at_five(reading(f'time_utc,"{heading}"', f"{AT},{value}")) == pytest.approx(expected)


@pytest.mark.parametrize(
    "heading",
    [
        *("price", "LMP ($/MWh)", "usd_per_mwh", "Temperature", "temp_c", "T (°F)", "RRP", "Humidity"),
        *("load_forecast_mw", "Day-ahead Total Load Forecast [MW]", "net_load_mw", "load_mvar", "gas_mw"),
        *("generation_mw", "wind_direction", "wind_gust_mph", "Solar (W/m2)", "wind_capacity_mw", "wind_cf"),
        *("load (MJ)", "Load (000 MW)", "wind speed (Beaufort)"),
    ],
)
def test_what_is_not_load_is_never_taken_for_it(reading, heading):
    with pytest.raises(InputError, match="no column of real-time demand"):
        reading(f"time_utc,{heading}", f"{AT},5")
    for other, name in (("load_mw", "system"), ("North", "North"), ("ME", "ME")):
        found = reading(f"time_utc,{heading},{other}", f"{AT},5,70")
        assert at_five(found) == {f"{name} load": 70}
        assert heading in found.notes + found.warnings


@pytest.mark.parametrize("minutes", [5, 15, 30, 60])
def test_energy_becomes_power_at_any_interval_and_across_gaps(reading, minutes):
    times = pd.date_range(AT, periods=12 * 60 // minutes, freq=f"{minutes}min").delete([4, 6])
    found = reading("time_utc,load_kwh,wind_mw", *(f"{time},{100 * minutes},7" for time in times))
    assert set(found.data.values.system.round(9)) == {6}
    assert set(found.data.by_quantity["wind_mw"].system) == {7}


def test_energy_follows_a_change_of_interval(reading):
    hourly = (f"{time},400" for time in pd.date_range("2023-01-15", periods=5, freq="h"))
    quarters = (f"{time},100" for time in pd.date_range(AT, periods=8, freq="15min"))
    assert reading("time_utc,load_mwh", *hourly, *quarters).data.values.system.tolist() == [400] * 7


def test_daily_energy_is_refused(reading):
    with pytest.raises(InputError, match="24 hours apart"):
        reading("time_utc,load_mwh", *(f"2023-01-1{day} 00:00,5" for day in range(3)))
    with pytest.raises(InputError, match="does not give each row's day and hour"):
        reading("date,load_mwh", "2023-01-15,5")


@pytest.mark.parametrize(
    "lines",
    [
        ("time_utc,ME,VT", ",kW,MW", f"{AT},5000,6"),
        ("Demand by zone (kW)", "time_utc,ME,VT", f"{AT},5000,6000"),
        ("time_utc,zone,load,unit", f"{AT},ME,5000,kW", f"{AT},VT,0.006,GW"),
    ],
)
def test_a_unit_may_stand_outside_the_heading(reading, lines):
    assert at_five(reading(*lines)) == {"ME load": 5, "VT load": 6}


@pytest.mark.parametrize(
    ("header", "row", "expected", "told"),
    [
        ("North,South,Total", "1,2,3", {"North": 1, "South": 2, "system": 3}, "taken for load_mw"),
        ("North,South,load_mw", "1,2,3", {"North": 1, "South": 2, "system": 3}, "taken for load_mw"),
        ("A,B,C,Grid", "10,20,40,70", {"A": 10, "B": 20, "C": 40, "system": 70}, "Grid is the total"),
        ("A,B,C", "10,20,30", {"A": 10, "B": 20, "C": 30}, "taken for load_mw"),
        ("ME,VT,Total Load", "1,2,3", {"ME": 1, "VT": 2, "system": 3}, ""),
        ("ME,Nord,Sud", "1,2,4", {"ME": 1, "Nord": 2, "Sud": 4}, "Nord, Sud"),
        ("ME,VT,Quebec", "1,2,4", {"ME": 1, "VT": 2}, "ignored 'Quebec'"),
        ("ME,VT", "1,", {"ME": 1}, "left out VT"),
        ("North,South", "1,", {"North": 1}, "left out South"),
        ("load_mw,foo", "1,2", {"system": 1}, "ignored 'foo'"),
        ("North,outside", "1,-5", {"North": 1}, "ignored 'outside'"),
        ("North,comment", "1,cold", {"North": 1}, "ignored 'comment'"),
        ("ME forecast,ME actual", "1,2", {"ME": 2}, "ignored 'ME forecast'"),
        ("forecast,actual", "1,2", {"system": 2}, "ignored 'forecast'"),
    ],
)
def test_zones_totals_and_what_is_left_out(reading, header, row, expected, told):
    found = reading(f"time_utc,{header}", f"{AT},{row}")
    assert at_five(found) == {f"{name} load": value for name, value in expected.items()}
    assert told in found.warnings + found.notes


@pytest.mark.parametrize("column", ["Name", "Region", "load_area", "Zone ID", "Betreiber", "ID"])
def test_rows_of_different_zones_are_never_averaged(reading, column):
    a, b = ("41", "42") if "ID" in column else ("Up", "Down")
    found = reading(f"time_utc,{column},Load", f"{AT},{a},1000", f"{AT},{b},5000")
    assert at_five(found) == {f"{a} load": 1000, f"{b} load": 5000}


def test_a_long_table_is_split_by_what_its_rows_hold(reading):
    rows = ("load,actual,9", "load,forecast,8", "wind,actual,3", "price,actual,40", "other,actual,1")
    found = reading("time_utc,zone,variable,type,MW", *(f"{AT},ME,{row}" for row in rows))
    assert at_five(found) == {"ME load": 9, "ME wind": 3}
    assert all(word in found.notes for word in ("load forecast", "price", "other"))


@pytest.mark.parametrize(
    ("column", "label", "message"),
    [
        ("quantity", "stuff", "'stuff' is not one of load_mw"),
        ("variable", "price", "'price' is something else"),
    ],
)
def test_a_long_table_of_something_else_is_refused(reading, column, label, message):
    with pytest.raises(InputError, match=message):
        reading(f"time_utc,name,{column},value", f"{AT},ME,{label},5")


def test_a_spreadsheets_thousands_and_totals(reading):
    found = reading("date,hour_ending,ME,VT", '2023-01-15,1,"1,200",600', 'Total,,"1,200",600')
    assert at_five(found) == {"ME load": 1200, "VT load": 600}
    assert "groups thousands" in found.warnings and "totals" in found.warnings
    found = reading("time_utc,ME", f"{AT},5", "Total,5", "Average,5")
    assert (at_five(found), "row 3, 4: totals" in found.warnings) == ({"ME load": 5}, True)
    with pytest.raises(InputError, match=r"'1,200' may be 1\.2 or 1200"):
        reading("time_utc;ME", f"{AT};1,200")


def test_a_workbooks_sheets_are_zones_or_quantities_and_none_vanishes(reading, tmp_path):
    book = openpyxl.Workbook()
    for name, heading, value in (
        ("Up", "load", 1),
        ("Down", "load", 2),
        ("Wind", "ME", 3),
        ("Cost", "LMP", 4),
    ):
        sheet = book.create_sheet(name)
        sheet.append(["time_utc", heading])
        sheet.append([pd.Timestamp(AT), value])
    book.save(tmp_path / "book.xlsx")
    found = reading(name="book.xlsx")
    assert at_five(found) == {"Up load": 1, "Down load": 2, "ME wind": 3}
    assert "ignored sheet 'Cost'" in found.notes
