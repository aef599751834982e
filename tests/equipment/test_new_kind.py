"""A kind of equipment that is added to a copy of the package, in six files, shows in every command.

The kind is a fuel cell, in new_kind/. Unlike any supplier that the package has, it has no `fuel` column,
holds no reserve, and gives only a share of the quantity that it pays for.

Its tank holds 100 MWh of hydrogen at 10 $/MWh. It draws up to 40 MW, and turns half of that into power. So on
a first day of two hours it gives 40 MWh for $800, and on the second 10 MWh for $200. Gas serves the rest of
the load, and sets the price at 50 $/MWh.
"""

import base64
import datetime
import json
import os
import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sppy_isone import History, write_case
from tests.support import ROOT, run_python, tiny_case, unit

KIND = Path(__file__).parent / "new_kind"
NEW_FILES = {
    "system/equipment/fuel_cells.py": "record.py",
    "model/fuel_cells.py": "model.py",
    "check/fuel_cells.py": "check.py",
}
IMPORT = "from sppy_isone.system.equipment.fuel_cells import FUEL_CELLS, FuelCell"
NEW_LINES = {
    "system/equipment/__init__.py": {"import LINKS, Link": IMPORT, " LINKS,\n": "FUEL_CELLS,"},
    "system/case.py": {" Link,\n": "FuelCell,", " links: tuple": "fuel_cells: tuple[FuelCell, ...] = ()"},
    "__init__.py": {' "Link",': '"FuelCell",'},
}
"""Each goes below the line that has the same for DC links."""

TABLE = "name,zone,max_hydrogen_mw,efficiency,usd_per_mwh,initial_mwh\nCell,A,40,0.5,10,100\n"
PROGRAM = """
from sppy_isone import FuelCell, read_case, write_case
from sppy_isone.cli.main import main

write_case(read_case("typed"), "case")
cell = FuelCell(name="Cell", zone="A", max_hydrogen_mw=40, efficiency=0.5, usd_per_mwh=10, initial_mwh=100)
assert read_case("case").fuel_cells == (cell,)
for line in (
    "run --method lshaped --reserves none --gap 0 --report",
    "evaluate --commitment run/commitment.csv --no-report",
    "simulate --truth s1 --gap 0 --no-figures",
    "study --reserves 0 --gap 0",
    "backtest --from 2030-01-15 --days 2 --look-ahead 0 --count 2 --gap 0",
):
    command, *options = line.split()
    assert main([command, *options, "--case", "case", "--out", command]) == 0, line
"""


def add_kind(package):
    for name, source in NEW_FILES.items():
        shutil.copy(KIND / source, package / name)
    for name, additions in NEW_LINES.items():
        lines = (package / name).read_text().splitlines(keepends=True)
        for neighbour, addition in additions.items():
            (row,) = (row for row, line in enumerate(lines) if neighbour in line)
            lines.insert(row + 1, re.match(" *", lines[row])[0] + addition + "\n")
        (package / name).write_text("".join(lines))


def sources(package):
    return {(path.relative_to(package), path.read_bytes()) for path in package.rglob("*.py")}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Holds the changed package, and each command's result under that command's name."""
    folder = tmp_path_factory.mktemp("new_kind")
    add_kind(shutil.copytree(ROOT / "sppy_isone", folder / "sppy_isone"))
    case = tiny_case([unit("Gas", p_max_mw=200, a_usd_per_mwh=50)], [100] * 4, [120] * 4, hours_per_day=2)
    forecast, actual = ({("zones", "A", "load_mw"): np.full(32, mw)} for mw in (110.0, 100.0))
    history = History.from_series(datetime.date(2030, 1, 1), case.zones, forecast, actual)
    write_case(replace(case, history=history), folder / "typed")
    (folder / "typed/fuel_cells.csv").write_text(TABLE)
    path = os.pathsep.join([str(folder), str(ROOT)])
    ended = run_python("-c", PROGRAM, cwd=folder, env=os.environ | {"PYTHONPATH": path})
    assert ended.returncode == 0, ended.stderr
    return folder


def values(path, query, column):
    table = pd.read_parquet(path) if path.is_dir() else pd.read_csv(path)
    return pytest.approx(table.query(query)[column].tolist())


def summary(path):
    return json.loads((path / "summary.json").read_text())


def test_it_takes_six_source_files(folder):
    changed = {name for name, _ in sources(folder / "sppy_isone") ^ sources(ROOT / "sppy_isone")}
    assert len(NEW_FILES) < len(changed) <= 6


@pytest.mark.parametrize("command", ["run", "evaluate"])
def test_a_days_plan_dispatches_and_costs_it(folder, command):
    out = folder / command
    assert values(out / "dispatch.csv", "generator == 'Cell'", "mw") == [20] * 4
    assert values(out / "fuels.csv", "fuel == 'fuel_cells'", "mw") == [20] * 4
    assert values(out / "fuel_cells.csv", "scenario == 's1'", "tank_mwh") == [60, 20]
    assert summary(out)["cost_usd"]["fuel"] == pytest.approx(800 + 50 * (160 + 200) / 2)


def test_simulate_dispatches_costs_and_pays_it(folder):
    out = folder / "simulate"
    assert values(out / "day1/dispatch.csv", "generator == 'Cell'", "real_time_mw") == [20, 20]
    assert [day["total_usd"] for day in summary(out)["days"]] == [800 + 50 * 160, 200 + 50 * 190]
    for day, mwh in (("day1", 40), ("day2", 10)):
        assert values(out / day / "settlement.csv", "kind == 'fuel_cell'", "day_ahead_usd") == [50 * mwh]
        assert values(out / day / "earnings.csv", "participant == 'Cell'", "net_earnings_usd") == [30 * mwh]


@pytest.mark.parametrize("policy", ["stochastic", "deterministic"])
def test_a_study_costs_it(folder, policy):
    costs_usd = values(folder / "study/costs.csv", f"policy == '{policy}' and truth == 's2'", "total_usd")
    assert costs_usd == [800 + 50 * 200, 200 + 50 * 230]


@pytest.mark.parametrize("policy", ["stochastic", "deterministic", "perfect"])
def test_a_backtest_dispatches_costs_and_pays_it(folder, policy):
    def own(name, query, column):
        return values(folder / "backtest" / name, f"policy == '{policy}' and {query}", column)

    assert own("detail/dispatch", "generator == 'Cell' and date == '2030-01-15'", "real_time_mw") == [20, 20]
    assert own("generation.csv", "fuel == 'fuel_cells'", "real_time_mwh") == [40, 10]
    assert own("days.csv", "shed_mwh == 0", "total_usd") == [800 + 50 * 160, 200 + 50 * 190]
    assert own("settlement.csv.gz", "kind == 'fuel_cell'", "day_ahead_usd") == [2000, 500]
    assert own("earnings.csv", "generator == 'Cell' and fuel == 'fuel_cells'", "profit_usd") == [1500]


@pytest.mark.parametrize("command", ["run", "backtest"])
def test_a_figure_names_it(folder, command):
    images = re.findall('base64,([^"]*)', (folder / command / "report.html").read_text())
    assert any(b">fuel_cells<" in base64.b64decode(image) for image in images)
