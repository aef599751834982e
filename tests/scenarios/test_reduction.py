import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sppy_isone import Plant
from sppy_isone.casefiles.folder import read_case
from sppy_isone.errors import InputError
from sppy_isone.scenarios.reduction import reduce_scenarios
from sppy_isone.system.case import Scenario
from tests.support import shared, tiny_case, unit


def scenarios_at(points, probabilities):
    loads = [np.atleast_2d(np.array(point, dtype=float)) for point in points]
    return [
        Scenario(f"s{number}", probability, load, np.zeros_like(load))
        for number, (load, probability) in enumerate(zip(loads, probabilities, strict=True))
    ]


# Alone, the points 0, 1, 3, 7 and 12 leave 4.55, 3.75, 3.15, 3.55 and 7.45, so 3 is first.
# Beside it, 0, 1, 7 and 12 leave 2.6, 2.45, 1.55 and 1.8, so 7 is second.
# Beside both, 0, 1 and 12 leave 1.0, 0.85 and 0.8, so 12 is third.
@pytest.mark.parametrize(
    ("keep", "probabilities", "distance"),
    [
        (1, {"s2": 1.0}, 3.15),
        (2, {"s2": 0.6, "s3": 0.4}, 1.55),
        (3, {"s2": 0.6, "s3": 0.25, "s4": 0.15}, 0.8),
    ],
)
def test_worked_example(keep, probabilities, distance):
    reduction = reduce_scenarios(scenarios_at([0, 1, 3, 7, 12], [0.1, 0.25, 0.25, 0.25, 0.15]), keep)
    assert {scenario.name: scenario.probability for scenario in reduction.kept} == pytest.approx(
        probabilities
    )
    assert reduction.distance_mw == pytest.approx(distance)
    assert reduction.relative_distance == pytest.approx(distance / 3.15)


def test_distance_is_euclidean_in_net_load():
    calm = Scenario("calm", 0.75, np.array([[10.0], [10.0]]), np.zeros((2, 1)))
    windy = Scenario("windy", 0.25, calm.load_mw, np.array([[3.0], [4.0]]))
    reduction = reduce_scenarios([calm, windy], 1)
    assert reduction.represented_by == ("calm", "calm")
    assert reduction.distance_mw == pytest.approx(0.25 * 5)


weighted_points = st.tuples(st.lists(st.integers(0, 4), min_size=2, max_size=2), st.integers(1, 9))


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(weighted_points, min_size=1, max_size=9))
def test_probabilities_sum_to_one_and_distance_never_grows(drawn):
    points, weights = zip(*drawn, strict=True)
    scenarios = scenarios_at(points, np.array(weights) / sum(weights))
    reductions = [reduce_scenarios(scenarios, keep) for keep in range(1, len(scenarios) + 1)]
    for keep, reduction in enumerate(reductions, 1):
        assert len({scenario.name for scenario in reduction.kept}) == keep
        assert sum(scenario.probability for scenario in reduction.kept) == pytest.approx(1)
        assert min(scenario.probability for scenario in reduction.kept) > 0
        nearest = [min(np.linalg.norm(s.load_mw - k.load_mw) for k in reduction.kept) for s in scenarios]
        assert reduction.distance_mw == pytest.approx(np.average(nearest, weights=weights))
    assert all(
        more.distance_mw <= fewer.distance_mw + 1e-12 for fewer, more in itertools.pairwise(reductions)
    )
    assert reductions[-1].distance_mw == 0


def test_agrees_with_a_separate_reduction_of_the_same_ninety_windows():
    kept = reduce_scenarios(read_case(shared("cases/wind20-all")).scenarios, 10).kept
    expected = read_case(shared("cases/wind20")).scenarios
    assert {s.name: s.probability for s in kept} == pytest.approx({s.name: s.probability for s in expected})


@pytest.mark.parametrize("keep", [0, 3])
def test_an_impossible_count_is_refused(keep):
    with pytest.raises(InputError, match=f"cannot keep {keep} of 2"):
        reduce_scenarios(scenarios_at([0, 1], [0.5, 0.5]), keep)


@pytest.mark.parametrize(
    ("key", "distance_mw"),
    [
        (("plants", "sun", "p_max_mw"), 10),
        (("generators", "G", "p_max_mw"), 10),
        (("generators", "G", "a_usd_per_mwh"), 10 / 20 * 100),
    ],
)
def test_equipments_values_by_scenario_count_and_are_kept(key, distance_mw):
    case = tiny_case([unit()], [50], [50], [50], plants=(Plant(name="sun", zone="A", p_max_mw=100),))
    values = zip(case.scenarios, (10.0, 30.0, 20.0), strict=True)
    scenarios = [replace(scenario, hourly={key: np.array([value])}) for scenario, value in values]
    reduction = reduce_scenarios(scenarios, 1, case)
    assert reduction.kept[0].hourly == {key: 20}
    assert reduction.distance_mw == pytest.approx(2 / 3 * distance_mw)
    with pytest.raises(InputError, match="give their case too"):
        reduce_scenarios(scenarios, 1)
