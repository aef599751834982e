"""PyPSA networks: PyPSA's own optimum, what is refused, and broken files."""

import csv
import logging
import shutil

import numpy as np
import pytest

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.importers.formats import read_foreign
from tests.importers import pypsa_networks
from tests.importers.json_support import optimum, saved
from tests.support import shared

pytestmark = pytest.mark.filterwarnings("ignore")

# PyPSA 1.4's optimum for each seed, from `python -m tests.importers.pypsa_networks`. They are recorded
# because PyPSA takes 2 s to build each model; one is solved afresh below. These seeds take every branch
# of the importer that the first 20 take.
PYPSA_OPTIMA = {2: 146251.2004, 5: 60509.5197, 7: 64919.8881, 14: 31669.446}
EDGE_OPTIMA = {18: 10634605.51, 116: 47.766815}
"""From PyPSA 1.4 too, for seeds of `edge_network`."""


@pytest.fixture(scope="module")
def pypsa():
    module = pytest.importorskip("pypsa")
    with module.option_context("general.allow_network_requests", False):
        yield module


def imported(network, folder, as_netcdf=False, **options):
    (network.export_to_netcdf if as_netcdf else network.export_to_csv_folder)(folder / "network")
    return read_foreign(folder / "network", **options)


def two_buses(pypsa):
    network = pypsa.Network()
    network.set_snapshots(range(2))
    network.add("Bus", ["A", "B"])
    network.add(
        "Generator", ["cheap", "dear"], bus=["A", "B"], p_nom=100, marginal_cost=[10, 50], carrier="gas"
    )
    network.add("Load", "town", bus="B", p_set=[30, 90])
    network.add("Link", "cable", bus0="A", bus1="B", p_nom=60)
    return network


@pytest.mark.parametrize(("seed", "method"), [(2, "lshaped"), (5, "ef"), (7, "lshaped"), (14, "ph")])
def test_random_systems_have_the_optimum_of_pypsa(pypsa, seed, method, tmp_path):
    case = imported(pypsa_networks.random_network(pypsa, seed), tmp_path, as_netcdf=seed % 5 == 0).case
    assert optimum(case, method) == pytest.approx(PYPSA_OPTIMA[seed], rel=1e-5)


@pytest.mark.parametrize(("seed", "usd"), EDGE_OPTIMA.items())
def test_systems_at_the_edges_have_the_optimum_of_pypsa(pypsa, seed, usd, tmp_path):
    case = imported(pypsa_networks.edge_network(pypsa, seed), tmp_path, as_netcdf=True).case
    assert optimum(saved(case, tmp_path)) == pytest.approx(usd, rel=1e-5)


def test_the_recorded_optima_are_those_of_the_installed_pypsa(pypsa):
    assert pypsa_networks.optimum(pypsa_networks.random_network(pypsa, 7)) == pytest.approx(PYPSA_OPTIMA[7])


@pytest.mark.parametrize(("name", "methods"), [("pypsa-1", ["lshaped", "ef", "ph"]), ("pypsa-2.nc", ["ef"])])
def test_made_up_systems(pypsa, name, methods):
    with shared("cases/made-up/optima.csv").open() as file:
        usd = float(dict(csv.reader(file))[name])
    case = read_foreign(shared(f"cases/made-up/{name}")).case
    for method in methods:
        assert optimum(case, method) == pytest.approx(usd, rel=1e-5)


def test_scenarios_match_pypsa(pypsa, tmp_path):
    network = two_buses(pypsa)
    network.add("Generator", "wind", bus="B", p_nom=50, p_max_pu=[0.2, 0.4])
    network.add("StorageUnit", "battery", bus="B", p_nom=10, efficiency_store=0.9)
    network.generators.loc["cheap", "ramp_limit_up"] = 0.1
    network.set_scenarios({"calm": 0.3, "windy": 0.7})
    network.generators_t.p_max_pu["windy", "wind"] = [0.9, 0.5]
    network.loads_t.p_set["calm", "town"] = [45, 110]
    network.generators_t.marginal_cost["windy", "cheap"] = [8, 14]
    network.generators.loc[("calm", "dear"), "marginal_cost"] = 80
    network.links.loc[("windy", "cable"), "p_nom"] = 20
    case = imported(network, tmp_path, as_netcdf=True).case
    assert [(s.name, s.probability) for s in case.scenarios] == [("calm", 0.3), ("windy", 0.7)]
    assert optimum(case) == pytest.approx(2346, rel=1e-6)  # PyPSA 1.4's


def test_statuses_are_decided_in_each_scenario_as_in_pypsa(pypsa, tmp_path):
    network = two_buses(pypsa)
    network.generators.loc["dear", ["committable", "p_min_pu", "stand_by_cost"]] = True, 0.2, 100
    network.set_scenarios(["low", "high"])
    network.loads_t.p_set["low", "town"] = [5, 10]
    case = imported(network, tmp_path, as_netcdf=True).case
    assert [unit.name for unit in case.generators if unit.fast_start] == ["dear"]
    assert optimum(case) == pytest.approx(1325, rel=1e-6)  # PyPSA 1.4's


def test_curved_costs_and_a_dc_grid_match_pypsa(pypsa, tmp_path):
    network = two_buses(pypsa)
    network.generators.loc["dear", "marginal_cost_quadratic"] = 0.3
    network.add("Bus", ["C", "D"], carrier="DC")
    network.add("Line", ["near", "far"], bus0="C", bus1="D", r=[1, 3], x=[3, 1], s_nom=[12, 40])
    network.add("Link", "converter", bus0="D", bus1="B", p_nom=np.inf)
    network.add("Generator", "steps", bus="C", p_nom=40, marginal_cost={0: 0, 0.25: 4, 0.75: 20, 1: 30})
    assert optimum(imported(network, tmp_path).case) == pytest.approx(1758.8, rel=2e-5)  # PyPSA 1.4's


def test_what_has_no_effect_is_no_reason_to_refuse(pypsa, tmp_path):
    network = two_buses(pypsa)
    network.add("Generator", "planned", bus="B", p_nom_extendable=True, active=False)
    network.add("Carrier", "coal", co2_emissions=0.3)
    network.add("GlobalConstraint", "co2", sense="<=", constant=1)
    network.generators.loc["dear", ["e_sum_max", "capital_cost", "start_up_cost"]] = 200, 9, 9
    network.links.loc["cable", "ramp_limit_up"] = 1
    assert optimum(imported(network, tmp_path).case) == pytest.approx(10 * (30 + 60) + 50 * 30)


def test_one_refusal_names_everything_that_cannot_be_carried(pypsa, tmp_path):
    network = two_buses(pypsa)
    network.add("Carrier", "gas", co2_emissions=0.2)
    network.add("GlobalConstraint", "co2", sense="<=", constant=1)
    network.generators.loc["cheap", "e_sum_max"] = 70
    network.links.loc["cable", ["ramp_limit_up", "delay"]] = 0.1, 1
    network.add("Link", "chp", bus0="A", bus1="B", bus2="A", committable=True, p_min_pu=0.5, p_nom=5)
    network.add("Store", "tank", bus="A", e_nom=5, marginal_cost_storage=1, p_set=1)
    with pytest.raises(InputError) as refusal:
        imported(network, tmp_path)
    names = (
        "global constraints",
        "e_sum_max",
        "ramp limits",
        "delay",
        "further buses",
        "commitment of a link",
    )
    for name in (*names, "marginal_cost_storage", "p_set"):
        assert name in str(refusal.value)
    assert optimum(read_foreign(tmp_path / "network", drop_unsupported=True).case) < 2400


def test_capacity_expansion_is_refused(pypsa):
    with pytest.raises(InputError, match="capacity expansion"):
        read_foreign(shared("data/systems/pypsa/storage-hvdc.nc"))


def test_reading_asks_for_no_newer_version_and_leaves_logging_alone(pypsa, monkeypatch):
    asked = []
    monkeypatch.setattr("urllib.request.urlopen", lambda *arguments, **options: asked.append(arguments))
    monkeypatch.setattr(logging.root, "handlers", [])
    pypsa.common._check_for_update.cache_clear()
    with pypsa.option_context("general.allow_network_requests", True):
        read_foreign(shared("cases/made-up/pypsa-1"))
        assert (asked, logging.root.handlers) == ([], [])
        pypsa.common._check_for_update.cache_clear()
        pypsa.Network(shared("cases/made-up/pypsa-1"))
    assert asked


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setattr("sppy_isone.importers.pypsa.loading.find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"sppy-isone\[formats\]"):
        read_foreign(shared("cases/made-up/pypsa-1"))


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("generators.csv", lambda text: text[:-20], r"generators.csv, row 10: it has \d+ cells"),
        ("loads-p_set.csv", lambda text: text[: text.index("\n5,") + 1], "5 rows for 12 snapshots"),
        (
            "loads-p_set.csv",
            lambda text: text.replace(",A,", ",a ,"),
            "would not take the series 'a ' for 'A'",
        ),
        ("loads.csv", lambda text: text.replace("A,A", "A,Z"), "loads, 'A': bus is 'Z', which is not among"),
        ("links.csv", lambda text: text.replace("-1.0", "much"), "links.csv, row 2, column p_min_pu: 'much'"),
        ("generators.csv", lambda text: text.replace("False", "no"), "row 9, column committable: 'no'"),
        ("buses.csv", lambda text: text.replace("A,", "NA,"), "buses.csv, row 2, column name: .* 'NA'"),
        ("links.csv", lambda text: "", "links.csv: the file is empty"),
    ],
)
def test_a_broken_folder_gets_one_message(pypsa, name, change, message, tmp_path):
    folder = shutil.copytree(
        shared("cases/made-up/pypsa-1"), tmp_path / "copy", copy_function=shutil.copyfile
    )
    (folder / name).write_text(change((folder / name).read_text()))
    with pytest.raises(InputError, match=message):
        read_foreign(folder)


def test_a_netcdf_file_that_is_cut_short_or_huge(pypsa, tmp_path, monkeypatch):
    whole = shared("cases/made-up/pypsa-2.nc")
    (tmp_path / "cut.nc").write_bytes(whole.read_bytes()[:50_000])
    with pytest.raises(InputError, match="damaged or cut short"):
        read_foreign(tmp_path / "cut.nc")
    monkeypatch.setattr(limits, "MAX_CELLS", 100)
    with pytest.raises(InputError, match="values is over the limit"):
        read_foreign(whole)
