"""The verdicts on the paper's three findings."""

import math

import pytest

from sppy_isone.study.curves import Curve, Point
from sppy_isone.study.findings import FAILS, HOLDS, UNDECIDED, positive_saving, rising_reserve, u_shape
from tests.support import tiny_case, unit


def curve(savings, wind=None, margin=None):
    """At 0, 100, 200 MW and so on. None is an infeasible level, and a margin makes the curve held out."""
    half = math.nan if margin is None else margin
    points = (Point(100 * n, n, at, at - half, at + half) for n, at in enumerate(savings) if at is not None)
    missing = (100 * n for n, at in enumerate(savings) if at is None)
    case = tiny_case([unit()], [1], wind_penetration_percent=wind)
    return Curve(case, tuple(points), tuple(missing), is_held_out=margin is not None)


@pytest.mark.parametrize(
    ("savings", "verdict", "words"),
    [
        ((5, 5, 1, 3), HOLDS, "to 1.00% at 200 MW"),
        ((5, 3, 1), FAILS, "upper edge"),
        ((1, 2, 3), FAILS, "lower edge"),
        ((1, 1, 3), UNDECIDED, "solver gaps"),
        ((9.71, 5.83, -0.11, -0.15), UNDECIDED, "from -0.11% at 200 MW is within"),
        ((1, 5, 1.1), FAILS, "no U shows"),
        ((5, 3, 1, None), UNDECIDED, "1 of the 4 reserve levels"),
        ((5, 1, 3, None), HOLDS, "then rises"),
        ((4, *[None] * 10), UNDECIDED, "10 of the 11"),
        ((5, 1, 1.1), UNDECIDED, "solver gaps"),
        ((5, 1), UNDECIDED, "fewer than three"),
    ],
)
def test_u_shape(savings, verdict, words):
    found, evidence = u_shape(curve(savings), 0.2)
    assert found == verdict and words in evidence


@pytest.mark.parametrize(
    ("savings", "margin", "verdict"),
    [
        ((5, 1, 3), None, HOLDS),
        ((5, -1, 3), None, FAILS),
        ((5, -0.1, 3), None, UNDECIDED),
        ((), None, UNDECIDED),
        ((4,), None, UNDECIDED),
        ((4, *[None] * 10), None, UNDECIDED),
        ((-4, *[None] * 10), None, FAILS),
        ((5, 3, 1, None), None, UNDECIDED),
        ((5, None, 1, 3), None, UNDECIDED),
        ((5, 1, 3, None), None, HOLDS),
        ((5, 1, 3, *[None] * 8), None, UNDECIDED),
        ((5, 1, 3), math.nan, UNDECIDED),
        ((5, -1, 3), math.nan, UNDECIDED),
        ((5, 1, 3), 0.5, HOLDS),
        ((5, 1, 3), 2, UNDECIDED),
        ((5, -1, 3), 2, UNDECIDED),
        ((5, -1, 3), 0.5, FAILS),
    ],
)
def test_positive_saving(savings, margin, verdict):
    assert positive_saving(curve(savings, margin=margin), 0.2)[0] == verdict


@pytest.mark.parametrize(
    ("best_by_wind", "verdict"),
    [
        ({20: 3, 2: 1, 10: 2}, HOLDS),
        ({2: 1, 20: 4}, HOLDS),
        ({2: 2, 10: 1, 20: 3}, FAILS),
        ({2: 1, 10: 1, 20: 3}, UNDECIDED),
        ({2: 4, 20: 4}, UNDECIDED),
        ({2: 1, None: 3}, UNDECIDED),
    ],
)
def test_rising_reserve(best_by_wind, verdict):
    curves = [curve([abs(n - best) for n in range(5)], wind) for wind, best in best_by_wind.items()]
    assert rising_reserve(curves, 0.2)[0] == verdict


@pytest.mark.parametrize(("margin", "is_decided"), [(0.4, True), (1.5, False), (math.nan, False)])
def test_out_of_sample_the_intervals_must_be_apart(margin, is_decided):
    by_wind = [curve((5, 1, 3, 5), 2, margin), curve((5, 3, 1, 3), 20, margin)]
    verdicts = [
        u_shape(curve((5, 1, 3), margin=margin), 0.2)[0],
        u_shape(curve((5, 3, 1), margin=margin), 0.2)[0],
        rising_reserve(by_wind, 0.2)[0],
    ]
    assert verdicts == ([HOLDS, FAILS, HOLDS] if is_decided else [UNDECIDED] * 3)


@pytest.mark.parametrize("winds", [(2, 20), (20, 2)])
def test_best_reserves_within_the_gaps_neither_rise_nor_fall(winds):
    curves = [curve((5, 1, 1.1, 5), winds[0]), curve((5, 1.1, 1, 5), winds[1])]
    verdict, evidence = rising_reserve(curves, 0.2)
    assert verdict == UNDECIDED and "from 100 to 200 MW" in evidence
    assert rising_reserve(curves, 0.05)[0] == (HOLDS if winds == (2, 20) else FAILS)


def test_a_penetration_with_no_curve_leaves_the_rise_undecided():
    curves = [curve((5, 1, 3, 5), 2), curve((5, None, None, None), 10), curve((5, 3, 1, 3), 20)]
    assert rising_reserve(curves, 0.2)[0] == UNDECIDED
