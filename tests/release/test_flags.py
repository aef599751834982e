"""Every flag of release 0.1.0. The commands of `program.COMMANDS` are in test_stored_files.py."""

import json

import pytest

from sppy_isone import read_case
from tests.release.comparing import assert_same_data
from tests.release.program import command

SOLVING = (
    "--method ph --gap 0.01 --time-limit 600 --max-iterations 3 --solver highs --formulation paper "
    "--creator scenario_creators.scuc --cvar-weight 0.25 --cvar-level 0.6 --verbose --no-fixing "
    "--bundle-size 2 --rho-rule uniform --rho-scale 2 --proximal linear --no-merit-order --threads 1"
)
SETTINGS = {
    **{"method": "ph", "gap": 0.01, "time_limit_s": 600, "max_iterations": 3, "solver": "highs"},
    **{"formulation": "paper", "threads": 1, "verbose": True, "merit_order": False},
    "risk": {"weight": 0.25, "level": 0.6},
    "hedging": {"fixing": False, "bundle_size": 2, "rho_rule": "uniform", "rho_scale": 2},
}
CHOICES = (
    f"{SOLVING} --spokes --proximal quadratic --rho-rule production-cost --rho-rule fixed-cost "
    "--formulation tight --method ef --method lshaped"
)
OUT = "--out out --overwrite"


def summary_of(line):
    assert command(f"{line} {OUT}") == 0
    with open("out/summary.json") as file:
        return json.load(file)


@pytest.mark.parametrize(
    "line",
    [
        f"run --case c --reserves none {CHOICES} {OUT}",
        f"simulate --truth t --learn-all --real-time day --policy stochastic {CHOICES} {OUT}",
        f"study s.toml --data d --case a --case b --pool a --pool b --hold-out year {CHOICES} {OUT}",
        f"compare c.toml --case a --case b --only 1 --launch mpiexec {OUT}",
        "fetch r.toml --data d --list --again",
        "inspect f.csv --csv --time-zone UTC --curves c.csv",
    ],
    ids=lambda line: line.split()[0],
)
def test_flags_that_are_not_run_here_still_parse(line, capsys):
    assert command(f"{line} --no-such-flag") == 2
    assert "unrecognized arguments: --no-such-flag (" in capsys.readouterr().err


def test_run(stored):
    summary = summary_of(f"run --case cases/plain --reserves none {SOLVING}")
    assert_same_data(SETTINGS, summary["settings"], "settings")
    assert summary["expected_cost"] == pytest.approx(25042.63125)


def test_simulate(stored):
    rules = "--truth calm --policy deterministic --reserve 60 --real-time hourly --days 3 --seed 3"
    summary = summary_of(
        f"simulate --case cases/full {rules} --participants inputs/traders.py --gap 0 --no-figures"
    )
    assert [day["total_usd"] for day in summary["days"]] == pytest.approx([14906.625, 15089.25, 14985.875])
    assert not (stored / "out/figures").exists()
    summary_of("simulate --case cases/full --truth calm --days 1 --learn Peak --learn lse:S")
    assert (stored / "out/figures/learning.png").exists()


def test_study(stored):
    summary = summary_of(
        "study --case cases/plain --pool cases/pool --reserves none --days 1 --frontier-weights 0.5 --keep 1 "
        "--hold-out unseen --block-days 2 --confidence 0.9 --gap-batches 2 --gap-batch-size 3 --seed 4"
    )
    design = {
        **{"reserves_mw": [], "days": 1, "frontier_weights": [0.5], "keep": [1], "hold_out": "unseen"},
        **{"block_days": 2, "confidence": 0.9, "gap_batches": 2, "gap_batch_size": 3, "seed": 4},
    }
    assert_same_data(design, summary["design"], "design")
    assert (summary["settings"]["method"], summary["settings"]["gap"]) == ("lshaped", 0.001)


def test_build_fetch_and_inspect(raw, capsys):
    assert command(f"build {raw}/recipe.toml --data {raw} --no-figures {OUT}") == 0
    assert len(read_case("out/wind02.5").scenarios) == 4
    assert command(f"fetch {raw}/recipe.toml --data elsewhere --list") == 0
    assert "elsewhere/load.csv" in capsys.readouterr().out
    assert command(f"inspect {raw}/wind.csv --csv --time-zone UTC") == 0
    assert capsys.readouterr().out.splitlines()[:2] == [
        "time_utc,name,quantity,value",
        "2021-01-01T00:00:00Z,HIL,wind_speed_m_per_s,8.0",
    ]
