"""Power curves as they are published."""

import pytest

from sppy_isone.errors import InputError

NREL = "Wind Speed [m/s],Power [kW],Cp [-]"


@pytest.mark.parametrize(
    ("points", "kilowatts", "told"),
    [
        ("1,-4 2,-5 3,2 8,700 13,1500 25,1500", {1.5: 0, 2: 0, 8: 700, 25: 1500, 25.1: 0}, "idle turbine"),
        ("2,-1 2.5,1 3,-1 8,700 13,1500 25,1500 26,-9", {3: 0, 8: 700, 25.5: 0}, "idle turbine"),
        ("3,0 12,1503 13,1499 14,1530 25,1500", {13: 1499, 14: 1530}, ""),
        ("3,0 13,1500 25,1500 25,0 30,0", {25: 1500, 25.01: 0}, ""),
        ("30,0 25,0 25,1500 13,1500 3,0", {25: 1500, 25.01: 0}, ""),
        ("0,0 4,0 4,60 13,1500 25,1500 25.01,0", {3.99: 0, 4: 60, 25: 1500, 25.01: 0}, ""),
        ("4,60 13,1500 13,1500 20,1500", {3.99: 0, 4: 60, 20: 1500, 20.1: 0}, ""),
        ("3,0 13,1500 15,1500", {25: 1500, 25.1: 0}, "cut-out is taken for 25"),
        ("3,0 13,1500 22,0", {21.9: 1500, 22.1: 0}, "cut-out is taken for 22"),
        ("3,0 13,1500 16,1500 17,0", {16: 1500, 16.5: 0}, ""),
        ("3,0 13,1500 24,1500 27,750 30,0", {28.5: 375, 30: 0}, ""),
        ("3,0 8,700 9,0 10,1200 25,1500", {8: 700, 9: 0}, "no power at 9 m/s"),
        ("1, 2,- 3,0 13,1500 25,1500", {8: 750}, "row 2, 3 has no power"),
    ],
)
def test_a_curve_is_read_as_its_author_meant(reading, points, kilowatts, told):
    found = reading(NREL, *points.split())
    (turbine,) = found.data.turbines
    assert 1000 * turbine.output_mw(list(kilowatts)) == pytest.approx(list(kilowatts.values()))
    assert told in found.warnings + found.notes and (told or not found.warnings)
    assert "ignored 'Cp [-]'" in found.notes


@pytest.mark.parametrize(
    ("header", "per_m_per_s", "per_mw"),
    [
        ("Wind speed (mph),Power (W)", 1 / 0.44704, 1e6),
        ("speed_km_per_h,Output [MW]", 3.6, 1),
        ("Wind Speed [m s],Power [K W]", 1, 1e3),
        ("Wind (knots),P (kW)", 3600 / 1852, 1e3),
        ("Wind speed at hub height (m/s),Electrical power (kW)", 1, 1e3),
        ("Wind speed,Power\nft/s,kW", 1 / 0.3048, 1e3),
    ],
)
def test_a_curves_units_are_read(reading, header, per_m_per_s, per_mw):
    rows = (f"{speed * per_m_per_s},{mw * per_mw}" for speed, mw in ((3, 0), (13, 2), (25, 2)))
    (turbine,) = reading(header, *rows).data.turbines
    assert (turbine.name, turbine.output_mw(8), turbine.cut_out_m_per_s) == (
        "file",
        *map(pytest.approx, (1, 25)),
    )


def test_each_column_may_be_a_turbine(reading):
    found = reading("Speed (m/s),Small (kW),Large (MW)", "3,0,0", "13,800,3", "20,800,3", "25,,3")
    assert [(t.name, t.rated_mw, t.cut_out_m_per_s) for t in found.data.turbines] == [
        *(("Small", 0.8, 20), ("Large", 3, 25))
    ]


def test_a_pow_file_may_draw_power_and_stop_once_it_is_level(reading):
    found = reading("name", *map(str, (80, 0, 25, 2, -3, 0, 400, 900, 900)), name="a.pow")
    assert found.data.turbines[0].output_mw([1, 3, 25, 26]).tolist() == [0, 0.4, 0.9, 0]


def test_a_record_of_speed_and_power_is_no_curve(reading):
    found = reading("time_utc,wind_speed_m_per_s,power_kw", "2023-01-15 05:00,8,700")
    assert found.rows == {"01-15T05 system wind": 0.7, "01-15T05 file speed": 8}


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ("3,0 8,700 9,-5 13,1500", "row 4, .* must be 0 or more"),
        ("2,-999 3,0 13,1500", "row 2, .* must be 0 or more"),
        ("3,0 8,700 8,900 13,1500", "row 4, .* given twice"),
        ("5,90 8,700 8,0 13,1500", "row 4, .* given twice"),
        ("3,0 8,-1", "no power above 0"),
    ],
)
def test_a_contradiction_is_refused(reading, points, message):
    with pytest.raises(InputError, match=message):
        reading(NREL, *points.split())
