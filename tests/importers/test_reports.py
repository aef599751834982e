"""Inputs that once went wrong, each with its right cost, and others of the same kinds."""

import gzip
import lzma
import shutil
from pathlib import Path

import pytest

from sppy_isone import InputError
from sppy_isone.cli.main import main
from sppy_isone.importers.formats import read_foreign
from tests.importers.json_support import optimum

pytestmark = pytest.mark.filterwarnings("ignore")

REPORTS = Path(__file__).parent / "reports"
STORE = "name,bus,p_nom,max_hours,state_of_charge_initial\nCavern,North,2000,999999999.0,0\n"


def report(name):
    if name.startswith("pypsa"):
        pytest.importorskip("pypsa")
    return REPORTS / name


def edited(name, folder, files):
    """A copy of a report's folder with these files written anew, or removed where the content is None."""
    copy = shutil.copytree(report(name), folder / "copy")
    for file, content in files.items():
        if content is None:
            (copy / file).unlink()
        else:
            (copy / file).write_bytes(content if isinstance(content, bytes) else content.encode())
    return copy


def has_notes(imported, *texts):
    return all(any(text in note for note in imported.log.notes) for text in texts)


@pytest.mark.parametrize(
    ("name", "usd", "notes"),
    [
        ("prescient-pysp-folder", 3000, ["passed over: sets and parameters: 'NondispatchableGenerators'"]),
        ("pypsa-unlimited-store", 2500, ["unlimited capacity"]),
        ("prescient-commented-pointers", 24_000, ["timeseries_pointers.csv that # switches off: '2', '4'"]),
        ("prescient-other-storage-table", 24_000, ["passed over: files: 'storage.csv'"]),
        ("egret-one-bus-shedding.json", -21_000, []),
        ("pysp-demand-overrides-zone", 1100, []),
        ("pypsa-gzipped-series", 1100, ["loads-p_set.csv.gz"]),
        ("matpower-dcline-backward.m", 4800, []),
        ("matpower-version-1-flows.m", 1500, ["version 1"]),
        ("ucjl-hourly-minimum.json", 6200, ["exempts one in an hour whose minimum changes ('g')"]),
        ("ucjl-scenario-minimum-cost", 700, ["minimum output is that of the first scenario, s1.json"]),
        ("pypsa-bus-carriers", 600, []),
        ("pypsa-infinite-scaled-capacity", 3_000_000, ["unlimited capacity"]),
        ("pypsa-padded-bus-name", 3000, ["'port (zone)'"]),
        ("prescient-reserve-price", 499_200, ["2,000 $/MWh ('Spin_Up_R1')"]),
    ],
)
def test_a_reported_input_has_its_right_cost(name, usd, notes):
    imported = read_foreign(report(name))
    assert optimum(imported.case) == pytest.approx(usd)
    assert has_notes(imported, *notes)


def test_the_day_before_stands_in_for_a_missing_leap_day():
    imported = read_foreign(report("prescient-no-leap-day"))
    assert optimum(imported.case.forecast_for("2024-03-01")) == pytest.approx(28_800)
    assert has_notes(imported, "lacks 29 February")
    days = imported.case.history.forecast.load_mw.sum(axis=0).reshape(-1, 24)
    assert days[2].tolist() == days[1].tolist()
    assert imported.case.history.missing["zones", "Town", "load_mw"].tolist() == [
        day == 2 for day in range(5) for _ in range(24)
    ]


def test_the_command_prints_what_it_passed_over(tmp_path, capsys):
    assert main(["import", str(report("prescient-other-storage-table")), "--out", str(tmp_path)]) == 0
    assert "  passed over: files: 'storage.csv'\n" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("old", "new", "note"),
    [
        ("2000", "n/a", "p_nom in storage_units.csv has no value, so it is PyPSA's default, 0 ('Cavern')"),
        ("p_nom", "P Nom", "'P Nom' (did you mean 'p_nom'?)"),
    ],
)
def test_a_pypsa_capacity_that_cannot_be_read_is_named(old, new, note, tmp_path):
    files = {"storage_units.csv": STORE.replace(old, new)}
    imported = read_foreign(edited("pypsa-unlimited-store", tmp_path, files))
    assert imported.case.stores[0].max_discharge_mw == 0
    assert has_notes(imported, note, "p_nom of the storage_units is 0 or not given")


def test_a_pypsa_folder_as_people_save_it(tmp_path):
    files = {
        "generators.csv": "name;bus;p_nom;marginal_cost\nRidge;North;100;0\n# old\nGas;North;200;50,5\n;;;\n",
        "buses.csv": None,
        "Buses.csv.gz": gzip.compress(b"name\nNorth\n"),
        "loads-p_set.csv": "name\tTown\tVillage\n1\t50\t9\n0\t100\t9\n",
        "snapshots.csv": ",snapshot\n0,0\n1,1\n",
        "loads.csv": "name,bus,active\nTown,North,\nMill,North,FALSE\n",
        "generators-p.csv": "results,of\nanother,run,cut short",
        "generators-p_min_p.csv": "",
    }
    imported = read_foreign(edited("pypsa-unlimited-store", tmp_path, files))
    assert optimum(imported.case) == pytest.approx(50 * 50.5)
    assert has_notes(imported, "'Village'", "'generators-p.csv'", "mean 'generators-p_min_pu.csv'", "'# old'")
    assert has_notes(imported, "rows count in order", "active in loads.csv has no value")


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("pypsa-unlimited-store", "loads-p_set.csv"),
        ("prescient-reserve-price", "reserves.csv"),
        ("pysp-demand-overrides-zone", "Only.dat"),
        ("ucjl-scenario-minimum-cost", "s2.json"),
    ],
)
def test_a_file_in_another_compression_is_never_skipped(name, file, tmp_path):
    files = {file: None, f"{file}.xz": lzma.compress((REPORTS / name / file).read_bytes())}
    with pytest.raises(InputError, match=f"{file}.xz: .* unpack it"):
        read_foreign(edited(name, tmp_path, files))


def test_every_file_of_a_pysp_folder_may_be_gzipped(tmp_path):
    for file in report("pysp-demand-overrides-zone").iterdir():
        (tmp_path / f"{file.name}.gz").write_bytes(gzip.compress(file.read_bytes()))
    assert read_foreign(tmp_path).case.scenarios[0].load_mw.tolist() == [[40, 70]]
