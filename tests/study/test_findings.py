"""The verdicts on the paper's three findings."""

import pytest

from sppy_isone.study.curves import Curve, Point
from sppy_isone.study.findings import FAILS, HOLDS, UNDECIDED, positive_saving, rising_reserve, u_shape
from tests.support import tiny_case, unit


def curve(savings, wind=None, margin=float("nan")):
    points = (Point(100 * n, n, saving, saving - margin, saving + margin) for n, saving in enumerate(savings))
    return Curve(tiny_case([unit()], [1], wind_penetration_percent=wind), tuple(points))


@pytest.mark.parametrize(
    ("savings", "verdict", "words"),
    [
        ((5, 5, 1, 3), HOLDS, "to 1.00% at 200 MW"),
        ((5, 3, 1), FAILS, "upper edge"),
        ((1, 1, 3), FAILS, "lower edge"),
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
        ((5, 1, 3), 0.5, HOLDS),
        ((5, 1, 3), 2, UNDECIDED),
        ((5, -1, 3), 2, UNDECIDED),
        ((5, -1, 3), 0.5, FAILS),
    ],
)
def test_positive_saving(savings, margin, verdict):
    assert positive_saving(curve(savings, margin=margin or float("nan")), 0.2)[0] == verdict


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
    assert rising_reserve(curves)[0] == verdict
