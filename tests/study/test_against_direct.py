"""The command's tables equal a slow, direct calculation: alone, on two ranks, and after a kill."""

import json
import signal

import numpy as np
import pandas as pd
import pytest

from sppy_isone.casefiles.folder import write_case
from sppy_isone.cli.main import main
from sppy_isone.study.api import run_study
from sppy_isone.study.steps import COST_KINDS
from tests.study import direct
from tests.support import run_cli, run_python

TABLES = ("costs.csv", "savings.csv", "commitments.csv.gz", "information.csv", "solves.csv", "findings.csv")
# The command, except that its last rank signals itself in the middle of its Nth deterministic solve.
SIGNALLED = """
import itertools, os, sys
from sppy_isone.cli.main import main
from sppy_isone.runtime.ranks import world
from sppy_isone.operation import planner
commit, calls = planner.commit_with_reserve, itertools.count(1)
def signalled(*arguments, **options):
    if world().rank == world().size - 1 and next(calls) == int(sys.argv[2]):
        os.kill(os.getpid(), int(sys.argv[1]))
    return commit(*arguments, **options)
planner.commit_with_reserve = signalled
sys.exit(main(sys.argv[3:]))
"""


@pytest.fixture(scope="module")
def command(tmp_path_factory):
    folder = tmp_path_factory.mktemp("toy")
    write_case(direct.toy_case(), folder)
    return "study", "--case", folder, "--reserves", ",".join(map(str, direct.RESERVES_MW)), "--gap", 0


@pytest.fixture(scope="module")
def alone(command, tmp_path_factory):
    out = tmp_path_factory.mktemp("alone")
    assert main([*map(str, command), "--out", str(out)]) == 0
    return out


def direct_day(reserve_mw, truth, day):
    return direct.study().get((None if pd.isna(reserve_mw) else reserve_mw, truth, day))


def assert_costs_are_direct(costs):
    assert len(costs) == (1 + len(direct.RESERVES_MW)) * 3 * 2
    for row in costs.itertuples():
        expected = direct_day(row.reserve_mw, row.truth, row.day)
        assert row.status == ("converged" if expected else "infeasible")
        usd = expected[1] if expected else [np.nan] * 5
        found = [getattr(row, name) for name in (*COST_KINDS, "total_usd")]
        assert found == pytest.approx([*usd, sum(usd)], abs=1e-4, nan_ok=True)


def test_the_toy_case_tells_policies_and_states_apart():
    study = direct.study()
    assert len({study[reserve, "s1", 1][0] for reserve in (None, 0, 20, 55)}) > 1
    assert any(
        len({study[reserve, truth, 2][0] for truth in ("s1", "s2", "s3")}) > 1 for reserve in (None, 0)
    )
    assert any(costs[-1] > 0 for _, costs in study.values())


def test_costs(alone):
    costs = pd.read_csv(alone / "costs.csv")
    assert list(costs)[:14] == [
        *("case", "policy", "reserve_mw", "truth", "probability", "day", *COST_KINDS),
        *("total_usd", "gap", "status"),
    ]
    assert (costs.reserve_mw.isna() == (costs.policy == "stochastic")).all()
    assert_costs_are_direct(costs)
    unserved_usd = direct.PENALTY * (costs.shed_mwh + costs.surplus_mwh)
    assert list(unserved_usd) == pytest.approx(list(costs.penalty_usd), abs=1e-3, nan_ok=True)


def test_savings(alone):
    savings = pd.read_csv(alone / "savings.csv")
    assert list(savings)[:4] == ["case", "reserve_mw", "reserve_percent", "expected_saving_percent"]
    assert tuple(savings.reserve_mw) == direct.RESERVES_MW
    for row in savings.itertuples():
        own, stochastic = (np.array([direct.total_usd(r, d) for d in (1, 2)]) for r in (row.reserve_mw, None))
        paper = 100 * (1 - stochastic[1] / own[1]) @ direct.PROBABILITIES
        both = 100 * (1 - (stochastic @ direct.PROBABILITIES).sum() / (own @ direct.PROBABILITIES).sum())
        found = row.reserve_percent, row.expected_saving_percent, row.all_days_saving_percent
        assert found == pytest.approx((100 * row.reserve_mw / 139, paper, both), abs=1e-6, nan_ok=True)
    assert savings.status.iloc[-1] == "infeasible"


def test_commitments(alone):
    rows = pd.read_csv(alone / "commitments.csv.gz")
    assert list(rows) == ["case", "policy", "reserve_mw", "truth", "day", "generator", "hour", "on"]
    assert len(rows) == len(direct.study()) * 2 * direct.HOURS
    for row in rows.itertuples():
        on = direct_day(row.reserve_mw, row.truth, row.day)[0]
        assert row.on == on[["slow", "fast"].index(row.generator)][row.hour - 1]


def test_values_of_planning_and_of_information(alone):
    def expected_usd(loads):
        return direct.first_day_usd(direct.best_pattern(direct.START, loads)) @ direct.PROBABILITIES

    stochastic = expected_usd(direct.scenarios_of(1))
    informed = sum(
        probability * direct.first_day_usd(direct.best_pattern(direct.START, [(1, load)]))[s]
        for s, (probability, load) in enumerate(direct.scenarios_of(1))
    )
    vss, evpi = expected_usd(direct.mean_of(1)) - stochastic, stochastic - informed
    assert min(vss, evpi) > 1
    (row,) = json.loads((alone / "summary.json").read_text())["information"]
    for name, value in {"vss": vss, "evpi": evpi}.items():
        assert [row[f"{name}{part}_usd"] for part in ("_low", "", "_high")] == pytest.approx([value] * 3)


@pytest.mark.parametrize("method", ["ef", "ph"])
def test_other_methods(method):
    assert_costs_are_direct(
        run_study(direct.toy_case(), reserves_mw=direct.RESERVES_MW, gap=0, method=method).costs
    )


def test_frontier():
    def tail_usd(costs):  # The third scenario is the dearest, then the second.
        return (0.2 * costs[2] + 0.1 * costs[1]) / 0.3

    case = direct.toy_case()
    result = run_study(case, reserves_mw=[], days=1, gap=0, frontier_weights=[0, 0.95], cvar_level=0.7)
    for row in result.frontier.itertuples():

        def measure(weights, costs, weight=row.cvar_weight):
            return (1 - weight) * np.dot(weights, costs) + weight * tail_usd(costs)

        costs = direct.first_day_usd(direct.best_pattern(direct.START, direct.scenarios_of(1), None, measure))
        assert (row.expected_usd, row.tail_usd) == pytest.approx(
            (costs @ direct.PROBABILITIES, tail_usd(costs))
        )
    assert result.frontier.tail_usd.iloc[1] < result.frontier.tail_usd.iloc[0]


def test_two_ranks_after_a_signal_and_a_kill_give_the_same_bytes(command, alone, tmp_path):
    def saved():
        return (tmp_path / "checkpoint.jsonl").read_bytes().splitlines()

    stopped = run_python("-c", SIGNALLED, int(signal.SIGUSR1), 1, *command, "--out", tmp_path, ranks=2)
    assert stopped.returncode == 1
    assert stopped.stderr.count("to resume, run the same command with --out") == 1
    after_signal = saved()

    killed = run_python("-c", SIGNALLED, int(signal.SIGKILL), 10, *command, "--out", tmp_path)
    assert killed.returncode == -signal.SIGKILL
    after_kill = saved()
    assert after_kill[: len(after_signal)] == after_signal != after_kill
    assert [path.name for path in tmp_path.glob("[!.]*")] == ["checkpoint.jsonl"]
    with open(tmp_path / "checkpoint.jsonl", "ab") as file:
        file.write(after_kill[-1][:40])

    resumed = run_cli(*command, "--out", tmp_path, ranks=2)
    assert resumed.returncode == 0, resumed.stderr
    assert resumed.stderr.count("Resuming") == resumed.stdout.count("The report is") == 1
    assert saved()[: len(after_kill)] == after_kill != saved()
    assert len(saved()) == len((alone / "checkpoint.jsonl").read_bytes().splitlines())
    for name in TABLES:
        assert (tmp_path / name).read_bytes() == (alone / name).read_bytes(), name


def test_a_finished_study_is_not_overwritten(command, alone, capsys):
    before = (alone / "summary.json").read_bytes()
    assert main([*map(str, command), "--out", str(alone)]) == 2
    assert "holds a finished study" in capsys.readouterr().err
    assert (alone / "summary.json").read_bytes() == before
