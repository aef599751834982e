"""Tiny random cases, and their optimum by trying every commitment. Nothing here uses the model's code."""

import itertools
import math
from dataclasses import replace

import numpy as np
from scipy.optimize import linprog

from sppy_isone.system.equipment import Line
from tests.support import tiny_case, unit


def random_unit(rng, name, zone):
    p_max = float(rng.integers(40, 160))
    p_min = float(rng.choice([0, 0.3, 0.6, 1], p=[0.3, 0.35, 0.3, 0.05]) * p_max)
    initial_h = int(rng.choice([-4, -2, -1, 1, 2, 5]))
    hot = float(rng.choice([0, 150, 900]))

    def ramp(least=0.0):
        return float(least + rng.choice([0.1, 0.25, 0.5, 2]) * p_max)

    return unit(
        name,
        zone,
        p_max,
        float(rng.integers(-5, 80)),
        p_min_mw=p_min,
        min_up_h=float(rng.choice([0, 1, 2, 2.5, 6])),
        min_down_h=float(rng.choice([1, 1, 2, 3])),
        ramp_up_mw=ramp(),
        ramp_down_mw=ramp(),
        startup_ramp_mw=ramp(p_min * rng.choice([1, 1, 0.5])),
        shutdown_ramp_mw=ramp(p_min * rng.choice([1, 1, 0.5])),
        hot_start_usd=hot,
        cold_start_usd=hot + float(rng.choice([0, 700])),
        cold_after_h=int(rng.integers(0, 5)),
        shutdown_usd=float(rng.choice([0, 200])),
        no_load_usd_per_h=float(rng.choice([0, 100, 700])),
        b_usd_per_mw2h=float(rng.choice([0, 0.05, 0.2])),
        initial_h=initial_h,
        initial_mw=p_min + (p_max - p_min) * float(rng.choice([0, 0.4, 1])) if initial_h > 0 else 0.0,
    )


def random_case(seed, units=2, hours=4):
    """Congestion, minimum outputs, slow ramps, negative net load and penalties up to 1,000,000."""
    rng = np.random.default_rng(seed)
    zones = ("A", "B", "C")[: rng.integers(1, 4)]
    generators = [random_unit(rng, f"G{n}", str(rng.choice(zones))) for n in range(units)]
    lines = [
        Line(f"{a}{b}", a, b, float(rng.choice([0.05, 0.2, 12])), float(rng.choice([15, 50, 1000])))
        for a, b in itertools.combinations(zones, 2)
        if rng.random() < 0.85
    ]
    scale = sum(g.p_max_mw for g in generators) / len(zones)
    loads = [
        np.round(scale * rng.uniform(-0.15, 0.85, (len(zones), hours)), 1) for _ in range(rng.integers(1, 4))
    ]
    penalty = float(rng.choice([150, 2000, 1e6]))
    case = tiny_case(
        generators,
        *loads,
        zones=zones,
        lines=lines,
        penalty_usd_per_mwh=penalty,
        cost_segments=int(rng.integers(1, 4)),
    )
    weights = rng.integers(1, 5, len(loads))
    scenarios = [
        replace(s, probability=w / weights.sum()) for s, w in zip(case.scenarios, weights, strict=True)
    ]
    return replace(case, scenarios=tuple(scenarios))


def switching_cost(g, on):
    """Start, stop and no-load cost of one unit's statuses, or None if they break a minimum time."""
    is_on, held_h, cost = g.initial_h > 0, abs(g.initial_h), 0.0
    for now in on:
        if now != is_on:
            if held_h < (g.min_up_h if is_on else g.min_down_h):
                return None
            cost += (
                g.shutdown_usd if is_on else g.cold_start_usd if held_h >= g.cold_after_h else g.hot_start_usd
            )
            is_on, held_h = bool(now), 0
        held_h += 1
        cost += g.no_load_usd_per_h * now
    return cost


class _Lp:
    def __init__(self):
        self.cost, self.bounds, self.rows = [], [], []

    def column(self, low, high, cost=0.0):
        self.cost.append(cost)
        self.bounds.append((low, high))
        return len(self.cost) - 1

    def at_most(self, terms, limit):
        self.rows.append((terms, limit))

    def solve(self):
        matrix = np.zeros((len(self.rows), len(self.cost)))
        for row, (terms, _) in zip(matrix, self.rows, strict=True):
            for column, coefficient in terms:
                row[column] += coefficient
        result = linprog(self.cost, matrix, [limit for _, limit in self.rows], bounds=self.bounds)
        return result.fun if result.status == 0 else math.inf


def _add_unit(lp, g, on, segments):
    """Equations (13) and (17)-(20). Returns the columns of output and of available power."""
    up, down, start, stop = (
        min(mw, g.p_max_mw) for mw in (g.ramp_up_mw, g.ramp_down_mw, g.startup_ramp_mw, g.shutdown_ramp_mw)
    )
    v, p, reach = [int(g.initial_h > 0), *on], [lp.column(g.initial_mw, g.initial_mw)], []
    points = np.linspace(g.p_min_mw, g.p_max_mw, segments + 1)
    for t in range(1, len(v)):
        p.append(lp.column(g.p_min_mw * v[t], g.p_max_mw * v[t]))
        reach.append(lp.column(0, g.p_max_mw * v[t]))
        cost = lp.column(None, None, 1.0)
        for low, high in itertools.pairwise(points):
            slope = g.a_usd_per_mwh + g.b_usd_per_mw2h * (low + high)
            lp.at_most([(p[t], slope), (cost, -1)], g.b_usd_per_mw2h * low * high * v[t])
        lp.at_most([(p[t], 1), (reach[-1], -1)], 0)
        rise = up * v[t - 1] + start * (v[t] - v[t - 1]) + g.p_max_mw * (1 - v[t])
        lp.at_most([(reach[-1], 1), (p[t - 1], -1)], rise)
        if t + 1 < len(v):
            lp.at_most([(reach[-1], 1)], g.p_max_mw * v[t + 1] + stop * (v[t] - v[t + 1]))
        fall = down * v[t] + stop * (v[t - 1] - v[t]) + g.p_max_mw * (1 - v[t - 1])
        lp.at_most([(p[t - 1], 1), (p[t], -1)], fall)
    return p[1:], reach


def dispatch_cost(case, commitment, scenario, reserve_mw=None):
    lp = _Lp()
    units = [
        _add_unit(lp, g, on, case.cost_segments) for g, on in zip(case.generators, commitment, strict=True)
    ]
    slack_mw = 0 if case.hard_balance else None
    for t, net_load in enumerate(scenario.net_load_mw.T):
        angle = {
            z: lp.column(0, 0) if z == case.zones[0] else lp.column(-math.pi, math.pi) for z in case.zones
        }
        supply = {
            z: [(lp.column(0, slack_mw, case.penalty_usd_per_mwh), s) for s in (1, -1)] for z in case.zones
        }
        for g, (output, _) in zip(case.generators, units, strict=True):
            supply[g.zone].append((output[t], 1))
        for line in case.lines:
            b = case.base_mva / line.reactance_pu
            flow = [(angle[line.from_zone], b), (angle[line.to_zone], -b)]
            for zone, terms in ((line.to_zone, flow), (line.from_zone, [(c, -k) for c, k in flow])):
                supply[zone] += terms
                lp.at_most(terms, line.limit_mw)
        for z, mw in zip(case.zones, net_load, strict=True):
            lp.at_most(supply[z], mw)
            lp.at_most([(c, -k) for c, k in supply[z]], -mw)
        if reserve_mw is not None:
            lp.at_most([(reach[t], -1) for _, reach in units], -net_load.sum() - reserve_mw)
    return lp.solve()


def true_costs(case, commitment, reserve_mw=None):
    """The commitment's whole cost in each scenario, infinite where it is not feasible."""
    fixed = [switching_cost(g, on) for g, on in zip(case.generators, commitment, strict=True)]
    if None in fixed:
        return np.full(len(case.scenarios), math.inf)
    return np.array([sum(fixed) + dispatch_cost(case, commitment, s, reserve_mw) for s in case.scenarios])


def all_costs(case, reserve_mw=None):
    """By [feasible commitment, scenario]."""
    patterns = list(itertools.product((0, 1), repeat=case.hours))
    allowed = [[on for on in patterns if switching_cost(g, on) is not None] for g in case.generators]
    costs = np.array([true_costs(case, commitment, reserve_mw) for commitment in itertools.product(*allowed)])
    return costs[np.isfinite(costs).all(axis=1)]


def optimum(case, reserve_mw=None):
    return (all_costs(case, reserve_mw) @ case.probabilities).min(initial=math.inf)
