"""Held-out scenarios, their intervals, and the optimality gap."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from scipy import stats

from sppy_isone.commitment.settings import Settings
from sppy_isone.errors import InputError
from sppy_isone.study.api import run_study
from sppy_isone.study.design import Design
from sppy_isone.study.experiment_plan import plan_study
from sppy_isone.study.folds import make_folds
from sppy_isone.study.statistics import Sample
from tests.study.dated import LOADS_MW, case_of, cost_usd, dated_pool, scenario


def test_a_plan_never_sees_the_year_that_it_is_scored_on():
    pool = dated_pool()
    folds = make_folds(case_of(pool, 0, 7), pool, Design(keep=[1, 3]))
    assert sum(truth.probability for fold in folds for truth in fold.truths) == pytest.approx(1)
    for fold, year in zip(folds, LOADS_MW, strict=True):
        assert {truth.name[:4] for truth in fold.truths} == {str(year)}
        for count, planned in {2: fold.case, **fold.cases_by_keep}.items():
            assert [s.name[:4] != str(year) for s in planned.scenarios] == [True] * count
            assert planned.probabilities.sum() == pytest.approx(1)


def test_unseen_scenarios_are_in_no_plan():
    pool = dated_pool()
    (fold,) = make_folds(case_of(pool, 0, 7), pool, Design(hold_out="unseen", keep=[1]))
    planned = {s.name for case in (fold.case, fold.cases_by_keep[1]) for s in case.scenarios}
    assert {truth.name for truth in fold.truths} == {s.name for s in pool.scenarios} - planned
    assert [truth.probability for truth in fold.truths] == pytest.approx([1 / 5] * 5)


def test_held_out_costs_match_a_hand_calculation():
    pool = dated_pool()
    options = {"reserves_mw": [0, 50], "keep": [1, 4], "frontier_weights": [0], "cvar_level": 0.75}
    result = run_study(case_of(pool, 0, 1, 2, 7), pools=pool, gap=0, block_days=2, **options)
    # Only the plan that saw 2014's peak commits the spare, and it is scored on 2013, which has no need of it.
    stochastic = np.array([cost_usd(mw, year == 2013) for year, loads in LOADS_MW.items() for mw in loads])
    never, always = (
        np.array([cost_usd(mw, on) for loads in LOADS_MW.values() for mw in loads]) for on in (0, 1)
    )
    for row, own in zip(result.held_out_savings.itertuples(), (never, always), strict=True):
        each = 100 * (1 - stochastic / own)
        interval = stats.ttest_1samp(each.reshape(4, 2).mean(axis=1), 0).confidence_interval()
        assert row.expected_saving_percent == pytest.approx(each.mean())
        assert (row.expected_saving_low_percent, row.expected_saving_high_percent) == pytest.approx(interval)
        assert row.all_days_saving_percent == pytest.approx(100 * (1 - stochastic.sum() / own.sum()))
    kept = result.scenarios_kept
    assert list(kept.expected_usd) == pytest.approx([never.mean(), stochastic.mean()])
    assert list(kept.excess_percent) == pytest.approx([100 * (never.sum() / stochastic.sum() - 1), 0])
    planned = np.mean([cost_usd(mw, year == 2014) for year, loads in LOADS_MW.items() for mw in loads])
    assert kept.planned_usd[1] == pytest.approx(planned)
    assert result.frontier.tail_usd[1] == pytest.approx(np.sort(stochastic)[-2:].mean())


def test_the_optimality_gap_is_the_multiple_replications_estimate():
    pool, options = dated_pool(), {"gap_batches": 6, "gap_batch_size": 5, "seed": 1, "reserves_mw": []}
    case = case_of(pool, 0, 1)
    gaps = []
    for batch in plan_study([case], [pool], Design(**options), Settings()).experiments[0].batches:
        drawn = batch.case.scenarios
        assert [5 * s.probability for s in drawn] == pytest.approx([round(5 * s.probability) for s in drawn])
        without, with_spare = (
            sum(s.probability * cost_usd(s.load_mw.item(), on) for s in drawn) for on in (0, 1)
        )
        gaps.append(without - min(without, with_spare))
    assert min(gaps) == 0 < max(gaps)
    row = run_study(case, pools=pool, gap=0, **options).optimality_gap.iloc[0]
    limit = stats.ttest_1samp(gaps, 0, alternative="less").confidence_interval().high
    assert (row.gap_usd, row.gap_high_usd) == pytest.approx((np.mean(gaps), limit))


def test_blocks_keep_the_coverage_that_overlap_would_spoil():
    starts = [date(year, 1, 1) + timedelta(day) for year in (2013, 2014, 2015) for day in range(30)]
    truths = [scenario(str(start), 1 / 90) for start in starts]
    days = np.random.default_rng(7).normal(size=(1000, 3, 31))
    windows = (days[..., 1:] + days[..., :-1]).reshape(-1, 90)

    def coverage(sample):
        return np.mean([low < 0 < high for _, low, high in map(sample.estimate, windows)])

    assert Sample(truths, 6).block_count == 15
    assert coverage(Sample(truths, 1)) < 0.88
    assert 0.92 < coverage(Sample(truths, 6)) < 0.97


def test_one_block_gives_no_interval():
    value, low, high = Sample([scenario("a", 0.25), scenario("b", 0.75)], 6).estimate([4, 8])
    assert value == 7 and np.isnan([low, high]).all()


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda pool: {"scenarios": (scenario("cold", 1),)}, {}, "'cold' does not begin with a date"),
        (lambda pool: {"scenarios": case_of(pool, 0, 1).scenarios}, {}, "covers one year"),
        (lambda pool: {"scenarios": case_of(pool, 0).scenarios}, {"hold_out": "unseen"}, "no scenario left"),
        (lambda pool: {"scenarios": (scenario(pool.scenarios[0].name, 1, 99),)}, {}, "named .* differ"),
        (lambda pool: {"zones": ("B",)}, {}, "does not go with case 'case': zones"),
        (lambda pool: {}, {"keep": [5]}, "without 2013 has 4 scenarios, so a plan cannot keep 5"),
    ],
)
def test_unfit_pools_are_refused(change, options, message):
    pool = dated_pool()
    with pytest.raises(InputError, match=message):
        make_folds(case_of(pool, 0), replace(pool, **change(pool)), Design(**options))
