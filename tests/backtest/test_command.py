"""The command's files, and resuming after a stop or a kill."""

import functools
import json
import os
import signal
import subprocess
from dataclasses import replace

import pandas as pd
import pytest

from sppy_isone import Hedging, InputError, InputWarning, Settings, write_case
from sppy_isone.backtest.checkpoint import Checkpoint
from sppy_isone.cli.main import main
from sppy_isone.runtime.clock import request_stop
from tests.backtest.systems import backtest, history_case
from tests.histories import LOAD, made_up_series
from tests.support import python_command

pytestmark = pytest.mark.filterwarnings("ignore:.*both charges and discharges")

NAME = "<script>alert('$x$')</script>"


@pytest.fixture
def arguments(tmp_path, blank_pictures):
    case = history_case()
    units = (replace(case.generators[0], name="=Base", fuel=NAME), *case.generators[1:])
    write_case(replace(case, name=NAME, generators=units), tmp_path / "case")
    options = "--from 2021-03-21 --days 2 --count 4 --look-ahead 2 --gap 1e-7"
    return ["backtest", "--case", str(tmp_path / "case"), "--out", str(tmp_path / "out"), *options.split()]


@functools.cache
def unbroken():
    """The same backtest, run in one go."""
    return backtest(days=2)


def saved_lines(out):
    return {path.name: path.read_bytes().splitlines()[1:] for path in out.glob("checkpoint/*.jsonl")}


def test_a_stopped_backtest_resumes_and_writes_its_files(arguments, tmp_path, monkeypatch, capsys):
    out, append = tmp_path / "out", Checkpoint.append
    with monkeypatch.context() as patched:
        patched.setattr(Checkpoint, "append", lambda *values: (append(*values), request_stop()))
        assert main(arguments) == 1
    assert "to resume, run the same command" in capsys.readouterr().err
    assert main([*arguments, "--look-ahead", "3"]) == 2
    assert "differs from this one in the look-ahead" in capsys.readouterr().err
    assert main(arguments) == 0
    assert "Resuming with 1 of 6 days done" in capsys.readouterr().err

    days, summary = pd.read_csv(out / "days.csv"), json.loads((out / "summary.json").read_text())
    header = "policy reserve_mw date day_ahead_usd total_usd penalty_usd shed_mwh curtailed_mwh gap"
    assert list(days.columns[:9]) == header.split()
    assert days.total_usd.tolist() == pytest.approx(unbroken().days.total_usd.tolist())
    totals = {row["policy"]: row["total_usd"] for row in summary["policies"]}
    assert totals == pytest.approx(days.groupby("policy").total_usd.sum().to_dict())
    commitments = pd.read_csv(out / "commitments.csv.gz")
    assert list(commitments) == ["policy", "reserve_mw", "date", "generator", "hour", "on"]
    assert len(commitments) == 3 * 2 * 3 * 4 and "=Base" not in set(commitments.generator)
    detail = (pd.read_parquet(out / "detail" / name) for name in ("dispatch", "prices"))
    for table in (days, pd.read_csv(out / "settlement.csv.gz"), *detail):
        assert set(zip(table.case, table.draw, strict=True)) == {(NAME, 1)}
    page = (out / "report.html").read_text()
    assert "<script" not in page and "&lt;script&gt;" in page and page.count("<img") == 7

    assert main(arguments) == 2
    assert "holds a finished backtest" in capsys.readouterr().err


def test_a_finished_backtest_takes_more_days_and_reserves_but_gives_up_none(arguments, tmp_path, capsys):
    out, arguments = tmp_path / "out", [*arguments, "--policies", "deterministic"]
    assert main([*arguments, "--days", "2"]) == 0
    before, summary = pd.read_csv(out / "days.csv"), (out / "summary.json").read_bytes()
    for other, message in {
        "--reserves=5": "to extend it",
        "--days=1 --reserves=0,5": "to extend it",
        "--days=3 --look-ahead=3": "differs from this one in the look-ahead",
    }.items():
        assert main([*arguments, *other.split()]) == 2
        assert message in capsys.readouterr().err
        assert (out / "summary.json").read_bytes() == summary
    assert main([*arguments, "--days", "3", "--reserves", "0,5"]) == 0
    after = pd.read_csv(out / "days.csv")
    assert len(after) == 6 and after.seconds[:2].equals(before.seconds)
    assert json.loads((out / "summary.json").read_text())["days"] == 3


def test_a_checkpoint_outlives_a_cut_line_and_takes_more_policies(tmp_path):
    first = backtest(days=2, policies=["deterministic"], checkpoint=tmp_path)
    path = tmp_path / "deterministic-0.jsonl"
    path.write_bytes(path.read_bytes()[:-40])
    resumed = backtest(days=2, checkpoint=tmp_path)
    kept = resumed.days.seconds.isin(first.days.seconds)
    assert resumed.days.date[kept].tolist() == ["2021-03-21"]
    fresh = unbroken()
    assert resumed.days.drop(columns="seconds").equals(fresh.days.drop(columns="seconds"))
    assert resumed.commitments.equals(fresh.commitments)


def test_a_checkpoint_of_other_actuals_or_a_later_format_is_refused(tmp_path):
    options = {"days": 1, "policies": ["perfect"], "checkpoint": tmp_path}
    backtest(**options)
    forecasts, actuals = made_up_series()
    with pytest.raises(InputError, match="differs from this one in the actuals,"):
        backtest(history_case((forecasts, actuals | {LOAD: actuals[LOAD] + 1})), **options)
    path = tmp_path / "perfect.jsonl"
    path.write_text(path.read_text().replace('"format": 2', '"format": 3'))
    with pytest.raises(InputError, match="has format 3, but this release reads formats 1 to 2"):
        backtest(**options)


@pytest.mark.parametrize(
    ("chosen", "method"),
    [({}, "lshaped"), ({"method": "ph"}, "ph"), ({"hedging": Hedging(swaps=0)}, "ph")],
)
def test_settings_that_name_no_method_keep_the_fastest(chosen, method):
    result = backtest(days=1, policies=["perfect"], settings=Settings(gap=0.01, **chosen))
    assert result.summary["settings"]["method"] == method


def test_a_checkpoint_that_such_settings_once_saved_by_hedging_resumes(tmp_path):
    options = {"policies": ["perfect"], "checkpoint": tmp_path}
    backtest(days=1, settings=Settings(method="ph", gap=0.01), **options)
    assert backtest(days=2, settings=Settings(gap=0.01), **options).summary["settings"]["method"] == "ph"


def test_a_format_1_checkpoint_with_fast_starts_resumes_with_a_warning(tmp_path):
    case = history_case()
    case = replace(case, generators=(*case.generators[:2], replace(case.generators[2], fast_start=True)))
    options = {"days": 1, "policies": ["stochastic"], "checkpoint": tmp_path}
    saved, path = backtest(case, **options).days, tmp_path / "stochastic.jsonl"
    path.write_text(path.read_text().replace('"format": 2', '"format": 1'))
    with pytest.warns(InputWarning, match="false bound"):
        pd.testing.assert_frame_equal(backtest(case, **options).days, saved)


def test_a_killed_job_resumes_on_more_ranks_and_takes_a_file_of_policies(arguments, tmp_path):
    command, out = ["-m", "sppy_isone", *arguments], tmp_path / "out"
    with subprocess.Popen(python_command(*command), stderr=subprocess.PIPE, text=True) as job:
        next(line for line in job.stderr if line.startswith("[1/6]"))
        os.kill(job.pid, signal.SIGKILL)
    before = saved_lines(out)
    assert 1 <= sum(map(len, before.values())) < 6

    (tmp_path / "mine.py").write_text("POLICIES = {'10% / up': lambda view: view.commit(view.forecast, 0)}")
    resuming = python_command(*command, "--policy", str(tmp_path / "mine.py"), ranks=2)
    subprocess.run(resuming, check=True, capture_output=True, timeout=240)
    assert all(saved_lines(out)[name][: len(lines)] == lines for name, lines in before.items())
    days, whole = pd.read_csv(out / "days.csv"), unbroken().days
    mine = whole.total_usd[whole.policy == "deterministic"]
    assert days.total_usd.tolist() == pytest.approx([*whole.total_usd, *mine])
    assert set(pd.read_parquet(out / "detail/prices").policy) == set(days.policy)

    assert main([*arguments, "--policies", "perfect", "--days", "1", "--overwrite"]) == 0
    assert [path.name for path in (out / "detail/prices").iterdir()] == ["perfect_2021-03-21.parquet"]
