"""A study worked out slowly, sharing no code with the product: every commitment is tried, with its own LP.

It covers what `toy_case` has: one zone, linear costs, minimum outputs, ramps while on, and start, stop and
no-load costs. No minimum time binds.
"""

import functools
import itertools
from dataclasses import replace

import numpy as np
from scipy.optimize import linprog

from tests.support import tiny_case, unit

HOURS, PENALTY = 2, 120.0
RESERVES_MW = (0, 20, 55, 500)
PROBABILITIES = (0.5, 0.3, 0.2)
NET_LOADS_MW = ((52, 61, 83, 67), (71, 97, 58, 104), (94, 139, 127, 73))


def _unit(name, p_min_mw, p_max_mw, price, start_usd, no_load_usd, **changes):
    costs = {"hot_start_usd": start_usd, "cold_start_usd": start_usd, "shutdown_usd": start_usd / 7}
    return unit(
        name, "A", p_max_mw, price, p_min_mw=p_min_mw, no_load_usd_per_h=no_load_usd, **costs, **changes
    )


UNITS = (
    _unit("slow", 20.0, 100.0, 11.0, 910.0, 53.0, ramp_up_mw=22.0, ramp_down_mw=31.0, initial_mw=60.0),
    _unit("fast", 6.0, 63.0, 29.0, 437.0, 171.0, initial_h=-3),
)


def toy_case(**changes):
    case = tiny_case(UNITS, *NET_LOADS_MW, hours_per_day=HOURS, penalty_usd_per_mwh=PENALTY, name="toy")
    scenarios = (replace(s, probability=p) for s, p in zip(case.scenarios, PROBABILITIES, strict=True))
    return replace(case, **{"scenarios": tuple(scenarios)} | changes)


START = tuple((int(g.initial_h > 0), g.initial_mw) for g in UNITS)
PATTERNS = list(itertools.product(itertools.product((0, 1), repeat=HOURS), repeat=len(UNITS)))


def net_load(scenario, day):
    return NET_LOADS_MW[scenario][(day - 1) * HOURS : day * HOURS]


@functools.cache
def price(state, on, load, reserve_mw=None):
    """The five costs and the state that is left, or None if infeasible."""
    size = len(UNITS) * HOURS
    output, available = np.arange(2 * size).reshape(2, len(UNITS), HOURS)
    shed, surplus = 2 * size + np.arange(2 * HOURS).reshape(2, HOURS)
    eye = np.eye(2 * size + 2 * HOURS)
    cost, bounds = PENALTY * eye[2 * size :].sum(axis=0), [(0, None)] * len(eye)
    at_most, fixed = [], np.zeros(3)
    for (g, spec), t in itertools.product(enumerate(UNITS), range(HOURS)):
        now, before = on[g][t], on[g][t - 1] if t else state[g][0]
        fixed += (
            spec.hot_start_usd * (now > before),
            spec.no_load_usd_per_h * now,
            spec.shutdown_usd * (now < before),
        )
        cost[output[g, t]] = spec.a_usd_per_mwh
        bounds[output[g, t]] = bounds[available[g, t]] = (now * spec.p_min_mw, now * spec.p_max_mw)
        at_most.append((eye[output[g, t]] - eye[available[g, t]], 0))
        if now and before:
            last, last_mw = (eye[output[g, t - 1]], 0) if t else (0, state[g][1])
            at_most.append((eye[available[g, t]] - last, spec.ramp_up_mw + last_mw))
            at_most.append((last - eye[output[g, t]], spec.ramp_down_mw - last_mw))
    if reserve_mw is not None:
        at_most += [(-eye[available[:, t]].sum(axis=0), -load[t] - reserve_mw) for t in range(HOURS)]
    balance = [eye[output[:, t]].sum(axis=0) + eye[shed[t]] - eye[surplus[t]] for t in range(HOURS)]
    best = linprog(cost, *zip(*at_most, strict=True), balance, load, bounds)
    if not best.success:
        return None
    penalty_usd = PENALTY * best.x[2 * size :].sum()
    left = tuple((on[g][-1], round(best.x[output[g, -1]], 9)) for g in range(len(UNITS)))
    return (*fixed, best.fun - penalty_usd, penalty_usd), left


def best_pattern(state, weighted_loads, reserve_mw=None, measure=np.dot):
    """The optimum, which must be unique, or None."""
    weights, loads = zip(*weighted_loads, strict=True)
    ranked = []
    for on in PATTERNS:
        priced = [price(state, on, load, reserve_mw) for load in loads]
        if None not in priced:
            ranked.append((measure(weights, [sum(costs) for costs, _ in priced]), on))
    ranked.sort()
    assert len(ranked) < 2 or ranked[1][0] - ranked[0][0] > 0.01
    return ranked[0][1] if ranked else None


def scenarios_of(day):
    return [(probability, net_load(s, day)) for s, probability in enumerate(PROBABILITIES)]


def mean_of(day):
    return [(1.0, tuple(sum(p * np.array(load) for p, load in scenarios_of(day))))]


def first_day_usd(on):
    return np.array([sum(price(START, on, load)[0]) for _, load in scenarios_of(1)])


@functools.cache
def study():
    """By (reserve or None, truth, day): the commitment and its five costs. Infeasible days are absent."""
    found = {}
    for reserve_mw, truth in itertools.product((None, *RESERVES_MW), range(len(PROBABILITIES))):
        state = START
        for day in (1, 2):
            on = best_pattern(state, scenarios_of(day) if reserve_mw is None else mean_of(day), reserve_mw)
            if on is None:
                break
            costs, state = price(state, on, net_load(truth, day))
            found[reserve_mw, f"s{truth + 1}", day] = on, costs
    return found


def total_usd(reserve_mw, day):
    """By truth; NaN where infeasible."""
    missing = (None, [np.nan])
    return np.array([sum(study().get((reserve_mw, f"s{n}", day), missing)[1]) for n in (1, 2, 3)])
