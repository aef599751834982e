"""`compare` as a user meets it."""

import json

import pandas as pd
import pytest

from sppy_isone.benchmark.definition import read_definition
from sppy_isone.benchmark.runs import BenchmarkRun, mean_speed_ups
from sppy_isone.casefiles.folder import write_case
from sppy_isone.cli.compare import _settings
from sppy_isone.cli.main import main
from sppy_isone.report import benchmark_files
from tests.enumeration import optimum, random_case
from tests.support import ROOT, run_cli

BENCHMARK = """
baseline = "slow"
[defaults]
gap = 0
[[entry]]
name = "slow"
method = "ef"
formulation = "paper"
ranks = 1
[[entry]]
name = "$fast$"
method = "lshaped"
no_merit_order = true
"""


@pytest.fixture
def arguments(tmp_path):
    write_case(random_case(3), tmp_path / "case")
    (tmp_path / "benchmark.toml").write_text(BENCHMARK)
    return [
        "compare",
        str(tmp_path / "benchmark.toml"),
        "--case",
        str(tmp_path / "case"),
        "--out",
        str(tmp_path / "out"),
    ]


def test_a_benchmark_writes_its_table_and_plot(arguments, tmp_path):
    ended = run_cli(*arguments, ranks=2)
    assert (ended.returncode, ended.stderr) == (0, "")
    table = pd.read_csv(tmp_path / "out" / "compare.csv")
    assert (table["entry"].tolist(), table["ranks"].tolist()) == (["slow", "$fast$"], [1, 2])
    assert table["objective"].tolist() == pytest.approx([optimum(random_case(3))] * 2)
    assert table["speed_up"].tolist() == pytest.approx((table["seconds"][0] / table["seconds"]).tolist())
    assert (tmp_path / "out" / "compare.png").read_bytes().startswith(b"\x89PNG")


def test_an_entry_can_be_timed_as_a_whole_command(arguments, tmp_path):
    assert main([*arguments, "--only", "2", "--launch", "env"]) == 0
    (run,) = json.loads((tmp_path / "out" / "summary.json").read_text())["laps"]
    assert (run["entry"], run["status"]) == ("$fast$", "converged")
    assert run["peak_memory_mb"] > 0


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("no_merit_order", "no_merit", "entry '$fast$': --no-merit is not"),
        ('"lshaped"', '"magic"', "entry '$fast$': argument --method"),
        ("gap = 0", "gap = 7", "entry 'slow': the gap is 7"),
        ('baseline = "slow"', 'baseline = "slw"', "did you mean 'slow'"),
        ("$fast$", "slow", "two entries"),
        ("ranks = 1", "ranks = 0", "entry 1: ranks is 0"),
    ],
)
def test_a_bad_definition_is_refused_before_any_solve(arguments, tmp_path, capsys, old, new, cause):
    (tmp_path / "benchmark.toml").write_text(BENCHMARK.replace(old, new))
    assert main(arguments) == 2
    output = capsys.readouterr()
    assert "benchmark.toml" in output.err and cause in output.err and not output.out


def test_the_mean_speed_up_is_geometric_and_counts_only_certified_runs():
    seconds = {("a", "base"): 100, ("a", "new"): 50, ("b", "base"): 80, ("b", "new"): 10}
    runs = [BenchmarkRun(case, entry, 1, "converged", value) for (case, entry), value in seconds.items()]
    means = mean_speed_ups([*runs, BenchmarkRun("a", "stopped", 1, "time_limit", 1)], "base")
    assert means["new"] == pytest.approx(4)
    assert pd.isna(means["stopped"])


@pytest.mark.parametrize("name", ["benchmark", "methods"])
def test_the_shipped_races_name_real_options(name):
    from sppy_isone.cli.compare import _settings

    methods = {
        _settings(entry, None).method for entry in read_definition(ROOT / "runs" / f"{name}.toml").entries
    }
    assert methods == {"ef", "lshaped", "ph"}


HEDGING = """
[[entry]]
name = "hedging"
gap = 0
no_fixing = true
max_iterations = 4
mip_gaps = [0.01, 0.001]
candidates = ["union", "rounded"]
[[entry]]
name = "lshaped"
method = "lshaped"
"""


def test_hedgings_iterations_are_tabulated_and_plotted(arguments, tmp_path, monkeypatch):
    figures = []
    monkeypatch.setattr(benchmark_files, "write_pngs", lambda drawn, _: figures.extend(drawn.values()))
    (tmp_path / "benchmark.toml").write_text(HEDGING)
    assert main(arguments) == 0
    trace, table = (pd.read_csv(tmp_path / "out" / name) for name in ("trace.csv", "compare.csv"))
    assert set(trace["entry"]) == {"hedging"}
    assert table["commitment_from"][0] == "hedging"
    for panel, column in zip(figures[0].axes[1:], ("convergence", "disputed"), strict=True):
        (line,) = panel.lines
        assert list(line.get_xdata()) == trace["iteration"].tolist()
        assert list(line.get_ydata()) == pytest.approx(trace[column].tolist())


@pytest.mark.parametrize("name", ["hedging", "hedging-parts"])
def test_the_shipped_hedging_benchmarks_have_valid_and_distinct_entries(name):
    entries = read_definition(ROOT / "runs" / f"{name}.toml").entries
    assert len({_settings(entry, None) for entry in entries}) == len(entries)
