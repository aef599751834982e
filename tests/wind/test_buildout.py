import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sppy_isone.wind.buildout import build_out
from tests.wind.making import site

BASE, QUEUE = [site("old", 10)], [site("first", 5), site("second", 20, zone="B", offshore=True)]
TURBINE_MWH = np.array([2.0, 4.0, 10.0])  # Against 1,000 MWh of load: 0.2%, 0.4% and 1% each.


@pytest.mark.parametrize(
    ("target", "counts", "percent", "note"),
    [
        (1, [10, 0, 0], 2, "the base fleet already gives 2.00%, above the target of 1%"),
        (2, [10, 0, 0], 2, ""),
        (3, [10, 3, 0], 3.2, ""),
        (10, [10, 5, 6], 10, ""),
        (30, [10, 5, 20], 24, "the queue ran out at 24.00%, short of the target of 30%"),
    ],
)
def test_whole_turbines_are_added_in_order(target, counts, percent, note):
    built = build_out(BASE, QUEUE, TURBINE_MWH, 1000, target)
    assert [candidate.count for candidate in built.candidates] == counts
    assert (built.penetration_percent, built.note) == (pytest.approx(percent), note)


def test_output_is_the_sum_of_the_turbines_in_each_zone():
    built = build_out(BASE, QUEUE, TURBINE_MWH, 1000, 10)
    assert built.wind_mw(np.array([[1.0], [0.5], [2.0]]), ("B", "C", "A")).ravel().tolist() == [12, 0, 12.5]
    assert (built.turbines, built.onshore_mw, built.offshore_mw) == (21, 30, 12)


@settings(derandomize=True, deadline=None)
@given(st.floats(2.001, 24))
def test_any_target_is_met_with_no_turbine_to_spare(target):
    built = build_out(BASE, QUEUE, TURBINE_MWH, 1000, target)
    percent_each = TURBINE_MWH[: len(built.sites)] / 10
    assert built.penetration_percent == pytest.approx(percent_each @ [site.count for site in built.sites])
    assert built.penetration_percent - percent_each[-1] < target <= built.penetration_percent + 1e-9
