"""A case folder, results and unfinished jobs that release 0.2.0 wrote (see store_0_2_0.py)."""

import shutil

import pandas as pd
import pytest

from sppy_isone import read_case, read_plans, write_case
from sppy_isone.operation.simulator import Simulator
from tests.release.comparing import assert_same_result
from tests.release.program import command
from tests.release.program_0_2_0 import COMMANDS, STORED, python_backtest


@pytest.fixture(autouse=True)
def stored(tmp_path, monkeypatch, blank_pictures):
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "stored"))
    return tmp_path / "stored"


def test_the_case_folder_is_written_back_byte_for_byte(stored):
    write_case(read_case("case"), "again")
    old, new = (
        {p.relative_to(f): p.read_bytes() for p in f.rglob("*.*") if p.is_file()}
        for f in (stored / "case", stored / "again")
    )
    assert new == old


def test_a_result_opens_and_is_still_written(stored):
    saved = read_plans("results/run")
    assert saved.plot("savings").axes and len(saved.frame("fast_starts")) == 8
    assert command(f"{COMMANDS['run']} --out results/run --overwrite") == 0
    assert_same_result(STORED / "results/run", stored / "results/run")


@pytest.mark.parametrize(("name", "done"), [("study", "3 of"), ("backtest", "5 of 6 days")])
def test_an_unfinished_job_resumes_with_a_warning_about_its_bounds(name, done, stored, capsys):
    assert command(f"{COMMANDS[name]} --out unfinished/{name}") == 0
    printed = capsys.readouterr().err
    assert f"Resuming with {done}" in printed and "false bound" in printed
    assert_same_result(STORED / "results" / name, stored / "unfinished" / name)


def test_a_study_of_format_3_is_converted_without_a_solve(stored, monkeypatch, capsys):
    """Format 3 has the layout of format 2, and needs none of its corrections."""
    out, path = stored / "results/study", stored / "results/study/checkpoint.jsonl"
    path.write_text(path.read_text().replace('"format": 2', '"format": 3', 1))
    (out / "summary.json").unlink()
    monkeypatch.delattr(Simulator, "dispatch")
    assert command(f"{COMMANDS['study']} --out {out}") == 0
    assert "false bound" not in capsys.readouterr().err
    assert_same_result(STORED / "results/study", out)


def test_a_backtest_from_python_runs_on():
    saved = pd.read_csv("results/backtest/days.csv").query("policy == 'deterministic'")
    result = python_backtest(2, "unfinished/python")
    assert result.days.total_usd.tolist() == pytest.approx(saved.total_usd.tolist())
    assert [day["date"] for day in result.summary["days_without_detail"]] == ["2021-03-21"]
    assert "2021-03-21 were saved with their totals alone" in " ".join(result.summary["cautions"])
    assert set(result.settlement.date) == {"2021-03-22"}
