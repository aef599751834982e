"""`run` as a user meets it."""

import json

import numpy as np
import pandas as pd
import pytest

import sppy_isone
from sppy_isone.casefiles.folder import write_case
from sppy_isone.cli.main import COMMANDS, main
from tests.enumeration import optimum, true_costs
from tests.support import run_python, shared, tiny_case, unit

CASE = tiny_case(
    [unit("=base", p_min_mw=20), unit("peaker", a_usd_per_mwh=60, no_load_usd_per_h=400, initial_h=-1)],
    [50, 60, 90, 0, 0, 0],
    [70, 120, 60, 0, 0, 0],
    hours_per_day=3,
)


@pytest.fixture
def folder(tmp_path):
    write_case(CASE, tmp_path / "case")
    return tmp_path / "case"


def read_commitment(path):
    table = pd.read_csv(path)
    assert list(table.columns) == ["generator", "hour", "on"]
    return table["on"].to_numpy().reshape(2, 3)


def test_outputs_match_an_independent_costing(folder, tmp_path):
    out, day = tmp_path / "out", CASE.day(1)
    options = ("--case", folder, "--reserves", "0,40", "--no-report", "--out", out)
    ended = run_python("-m", "sppy_isone.run", *options, ranks=3)
    assert (ended.returncode, ended.stderr) == (0, "")
    assert ended.stdout.count("deterministic, 40 MW reserve") == 1
    assert str(out) in ended.stdout
    assert "mpi-sppy" not in ended.stdout and "HiGHS" not in ended.stdout
    summary = json.loads((out / "summary.json").read_text())
    assert [summary[key] for key in ("format", "method", "ranks", "status")] == [1, "ph", 3, "converged"]
    cost = day.probabilities @ true_costs(day, read_commitment(out / "commitment.csv"))
    assert summary["objective"] == pytest.approx(cost)
    assert summary["gap"] == pytest.approx((cost - summary["bound"]) / cost, abs=1e-9)
    assert [entry["reserve_mw"] for entry in summary["deterministic"]] == [0, 40]
    for entry in summary["deterministic"]:
        commitment = read_commitment(out / "deterministic" / str(entry["reserve_mw"]) / "commitment.csv")
        expected_cost = day.probabilities @ true_costs(day, commitment)
        assert entry["objective"] == pytest.approx(optimum(day.expected(), entry["reserve_mw"]), rel=0.005)
        assert entry["expected_cost"] == pytest.approx(expected_cost)
        assert entry["saving_percent"] == pytest.approx(100 * (expected_cost - cost) / expected_cost)
    progress = pd.read_csv(out / "progress.csv")
    assert list(progress.columns) == ["seconds", "bound", "objective"]
    assert progress["bound"].is_monotonic_increasing and progress["objective"].is_monotonic_decreasing
    assert progress.iloc[-1].tolist()[1:] == pytest.approx([summary["bound"], cost])


def test_default_reserves_beyond_a_small_fleet_are_reported_and_lose_nothing(folder, tmp_path, capsys):
    assert main(["run", "--case", str(folder), "--out", str(tmp_path / "out")]) == 0
    said = capsys.readouterr()
    assert "no commitment meets a reserve of 2500 MW" in said.out and "3500 or 5000 MW" in said.out
    assert (said.out + said.err).count("note:") == 1
    assert "Against the best reserve level" in said.out and said.out.count("MW reserve") > 1
    entries = json.loads((tmp_path / "out" / "summary.json").read_text())["deterministic"]
    assert [entry["status"] for entry in entries] == ["converged"] + ["infeasible"] * 3
    assert entries[1]["objective"] is None


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--gap", "-1"], "the gap is -1"),
        (["--gap", "nan"], "the gap is nan"),
        (["--time-limit", "0"], "time limit"),
        (["--method", "magic"], "magic"),
        (["--reserves", "0,ten"], "'ten' is not a whole number"),
        (["--reserves", "500"], "reserve of 500 MW: in hour 2"),
        (["--solver", "nonesuch"], "'nonesuch' is unknown"),
        (["--method", "lshaped", "--solver", "glpk"], "HiGHS alone"),
        (["--cvar-weight", "2"], "CVaR weight"),
        (["--creator", "nonesuch"], "cannot be imported"),
        (["--case", "nowhere"], "nowhere"),
    ],
)
def test_bad_options_get_one_message_and_write_nothing(folder, tmp_path, capsys, options, cause):
    assert main(["run", "--case", str(folder), "--out", str(tmp_path / "out"), *options]) == 2
    error = capsys.readouterr().err
    assert cause in error and error.count("\n") == 1
    assert not (tmp_path / "out").exists()


def test_earlier_results_are_replaced_only_when_asked(folder, tmp_path, capsys):
    command = ["run", "--case", str(folder), "--method", "lshaped", "--no-report", f"--out={tmp_path}/out"]
    assert main([*command, "--reserves", "10"]) == 0
    assert main([*command, "--reserves", "20"]) == 2
    assert "--overwrite" in capsys.readouterr().err
    assert main([*command, "--reserves", "20", "--overwrite"]) == 0
    assert [path.parent.name for path in (tmp_path / "out").glob("deterministic/*/commitment.csv")] == ["20"]


@pytest.mark.parametrize("variant", [["ef"], ["lshaped"], ["ph"], ["ph", "--no-fixing"]])
def test_a_time_limit_returns_a_commitment_with_its_true_gap(tmp_path, variant):
    case = shared("cases/small1")
    options = ["--time-limit", "0.001", "--gap", "0", "--reserves", "0", "--no-report", "--method", *variant]
    assert main(["run", "--case", str(case), "--out", str(tmp_path), *options]) == 0
    summary, day = json.loads((tmp_path / "summary.json").read_text()), sppy_isone.read_case(case).day(1)
    commitment = pd.read_csv(tmp_path / "commitment.csv")["on"].to_numpy().reshape(6, 8)
    assert summary["status"] == "time_limit"
    assert summary["objective"] == pytest.approx(day.probabilities @ true_costs(day, commitment))
    assert 0 < summary["bound"] < 193_222.6 and summary["gap"] > 0


def test_the_built_in_system_says_that_it_is_a_stand_in(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["run", "--method", "lshaped", "--gap", "0.05", "--reserves", "none"]) == 0
    assert "stand-in" in capsys.readouterr().out
    (out,) = (tmp_path / "results").iterdir()
    assert json.loads((out / "summary.json").read_text())["stand_in"] is True


def test_the_python_api_gives_the_same_as_frames(folder, tmp_path):
    result = sppy_isone.compare_plans(
        folder, reserves_mw=[40], settings=sppy_isone.Settings(method="ef", gap=0)
    )
    assert result.table["policy"].tolist() == ["stochastic", "deterministic"]
    assert result.table["objective"][0] == pytest.approx(optimum(CASE.day(1)))
    result.save(tmp_path / "saved", report=False)
    saved = read_commitment(tmp_path / "saved" / "deterministic" / "40" / "commitment.csv")
    assert np.array_equal(saved.ravel(), result.commitment(40)["on"])
    with pytest.raises(sppy_isone.InputError, match="no commitment at a reserve of 7"):
        result.commitment(7)


HELP = """
import contextlib, sys
from sppy_isone.cli.main import COMMANDS, main
for command in COMMANDS:
    with contextlib.suppress(SystemExit):
        main([command, "--help"])
assert not {"pyomo", "pandas", "scipy", "matplotlib", "mpi4py"} & set(sys.modules)
"""


def test_every_help_has_an_example_and_loads_no_heavy_library():
    ended = run_python("-c", HELP)
    assert ended.returncode == 0, ended.stderr
    assert ended.stdout.count("example:\n") == len(COMMANDS)


@pytest.mark.parametrize(
    ("options", "commitment_from", "bound_from"),
    [
        (["--method", "ef"], {"extensive_form"}, {"extensive_form"}),
        (["--method", "lshaped"], {"master", "relaxation"}, {"master", "relaxation"}),
        (["--no-master"], {"hedging"}, {"relaxation", "hedging"}),
        (["--no-fixing"], {"hedging"}, {"hedging"}),
    ],
)
def test_the_steps_that_gave_the_result_are_named(tmp_path, capsys, options, commitment_from, bound_from):
    arguments = ["--case", str(shared("cases/small1")), "--reserves", "none", "--out", str(tmp_path)]
    assert main(["run", *arguments, "--max-iterations", "3", *options]) == 0
    summary, printed = json.loads((tmp_path / "summary.json").read_text()), capsys.readouterr().out
    assert summary["commitment_from"] in commitment_from
    assert summary["bound_from"] in bound_from
    assert f"cost by {summary['commitment_from']}" in printed
    assert (tmp_path / "trace.csv").exists() == (summary["method"] == "ph")
    if summary["method"] == "ph":
        trace = pd.read_csv(tmp_path / "trace.csv")
        assert list(trace) == ["iteration", "seconds", "convergence", "disputed", "bound", "objective"]
        assert list(trace.iteration) == list(range(1, summary["iterations"] + 1))
        assert trace.objective.iloc[-1] == pytest.approx(summary["objective"])
        assert ((trace.disputed > 0) == (trace.convergence > 1e-9)).all()
