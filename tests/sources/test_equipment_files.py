"""The fleet, lines, turbine curves and plant lists."""

import re
from dataclasses import astuple
from datetime import date

import pytest

from sppy_isone.casefiles.folder import read_case
from sppy_isone.errors import InputError
from sppy_isone.outputs.writing import write_csv
from sppy_isone.sources.assumptions import Grid
from sppy_isone.sources.files import read_data_file
from sppy_isone.sources.plants.own import SITE_COLUMNS, site_rows
from tests.sources.made_up import FLEET
from tests.support import shared

SITES = "site,zone,turbine,count,hub_height_m"
WTG = (
    '<WindTurbineGenerator RotorDiameter="90"><PerformanceTable AirDensity="1.0"/>'
    '<PerformanceTable AirDensity="1.225"><DataPoint WindSpeed="4" PowerOutput="1e5"/>'
    '<DataPoint WindSpeed="20" PowerOutput="2e6"/></PerformanceTable></WindTurbineGenerator>'
)


@pytest.fixture
def read(tmp_path):
    def read(text, name="file.csv"):
        (tmp_path / name).write_text(text)
        return read_data_file(tmp_path / name)

    return read


def test_the_published_tables_give_the_reference_cases_units_lines_and_initial_state():
    expected = read_case(shared("cases/wind20"))
    units = read_data_file(shared("data/test-system/generator_data.csv")).units
    lines = read_data_file(shared("data/test-system/gridDetails.csv")).lines
    case = Grid(expected.zones, units, lines).case("c", "", 20, expected.scenarios)
    assert case.lines == expected.lines
    for ours, theirs in zip(case.generators, expected.generators, strict=True):
        assert astuple(ours)[:3] == astuple(theirs)[:3]
        assert astuple(ours)[3:20] == pytest.approx(astuple(theirs)[3:20], rel=1e-6)


def test_parallel_lines_keep_their_own_names_and_limits(read):
    lines = read("From Zone,To Zone,Reactance (per unit),Limit (MW)\nA,B,0.1,50\nA,B,0.2,\n").lines
    assert [(line.name, line.limit_mw) for line in lines] == [("A-B", 50), ("A-B 2", 10_000)]


def test_every_pow_file_matches_its_numbers():
    paths = sorted(shared("data/wind/curves").glob("*.pow"))
    assert len(paths) == 11
    for path in paths:
        rotor_m, _, cut_out, cut_in, *kilowatts = map(
            float, re.findall(r'^"([\d.]+)"', path.read_text(), re.M)
        )
        (turbine,) = read_data_file(path).turbines
        assert (turbine.rotor_diameter_m, turbine.cut_in_m_per_s, turbine.cut_out_m_per_s) == (
            rotor_m,
            cut_in,
            cut_out,
        )
        assert 1000 * turbine.output_mw(range(1, 31)) == pytest.approx(kilowatts)


def test_a_wtg_file_gives_its_table_at_standard_density(read):
    assert read(WTG, "mine.wtg").turbines[0].output_mw([3.9, 4, 20, 20.1]).tolist() == [0, 0.1, 2, 0]
    (turbine,) = read_data_file(shared("data/wind/curves/Vestas_V100_1.8MW_60Hz.wtg")).turbines
    assert turbine.output_mw([2.9, 8, 20, 20.1]) == pytest.approx([0, 1.108, 1.815, 0])


def test_a_curve_table_holds_several_types_in_any_order(read):
    text = (
        "Turbine,Speed (m/s),Power (kW),cut_out_m_per_s\nb,10,500,\na,12,2000,22\na,2,0,\nB,5,0,\nb,11,0,\n"
    )
    a, b = read(text).turbines
    assert a.output_mw([7, 22, 23]).tolist() == [1, 2, 0]
    assert b.output_mw([7.5, 10, 10.1]).tolist() == [0.25, 0.5, 0]


@pytest.fixture(scope="module")
def eia():
    return read_data_file(shared("data/wind/plants/eia860_2016_new_england.csv")).existing


def test_the_eia_list_gives_the_fleet_of_2013_in_metres_and_zones(eia):
    assert sum(site.capacity_mw for site in eia if site.in_service.year <= 2013) == pytest.approx(813.6)
    sites = {site.name: site for site in eia}
    assert len(sites) == len(eia)
    lempster = sites["Lempster Wind LLC"]
    assert (lempster.zone, lempster.turbine.name, lempster.hub_height_m) == ("NH", "G87/2000", 77.7)
    assert [sites[name].zone for name in ("New England Wind LLC", "Fairhaven Wind")] == ["WCMA", "SEMA"]
    assert [site.name for site in eia if site.offshore] == ["Block Island Wind Farm"]


def test_the_iso_list_gives_a_queue_of_contracts_and_then_land_and_sea_in_turn():
    plants = read_data_file(shared("data/wind/plants/2024_isone_all_windplant_timeseries_locations.csv"))
    assert ["Contract" in site.name for site in plants.planned[:3]] == [True, True, False]
    assert [site.offshore for site in plants.planned[:6]] == [True, True, False, True, False, True]
    assert all(site.name.startswith("Maine") != site.offshore for site in plants.planned)
    assert [site.name for site in plants.existing if site.offshore] == ["Block Island"]
    assert "South Fork" in plants.notes[0]


def test_a_cases_turbine_table_reads_back(read, tmp_path):
    text = f"{SITES},rated_mw,latitude,longitude,in_service,mean_speed_m_per_s\n"
    sites = read(
        text + "=Hill,Maine,g87 2000,3,80,2.1,,,2012-03-15,7.5\nBank,RI,V164/9500,9,140,,41,-71,,\n"
    ).existing
    assert [(s.zone, s.capacity_mw, s.offshore, s.in_service, s.mean_speed_m_per_s) for s in sites] == [
        ("ME", pytest.approx(6.3), False, date(2012, 3, 15), 7.5),
        ("RI", 85.5, True, None, None),
    ]
    write_csv(tmp_path / "turbines.csv", SITE_COLUMNS, site_rows(sites))
    assert read_data_file(tmp_path / "turbines.csv").existing == sites


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("f.csv", FLEET.replace("Peak", "Base"), "row 3, column GenCo_Name: 'Base' is already in row 2"),
        ("f.csv", FLEET.replace(",900,", ",0,"), r"row 2, column Capacity \(MW\): '0' is not above 0"),
        ("f.csv", FLEET.replace("Fuel Type", "Kind"), "lacks the column Fuel Type"),
        ("f.csv", "From Zone,To Zone,Reactance (per unit)\nME,Maine,0.1\n", "row 2.* where the line starts"),
        ("f.csv", "speed,power\n3,0\n10,2\n", "the power column needs its unit"),
        ("f.csv", "speed,power_mw\n3,0\n10,2\n10,1\n", "row 4, column power_mw: .* given twice"),
        ("f.csv", f"{SITES}\nHill,ME,Acme,3,80\n", "row 2, column turbine: there is no turbine type 'Acme'"),
        ("f.csv", f"{SITES}\nHill,ME,G87/2000,2.5,80\n", "row 2, column count: '2.5' is not a whole number"),
        ("f.csv", f"{SITES}\nHill,Nord,G87/2000,3,80\n", "row 2, column latitude: .* needs its position"),
        (
            "f.csv",
            f"{SITES},rated_mw\nHill,ME,G87/2000,30,80,60\n",
            "rated_mw: this is the rating of one turbine",
        ),
        ("f.pow", "name\n80\n0\n25\n3\n0\n0\n50\n", "the powers stop at 3 m/s, before the cut-out at 25"),
        ("f.pow", "name\n80\n0\n4\n2\n0\n0\n5O\n90\n90\n", "row 8: '5O' is not a number"),
        ("f.wtg", WTG[:-30], "the XML is damaged"),
        ("f.wtg", WTG.replace("2e6", "lots"), "PowerOutput='lots'"),
        ("f.wtg", '<!DOCTYPE a [<!ENTITY b "c">]>' + WTG, "declares no document type"),
    ],
)
def test_faults_are_named(read, name, text, message):
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        read(text, name)
