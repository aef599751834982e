"""Unusual cases, what passes between solves, and checkpoints."""

import json
import math
import shutil
from dataclasses import replace

import pandas as pd
import pytest

from sppy_isone.errors import InputError, SolveError
from sppy_isone.notices import InputWarning
from sppy_isone.operation import planner
from sppy_isone.runtime.clock import request_stop, stopping_on_signals
from sppy_isone.study import reserve_sweep
from sppy_isone.study.api import run_study
from sppy_isone.study.distribution import assign_sweeps
from sppy_isone.study.steps import Steps
from sppy_isone.study.trials import Trial
from tests.study.direct import toy_case
from tests.support import run_python, shared, tiny_case, unit


def simple_case(*net_loads, **changes):
    """One free unit at 20 $/MWh, and days of one hour."""
    return tiny_case([unit()], *net_loads, hours_per_day=1, **changes)


@pytest.fixture
def calls(monkeypatch):
    """The state, reserve and known bound of every deterministic solve under (29)."""
    seen, commit = [], planner.commit_with_reserve

    def spy(day, reserve_mw, settings, **options):
        if reserve_mw is not None:
            seen.append(
                ((day.generators, day.scenarios[0].load_mw.tobytes()), reserve_mw, options["known_bound"])
            )
        return commit(day, reserve_mw, settings, **options)

    monkeypatch.setattr(planner, "commit_with_reserve", spy)
    return seen


def test_bounds_pass_only_to_more_reserve_from_the_same_state(calls):
    run_study(toy_case(), reserves_mw=[55, 0, 20, 500, 600], gap=0)
    for place, (state, reserve_mw, bound) in enumerate(calls):
        has_source = any(other == state and lower < reserve_mw for other, lower, _ in calls[:place])
        assert bound == -math.inf or has_source
    assert any(bound > -math.inf for *_, bound in calls)
    assert any(bound == -math.inf and reserve_mw > 0 for _, reserve_mw, bound in calls)
    assert [reserve_mw for _, reserve_mw, _ in calls if reserve_mw >= 500] == [500]


def test_truths_that_leave_the_same_state_share_a_solve(calls):
    result = run_study(simple_case([40, 50], [40, 70], [45, 70]), reserves_mw=[0])
    assert len(calls) == 1 + 2
    assert list(result.costs.total_usd) == pytest.approx([800, 1000, 800, 1400, 900, 1400] * 2)


def test_a_one_day_case_scores_that_day():
    result = run_study(toy_case().day(1), reserves_mw=[0], gap=0)
    totals = result.costs.pivot(index="truth", columns="policy", values="total_usd")
    expected = 100 * (1 - totals.stochastic / totals.deterministic) @ [0.5, 0.3, 0.2]
    assert (result.savings.scored_day[0], result.savings.expected_saving_percent[0]) == (
        1,
        pytest.approx(expected),
    )


def test_the_state_carries_through_three_days_and_the_second_is_scored():
    spare = unit("spare", a_usd_per_mwh=50.0, no_load_usd_per_h=7.0, min_up_h=3, initial_h=-5)
    case = tiny_case([unit(), spare], [150, 10, 20, 30], hours_per_day=1)
    result = run_study(case, reserves_mw=[0], gap=0)
    assert list(result.costs.no_load_usd) == [7, 7, 7, 0] * 2
    assert result.savings.scored_day[0] == 2


def test_a_truth_that_cannot_happen_has_rows_but_no_weight():
    case = toy_case()
    never = replace(case.scenarios[0], name="never", probability=0.0, load_mw=0 * case.scenarios[0].load_mw)
    plain = run_study(case, reserves_mw=[0], gap=0)
    padded = run_study(toy_case(scenarios=(never, *case.scenarios)), reserves_mw=[0], gap=0)
    assert (padded.costs.truth == "never").sum() == 4
    pd.testing.assert_frame_equal(padded.savings, plain.savings)
    pd.testing.assert_frame_equal(padded.information, plain.information)


def test_a_truth_with_no_dispatch_is_infeasible_from_then_on():
    spare = unit("spare", a_usd_per_mwh=50.0, no_load_usd_per_h=7.0, initial_h=-5)
    case = tiny_case([unit(), spare], [20, 20], [120, 20], hours_per_day=1, hard_balance=True)
    result = run_study(case, reserves_mw=[0], gap=0)
    assert list(result.costs.status) == ["converged"] * 6 + ["infeasible"] * 2
    assert result.savings.status[0] == "infeasible"
    assert math.isnan(result.savings.expected_saving_percent[0])


def test_days_that_cost_nothing_save_nothing():
    assert run_study(simple_case([0, 0]), reserves_mw=[0]).savings.expected_saving_percent[0] == 0


def test_the_risk_setting_reaches_the_stochastic_policy():
    options = {"reserves_mw": [], "days": 1, "gap": 0, "cvar_level": 0.7}
    neutral, averse = (run_study(toy_case(), cvar_weight=weight, **options) for weight in (None, 0.95))
    assert averse.costs.total_usd.max() < neutral.costs.total_usd.max()
    assert math.isnan(averse.information.evpi_low_usd[0])


def test_on_a_network_the_values_are_ordered_and_gaps_certified():
    result = run_study(shared("cases/small1"), reserves_mw=[100], days=1, gap=0.01)
    row = result.information.iloc[0]
    assert row.evpi_low_usd <= row.evpi_usd <= row.evpi_high_usd
    assert min(row.evpi_high_usd, row.vss_high_usd) >= 0
    assert (result.solves.gap <= 0.01).all()


def test_sweeps_are_dealt_evenly():
    case = simple_case([1])
    trials = [Trial(str(n), case, "deterministic", reserves_mw=tuple(range(n))) for n in (1, 1, 1, 2, 5)]
    shares = assign_sweeps([reserve_sweep.ReserveSweep(trial, 1, ()) for trial in trials], Steps(), 2)
    assert [sum(sweep.effort(Steps()) for sweep in share) for share in shares] == [5, 5]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    path = tmp_path_factory.mktemp("finished") / "saved.jsonl"
    run_study(simple_case([40, 50], [45, 70]), reserves_mw=[0, 10], checkpoint=path)
    return path


class TestCheckpoint:
    @pytest.fixture
    def path(self, finished, tmp_path):
        return shutil.copy(finished, tmp_path / "saved.jsonl")

    def again(self, path, last_mw=70, **changes):
        return run_study(
            simple_case([40, 50], [45, last_mw]), checkpoint=path, **{"reserves_mw": [10, 0]} | changes
        )

    def test_nothing_is_solved_twice(self, path, calls):
        assert list(self.again(path).costs.total_usd) == pytest.approx([800, 1000, 900, 1400] * 3)
        assert calls == []

    @pytest.mark.parametrize(
        ("changes", "named"),
        [
            ({"last_mw": 70.001}, "the case 'tiny'"),
            ({"reserves_mw": [0]}, "reserves_mw"),
            ({"gap": 0.01}, "gap"),
            ({"method": "ef"}, "method"),
            ({"cvar_weight": 0.5}, "risk"),
        ],
    )
    def test_changed_inputs_are_refused(self, path, changes, named):
        before = path.read_bytes()
        with pytest.raises(InputError, match=f"differs from this one in {named}, so"):
            self.again(path, **changes)
        assert path.read_bytes() == before

    @pytest.mark.parametrize(
        ("text", "message"), [('{"format": 5}', "has format 5"), ("notes", "not a study's")]
    )
    def test_other_files_are_refused(self, path, text, message):
        path.write_text(text)
        with pytest.raises(InputError, match=message):
            self.again(path)
        assert path.read_text() == text

    def test_a_damaged_number_is_noticed_and_redone(self, path):
        path.write_text(path.read_text().replace('"dispatch_usd":800.0', '"dispatch_usd":600.0', 1))
        with pytest.warns(InputWarning, match="is damaged"):
            assert self.again(path).costs.total_usd.min() == pytest.approx(800)

    def test_a_solve_that_met_a_stop_is_not_saved(self, tmp_path, monkeypatch):
        commit, path = planner.commit_with_reserve, tmp_path / "saved.jsonl"

        def stopping(day, reserve_mw, *arguments, **options):
            solution = commit(day, reserve_mw, *arguments, **options)
            if reserve_mw == 10:
                request_stop()
            return solution

        monkeypatch.setattr(planner, "commit_with_reserve", stopping)
        with stopping_on_signals(), pytest.raises(SolveError, match="interrupted"):
            self.again(path)
        assert [json.loads(line)[1]["reserve_mw"] for line in path.read_text().splitlines()[1:]] == [0]


COLLECTING = """
import time
from sppy_isone.errors import SolveError
from sppy_isone.runtime.ranks import world
from sppy_isone.runtime.collect import collect
ranks, got = world(), []
def results():
    yield bytes(1_000_000) + bytes([ranks.rank])
    while ranks.rank != 1:
        time.sleep(0.01)
        yield None
    raise SolveError("rank 1 failed")
try:
    collect(results(), ranks, got.append)
except SolveError as error:
    messages = ranks.gather(str(error))
    if ranks.is_root:
        print(messages, sorted(result[-1] for result in got if result))
"""


def test_one_ranks_failure_stops_the_others_and_loses_no_result():
    done = run_python("-c", COLLECTING, ranks=3, timeout=60)
    assert done.stdout.strip() == f"{['rank 1 failed'] * 3} [0, 1, 2]", done.stderr
