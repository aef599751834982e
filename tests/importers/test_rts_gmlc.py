"""RTS-GMLC and Prescient folders: a made-up one, the published ones, and Egret's reading of them."""

import gzip
import math
import re

import numpy as np
import pytest

from sppy_isone import InputError, Settings, compare_plans, import_case
from sppy_isone.importers.formats import read_foreign
from tests.support import shared

pytestmark = pytest.mark.filterwarnings("ignore::sppy_isone.InputWarning")

DAYS = (1, 2)
FILES = {
    "SourceData/bus.csv": "Bus ID,Bus Name,Bus Type,MW Load,Area\n"
    "1,Ash,PV,30,N\n2,Elm,Ref,10,N\n3,Oak,PQ,5,S\n",
    "SourceData/branch.csv": "UID,From Bus,To Bus,X,Cont Rating,Tr Ratio\n"
    "L1,1,2,0.1,0,0\nL2,2,3,0.2,70,1.05\n",
    "SourceData/gen.csv": (
        "GEN UID,Bus ID,Unit Type,Category,PMax MW,PMin MW,Min Down Time Hr,Min Up Time Hr,Ramp Rate MW/Min,"
        "Start Time Cold Hr,Start Time Warm Hr,Start Time Hot Hr,Start Heat Cold MBTU,Start Heat Warm MBTU,"
        "Start Heat Hot MBTU,Non Fuel Start Cost $,Fuel Price $/MMBTU,Output_pct_0,Output_pct_1,Output_pct_2,"
        "HR_avg_0,HR_incr_1,HR_incr_2\n"
        "Coal,1,STEAM,Coal,100,20,3,4,0.5,12,6.4,1,300,200,100,50,2,0.4,0.7,1,10000,8000,9000\n"
        "Wind,3,WIND,Wind,50,0,NA\n"
    ),
    "SourceData/initial_status.csv": "Coal\n5\n35\n",
    "SourceData/reserves.csv": "Reserve Product,Requirement (MW)\nSpin_Up_RN,3\nReg_Up,4\n",
    "SourceData/simulation_objects.csv": (
        "Simulation_Parameters,DAY_AHEAD,REAL_TIME\nPeriod_Resolution,3600,1800\n"
        'Reserve_Products,"(Spin_Up, Flex_Down)",(Spin_Up)\n'
    ),
    "SourceData/timeseries_pointers.csv": (
        "Simulation,Category,Object,Parameter,Data File\n"
        "DAY_AHEAD,Area,N,MW Load,../SERIES/Forecast.csv\n"
        "DAY_AHEAD,Generator,Wind,PMax MW,../series/forecast.csv\n"
        "DAY_AHEAD,Reserve,Flex_Down,Requirement,..\\series\\flex.csv\n"
        "REAL_TIME,Area,N,MW Load,../series/absent.csv\n"
        "REAL_TIME,Generator,Wind,PMax MW,../series/wind.csv\n"
    ),
    "series/forecast.csv": "Year,Month,Day,Period,N,Wind\n"
    + "".join(f"2021,5,{day},{hour},{40 * day},{hour}\n" for day in DAYS for hour in range(1, 25)),
    "series/flex.csv": f"Year,Month,Day,{','.join(map(str, range(1, 25)))}\n"
    + "".join(f"2021,5,{day},{','.join(str(day + hour / 10) for hour in range(24))}\n" for day in DAYS),
    "series/wind.csv.gz": "Year,Month,Day,Period,Wind\n"
    + "".join(f"2021,5,2,{n},{n}\n" for n in range(1, 49)),
}


def made_up(folder, file="", old="", new=""):
    for name, text in FILES.items():
        if file and name.endswith(file):
            assert old in text
            text = text.replace(old, new, 1)
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(gzip.compress(text.encode()) if name.endswith(".gz") else text.encode())
    return folder


def objective(case):
    settings = Settings(method="ef", gap=1e-6)
    return compare_plans(case, reserves_mw=[], settings=settings).summary["objective"]


def test_the_system_of_a_made_up_folder(tmp_path):
    case = import_case(made_up(tmp_path))
    assert case.zones == ("Elm", "Ash", "Oak")
    assert [(line.limit_mw, line.tap_ratio) for line in case.lines] == [(math.inf, 1), (70, 1.05)]
    (coal,) = case.generators
    assert coal.cost_points == ((20, 480), (40, 800), (70, 1280), (100, 1820))
    assert coal.start_costs == ((3, 250), (6, 450), (12, 650))
    assert (coal.ramp_up_mw, coal.startup_ramp_mw, coal.initial_h, coal.initial_mw) == (30, 20, 5, 35)
    assert [(p.name, p.direction, p.response_min, p.areas) for p in case.reserve_products] == [
        ("Spin_Up_RN", "up", 10, ("N",)),
        ("Flex_Down", "down", 20, ()),
    ]
    assert [(area.name, area.zones) for area in case.areas] == [("N", ("Ash", "Elm"))]


def test_the_history_of_a_made_up_folder(tmp_path):
    imported = read_foreign(made_up(tmp_path) / "SourceData")
    case, wind = imported.case, ("plants", "Wind", "p_max_mw")
    second = case.actuals_for("2021-05-02").scenarios[0]
    assert case.scenarios[0].load_mw[:, 0].tolist() == [10, 30, 5]
    assert second.load_mw[:, 0].tolist() == [20, 60, 5]
    assert second.hourly[wind][:2].tolist() == [1.5, 3.5]
    assert second.hourly["reserve_products", "Flex_Down", "requirement_mw"][:2].tolist() == [2, 2.1]
    assert case.history.missing[wind].tolist() == [True] * 24 + [False] * 24
    assert any("stands in" in line and "absent.csv" in line for line in imported.log.assumptions)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("gen.csv", "Coal,1,", "Coal,9,", "gen.csv, row 2, column Bus ID: '9' is not in bus.csv"),
        ("gen.csv", "100,20,3", "100,120,3", "gen.csv, row 2, column PMin MW: .* above PMax"),
        ("gen.csv", "100,20,3", "1e300,20,3", "gen.csv, row 2, column PMax MW: .* over the limit"),
        ("gen.csv", "4,0.5,12", "4,,12", "gen.csv, row 2, column Ramp Rate MW/Min: .* needs a number"),
        ("gen.csv", "8000,9000", "9000,8000", "not convex .*'Coal'"),
        ("gen.csv", "300,200,100", "100,200,300", "a colder start that costs less.*'Coal'"),
        ("branch.csv", "0.2,70", "0,70", "branch.csv, row 3, column X: for 'L2', the reactance is 0"),
        ("status.csv", "35", "135", "initial_status.csv, row 3, column Coal: .* outside 20 to 100"),
        ("pointers.csv", "AHEAD,Area,N", "AHEAD,Area,n", "DAY_AHEAD series to go with this"),
        ("pointers.csv", "Reserve,Flex_Down,Requirement", "Generator,COAL,PMax MW", "PMax MW .*'COAL'"),
        ("pointers.csv", "Reserve,Flex_Down,Requirement", "Generator,Coal,PMin MW", "PMin MW .*'Coal'"),
        ("pointers.csv", "Reserve,Flex_Down,Requirement", "Zone,S,MW Load", "MW Load for a Zone .*'S'"),
        ("objects.csv", "1800", "1000", "row 2, column REAL_TIME: .* does not divide an hour"),
        ("objects.csv", "1800", "3600", "wind.csv.gz, row 26, column Period: period 25 is not among the 24"),
        ("pointers.csv", "flex.csv", "flux.csv", "row 4, column Data File: there is no file flux.csv"),
        ("pointers.csv", "Reserve,Flex_Down,Requirement", "Generator,Coal,Fuel Price", "Fuel Price.*'Coal'"),
        (
            "forecast.csv",
            "2021,5,1,3,40,3\n",
            "",
            "forecast.csv, row 3: .* no forecast for 2021-05-01, hour 3",
        ),
        ("forecast.csv", "2021,5,1,3,", "2021,5,1,2,", "forecast.csv, row 4: .* already in row 3"),
        ("forecast.csv", "2021,5,1,3,", "2021,2,30,3,", "forecast.csv, row 4, column Day"),
        ("forecast.csv", "1,3,40,3", "1,3,40,-3", "forecast.csv, row 4: .* at least 0"),
        ("forecast.csv", "N,Wind", "N,Sun", "forecast.csv: there is no column Wind"),
    ],
)
def test_a_broken_or_unsupported_folder_gets_one_clear_message(tmp_path, file, old, new, message):
    with pytest.raises(InputError, match=message):
        import_case(made_up(tmp_path, file, old, new))


@pytest.mark.parametrize(
    ("file", "old", "new", "note"),
    [
        ("gen.csv", "Wind,3,WIND", "Tower,3,CSP,CSP,5\nWind,3,WIND", "left out, as in Prescient ('Tower')"),
        ("gen.csv", "Wind,3,WIND", "#Sun,3,PV,Sun,5\nWind,3,WIND", "begins with # counts, as in Prescient"),
        ("branch.csv", "0.1,0,0", "0.1,NA,0", "no Cont Rating has no limit ('L1')"),
        ("status.csv", "Coal\n5\n35", "Coal,Old\n5,1\n35,1", "initial_status.csv: 'Old'"),
        ("reserves.csv", "_RN", "_RW", "not in bus.csv: 'Spin_Up_RW'"),
        ("reserves.csv", "Spin_Up_RN", "#Spin_Up_RN", "reserves.csv that # switches off: '2'"),
        ("pointers.csv", "Reserve,Flex_Down,Requirement", "Generator,Old,PMax MW", "nothing uses: 'Old'"),
        ("pointers.csv", "DAY_AHEAD,Reserve", "WEEK_AHEAD,Reserve", "other simulations: 'WEEK_AHEAD'"),
    ],
)
def test_what_prescient_passes_over_gets_a_note(tmp_path, file, old, new, note):
    assert any(note in line for line in read_foreign(made_up(tmp_path, file, old, new)).log.notes)


@pytest.mark.parametrize(
    ("initial_mw", "ends"), [(5, [(5, 240), (100, 1820)]), (110, [(20, 480), (110, 2000)])]
)
def test_an_initial_output_out_of_range_is_kept(tmp_path, initial_mw, ends):
    day = import_case(made_up(tmp_path, "status.csv", "35", str(initial_mw))).forecast_for("2021-05-02")
    (coal,) = day.generators
    assert (coal.initial_mw, coal.cost_points[0], coal.cost_points[-1]) == (initial_mw, *ends)
    limits_mw = [set(day.values("generators", column).ravel()) for column in ("p_min_mw", "p_max_mw")]
    assert limits_mw == [{20}, {100}]


def test_a_bus_whose_name_a_case_cannot_hold_keeps_its_load(tmp_path):
    case = import_case(made_up(tmp_path, "bus.csv", "Ash", "A" * 300))
    assert (len(case.zones[1]), case.scenarios[0].load_mw[1, 0]) == (160, 30)


def test_rts_gmlc_is_carried_whole():
    imported = read_foreign(shared("data/systems/rts-gmlc"))
    case, dropped = imported.case, "\n".join(imported.log.passed_over)
    for data, column in (
        ("emission rates", "Emissions CO2"),
        ("outage rates", "'FOR'"),
        ("repair times", "MTTR"),
    ):
        assert re.search(f"^{data} in gen.csv: .*{column}", dropped, re.M)
    prices = {product.name[:3]: product.shortfall_usd_per_mwh for product in case.reserve_products}
    assert prices == {"Reg": 2500, "Spi": 2000, "Fle": 1100}
    sizes = [
        len(case.names(table)) for table in ("zones", "lines", "links", "generators", "plants", "stores")
    ]
    assert (sizes, len(case.reserve_products), case.history.hours) == ([73, 120, 1, 73, 80, 2], 7, 366 * 24)
    forecast = case.history.forecast
    must_take = {
        case.plants[case.rows("plants")[name]].fuel for _, name, c in forecast.hourly if c == "p_min_mw"
    }
    assert must_take == {"Hydro", "Solar RTPV"}
    with_actuals = {key for key in forecast.hourly if key not in case.history.missing}
    assert with_actuals == {("plants", p.name, "p_max_mw") for p in case.plants if p.fuel == "Wind"}
    solar_thermal, battery = case.stores
    assert solar_thermal.max_charge_mw == 0
    assert forecast.hourly["stores", solar_thermal.name, "inflow_mw"].any()
    assert battery.charge_efficiency * battery.discharge_efficiency == pytest.approx(0.85)
    assert sorted(len(product.areas) for product in case.reserve_products) == [0, 0, 0, 0, 1, 1, 1]
    assert all("Wind" in p.eligible and "Nuclear" not in p.eligible for p in case.reserve_products)


@pytest.mark.filterwarnings("ignore:The inplace keyword")
@pytest.mark.parametrize(("folder", "hours"), [("5bus", 12), ("deterministic_with_network_scenarios_csv", 3)])
def test_prescient_s_first_hours_cost_what_egret_finds(folder, hours):
    date, end = "2020-07-10", f"2020-07-10 {hours}:00"
    parser = pytest.importorskip("egret.parsers.rts_gmlc.parser")
    import pyomo.environ as pyo
    from egret.models.unit_commitment import create_tight_unit_commitment_model

    path = shared(f"data/systems/prescient/{folder}")
    case, theirs = import_case(path), parser.create_ModelData(str(path), date, end)
    theirs.data["system"]["load_mismatch_cost"] = case.penalty_usd_per_mwh
    model = create_tight_unit_commitment_model(theirs, network_constraints="btheta_power_flow")
    pyo.SolverFactory("appsi_highs").solve(model, options={"mip_rel_gap": 1e-6})
    assert objective(case.forecast_for(date).window(0, hours)) == pytest.approx(
        pyo.value(model.TotalCostObjective), rel=1e-5
    )
    actual = parser.create_ModelData(str(path), date, end, "REAL_TIME").data["elements"]["load"]
    ours = case.actuals_for(date).scenarios[0].load_mw
    for bus, load in actual.items():
        hourly = np.reshape(load["p_load"]["values"], (hours, -1)).mean(axis=1)
        assert ours[case.zones.index(bus), :hours] == pytest.approx(hourly, abs=1e-6)
