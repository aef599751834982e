"""`evaluate`, for a commitment of the user's own."""

import json
from dataclasses import replace

import pandas as pd
import pytest

from sppy_isone import InfeasibleError, InputWarning, Settings, compare_plans, evaluate, write_case
from sppy_isone.cli.main import main
from tests.enumeration import true_costs
from tests.equipment.random_systems import random_system
from tests.support import tiny_case, unit

CASE = tiny_case(
    [unit("free"), unit("slow", p_min_mw=20, no_load_usd_per_h=100, min_up_h=2, initial_h=-1)],
    [50, 60, 90],
    [70, 120, 60],
)
ROWS = ["free,1,1", "free,2,1", "free,3,0", "slow,1,0", "slow,2,1", "slow,3,1"]


def evaluate_rows(folder, rows, *options):
    write_case(CASE, folder / "case")
    (folder / "mine.csv").write_text("\n".join(["generator,hour,on", *rows]))
    paths = ("--case", folder / "case", "--commitment", folder / "mine.csv", "--out", folder / "out")
    return main(["evaluate", *map(str, paths), *options])


def frame(rows):
    return pd.DataFrame([row.split(",") for row in rows], columns=["generator", "hour", "on"])


def test_any_lawful_commitment_is_costed_in_any_order_of_rows(tmp_path, capsys):
    assert evaluate_rows(tmp_path, ROWS[::-1]) == 0
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert summary["objective"] == pytest.approx(true_costs(CASE, [[1, 1, 0], [0, 1, 1]]).mean())
    assert (summary["status"], summary["bound"]) == ("evaluated", None)
    assert f"${summary['objective']:,.0f}" in capsys.readouterr().out
    assert all((tmp_path / "out" / name).exists() for name in ("dispatch.csv", "prices.csv", "report.html"))


@pytest.mark.filterwarnings("ignore::sppy_isone.InputWarning")
@pytest.mark.parametrize("seed", range(4))
def test_runs_commitment_gets_runs_cost(seed, tmp_path):
    case = random_system(seed, fast_start=seed % 2 == 0)
    planned = compare_plans(case, reserves_mw=[], settings=Settings(method="lshaped"))
    planned.save(tmp_path)
    for commitment in (planned.commitment(), tmp_path / "commitment.csv"):
        assert evaluate(case, commitment).summary["objective"] == pytest.approx(planned.summary["objective"])


@pytest.mark.parametrize(
    ("last_rows", "cause"),
    [
        (["slow,3,0"], "unit 'slow', hour 3: minimum up time"),
        ([], "no row for unit 'slow', hour 3"),
        (["slow,3,1", "slow,2,1"], "row 8, column hour: unit 'slow', hour 2 is already in row 6"),
        (["slow,4,1"], "row 7, column hour: 4 is not one of the day's hours"),
        (["sloth,3,1"], "row 7, column generator: 'sloth' is not in"),
        (["slow,3,0.5"], "row 7, column on"),
        (["slow,3,"], "row 7, column on: the cell is empty"),
    ],
)
def test_a_bad_commitment_is_refused_with_its_place(tmp_path, capsys, last_rows, cause):
    assert evaluate_rows(tmp_path, [*ROWS[:-1], *last_rows]) == 2
    error = capsys.readouterr().err
    assert "mine.csv" in error and cause in error and error.count("\n") == 1
    assert not (tmp_path / "out").exists()


def test_a_scenario_with_no_dispatch_is_named():
    with pytest.raises(InfeasibleError, match="in scenario 's2'"):
        evaluate(
            replace(CASE, hard_balance=True),
            frame([f"{g},{t},{int(g == 'free')}" for g in ("free", "slow") for t in (1, 2, 3)]),
        )


def test_rows_of_a_fast_start_unit_are_ignored_with_a_note():
    case = replace(CASE, generators=(CASE.generators[0], replace(CASE.generators[1], fast_start=True)))
    with pytest.warns(InputWarning, match="rows of 'slow' are ignored"):
        result = evaluate(case, frame(ROWS))
    assert result.summary["objective"] == evaluate(case, frame(ROWS[:3])).summary["objective"]
