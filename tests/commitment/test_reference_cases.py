"""The shared cases against costs from separate implementations."""

import csv
import json
from dataclasses import replace

import pytest

from sppy_isone.casefiles.folder import read_case
from sppy_isone.commitment.commit import commit_deterministic, commit_stochastic
from sppy_isone.commitment.settings import Settings
from sppy_isone.importers.formats import import_case
from tests.enumeration import optimum, random_case
from tests.support import ROOT, run_python, shared

SMALL = ("small1", "small2", "small3")


def assert_within_reference(name, objective, bound, gap):
    rows = {
        row["case"]: row for row in csv.DictReader(shared("cases/reference.csv").read_text().splitlines())
    }
    assert objective >= float(rows[name]["best_bound"]) - 0.01
    assert bound <= float(rows[name]["best_cost"]) + 0.01
    assert objective - bound <= gap * objective + 0.001


def first_day(name):
    return read_case(shared(f"cases/{name}")).day(1)


@pytest.mark.parametrize("formulation", ["tight", "paper"])
@pytest.mark.parametrize("name", SMALL)
def test_the_extensive_form_hits_the_optimum(name, formulation):
    solution = commit_stochastic(first_day(name), Settings(method="ef", gap=0, formulation=formulation))
    assert_within_reference(name, solution.objective, solution.bound, 0)


ON_RANKS = """
import json, sys
from sppy_isone import Hedging, Settings, compare_plans
from sppy_isone.runtime.ranks import world
from tests.enumeration import random_case
runs = [(folder, Settings(method="lshaped", gap=0)) for folder in sys.argv[1:]]
variants = [Settings(hedging=Hedging(**own)) for own in ({}, {"bundle_size": 2}, {"spokes": True})]
runs += [(sys.argv[1], settings) for settings in (Settings(method="ef", gap=0), *variants)]
for seed in range(2):
    runs += [(random_case(seed), Settings(method=method, gap=0)) for method in ("lshaped", "ph")]
summaries = [compare_plans(case, reserves_mw=[], settings=chosen).summary for case, chosen in runs]
if world().is_root:
    print(json.dumps(summaries))
"""


def test_small_and_random_cases_on_more_ranks_than_scenarios():
    ranks = 4
    ended = run_python("-c", ON_RANKS, *(shared(f"cases/{name}") for name in SMALL), ranks=ranks, cwd=ROOT)
    assert ended.returncode == 0, ended.stderr
    summaries = json.loads(ended.stdout)
    assert {summary["ranks"] for summary in summaries} == {ranks}
    for summary in summaries[:7]:
        assert_within_reference(
            summary["case"], summary["objective"], summary["bound"], summary["settings"]["gap"]
        )
    best = [optimum(random_case(seed)) for seed in range(2)]
    assert [summary["objective"] for summary in summaries[7:]] == pytest.approx(
        [usd for usd in best for _ in "ab"]
    )


@pytest.mark.parametrize(
    ("name", "gap"),
    [
        ("wind02", 0.001),
        ("wind20", 0.001),
        ("wind20-all", 0.001),
        ("wind20-detailed", 0.005),
    ],
)
def test_lshaped_certifies_the_real_cases(name, gap):
    solution = commit_stochastic(first_day(name), Settings(method="lshaped", gap=gap, threads=1))
    assert_within_reference(name, solution.objective, solution.bound, gap)


def test_hedging_certifies_a_real_case():
    solution = commit_stochastic(first_day("wind10"), Settings(threads=1))
    assert_within_reference("wind10", solution.objective, solution.bound, 0.005)


def test_a_penalty_of_a_million_solves():
    day = replace(first_day("wind20"), penalty_usd_per_mwh=1e6)
    solution = commit_stochastic(day, Settings(method="lshaped", threads=1))
    # No optimal plan sheds load at 10,000, so the higher penalty leaves the optimum where it was.
    assert_within_reference("wind20", solution.objective, solution.bound, 0.001)


def test_an_imported_pglib_day():
    name = "rts_gmlc-2020-06-09"
    day = import_case(shared(f"data/pglib-uc/{name}.json"))
    solution = commit_stochastic(day, Settings(method="lshaped", gap=0.002, threads=1))
    assert_within_reference(name, solution.objective, solution.bound, 0.002)


def test_a_hint_and_a_known_bound_end_a_solve_at_once():
    day, settings = first_day("small1"), Settings(gap=0.001)
    lower = commit_deterministic(day, 0, settings)
    again = commit_deterministic(day, 0, settings, hints=[lower.commitment], known_bound=lower.bound)
    assert (again.iterations, again.objective) == (0, pytest.approx(lower.objective))
    higher = commit_deterministic(day, 150, settings, hints=[lower.commitment], known_bound=lower.bound)
    assert (
        higher.bound
        <= commit_deterministic(day, 150, Settings(gap=0)).objective + 1e-3
        <= higher.objective + 2e-3
    )
