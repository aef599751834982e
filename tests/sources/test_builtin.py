import math
from collections import Counter

import numpy as np
import pandas as pd
import pytest

from sppy_isone.casefiles.folder import read_case
from sppy_isone.commitment.commit import commit_stochastic
from sppy_isone.commitment.settings import Settings
from sppy_isone.errors import InputError
from sppy_isone.sources.builtin import PENETRATIONS_PERCENT, builtin_case
from sppy_isone.system.validate import validate_case
from tests.support import run_python, shared


def capacity_mw(case):
    totals = Counter()
    for unit in case.generators:
        totals[unit.fuel, unit.zone] += unit.p_max_mw
    return dict(totals)


@pytest.mark.parametrize("percent", PENETRATIONS_PERCENT)
def test_it_is_a_valid_case_that_says_it_is_a_stand_in(percent):
    case = builtin_case(percent)
    validate_case(case)
    assert case.name == f"builtin-wind{percent:02}"
    assert case.stand_in and "stand-in" in case.description
    assert (len(case.zones), len(case.lines), len(case.generators)) == (8, 12, 76)
    assert (len(case.scenarios), case.days) == (10, 2)
    assert case.wind_penetration_percent == pytest.approx(percent, abs=0.1)


def test_it_has_the_published_totals_and_corridors_but_none_of_the_published_units():
    ours, published = builtin_case(), read_case(shared("cases/wind20"))
    assert capacity_mw(ours) == pytest.approx(capacity_mw(published), abs=1)
    assert [line.name for line in ours.lines] == [line.name for line in published.lines]
    costs = [
        {(u.p_max_mw, u.a_usd_per_mwh, u.b_usd_per_mw2h) for u in c.generators} for c in (ours, published)
    ]
    assert not costs[0] & costs[1]


@pytest.mark.parametrize("percent", PENETRATIONS_PERCENT)
def test_load_and_wind_have_the_mean_and_spread_of_the_real_cases(percent):
    def first_day(case, column):
        means = np.array([getattr(s, column)[:, :24].sum(axis=0).mean() for s in case.scenarios])
        mean = case.probabilities @ means
        return mean, np.sqrt(case.probabilities @ (means - mean) ** 2)

    real = read_case(shared(f"cases/wind{percent:02}"))
    for column, tolerance in (("load_mw", 0.02), ("wind_mw", 0.12)):
        (mean, spread), (real_mean, real_spread) = (
            first_day(builtin_case(percent), column),
            first_day(real, column),
        )
        assert mean == pytest.approx(real_mean, rel=tolerance)
        assert spread == pytest.approx(real_spread, rel=0.25)


def test_the_first_days_optimum_is_within_five_percent_of_the_real_case():
    real = pd.read_csv(shared("cases/reference.csv"), index_col="case").loc["wind20"]
    solution = commit_stochastic(builtin_case(20).day(1), Settings(method="lshaped", gap=0.005))
    assert 0.95 * real.best_cost < solution.bound <= solution.objective < 1.05 * real.best_bound


def test_another_process_makes_the_same_case_without_matplotlib():
    script = (
        "import sys; from sppy_isone.sources.builtin import builtin_case; case = builtin_case();"
        "print(case.generators, case.expected().scenarios[0].net_load_mw.tolist(),"
        "'matplotlib' in sys.modules)"
    )
    case = builtin_case()
    expected = f"{case.generators} {case.expected().scenarios[0].net_load_mw.tolist()} False"
    assert run_python("-c", script).stdout.strip() == expected


def test_other_penetrations_work_or_say_why_not():
    assert builtin_case(12.5).wind_penetration_percent == pytest.approx(12.5, abs=0.1)
    assert "the base fleet already gives" in builtin_case(0).description
    assert "the queue ran out" in builtin_case(500).description
    with pytest.raises(InputError, match="0% or more"):
        builtin_case(math.nan)
