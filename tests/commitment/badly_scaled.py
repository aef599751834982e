"""Random tiny cases whose numbers differ in size by many powers of ten, and their optimum by enumeration."""

import itertools
from dataclasses import replace

import numpy as np

from sppy_isone.check import check_commitment
from sppy_isone.commitment.day import DayMatrices
from sppy_isone.commitment.dispatch import Dispatcher
from sppy_isone.commitment.settings import Settings
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.twostage.risk import objective_value
from tests.enumeration import random_case
from tests.support import unit

MW = (
    "p_min_mw",
    "p_max_mw",
    "ramp_up_mw",
    "ramp_down_mw",
    "startup_ramp_mw",
    "shutdown_ramp_mw",
    "initial_mw",
)
USD = ("hot_start_usd", "cold_start_usd", "shutdown_usd", "no_load_usd_per_h")


def in_other_units(case, mw=1.0, usd=1.0):
    """The same problem, whose optimum is `usd` times as large."""
    factors = (
        dict.fromkeys(MW, mw)
        | dict.fromkeys(USD, usd)
        | {"a_usd_per_mwh": usd / mw, "b_usd_per_mw2h": usd / mw**2}
    )
    return replace(
        case,
        base_mva=case.base_mva * mw,
        penalty_usd_per_mwh=case.penalty_usd_per_mwh * usd / mw,
        generators=tuple(
            replace(g, **{name: getattr(g, name) * by for name, by in factors.items()})
            for g in case.generators
        ),
        lines=tuple(replace(line, limit_mw=line.limit_mw * mw) for line in case.lines),
        scenarios=tuple(replace(s, load_mw=s.load_mw * mw, wind_mw=s.wind_mw * mw) for s in case.scenarios),
    )


def badly_scaled(kind, seed):
    case, rng = random_case(seed, hours=3), np.random.default_rng(seed)
    if kind == "penalty":
        return replace(case, penalty_usd_per_mwh=10.0 ** rng.integers(6, 13))
    if kind == "reactance":
        return replace(
            case,
            lines=tuple(
                replace(line, reactance_pu=10.0 ** rng.choice([-14, -10, -7, -1, 5])) for line in case.lines
            ),
        )
    if kind == "giant unit":
        giant = unit(
            "giant",
            p_max_mw=10.0 ** rng.integers(6, 12),
            a_usd_per_mwh=60,
            no_load_usd_per_h=900,
            initial_h=-1,
        )
        return replace(case, generators=(case.generators[0], giant))
    if kind == "dear start":
        dear = replace(case.generators[1], cold_start_usd=10.0 ** rng.integers(8, 13))
        return replace(case, generators=(case.generators[0], dear))
    case = replace(case, penalty_usd_per_mwh=min(case.penalty_usd_per_mwh, 1e4))
    if kind == "money":
        return in_other_units(case, usd=10.0 ** rng.choice([-9, -6, -3, 4, 7]))
    return in_other_units(case, mw=10.0 ** rng.choice([-5, -3, 3, 6]))


def enumerated_optimum(case, risk=None):
    dispatcher = Dispatcher(DayMatrices(case, Settings()))
    shape = (len(case.generators), case.hours)
    patterns = (np.array(on) for on in itertools.product((0.0, 1.0), repeat=shape[0] * shape[1]))
    costs = [
        dispatcher.costs(on, Ranks()) for on in patterns if not check_commitment(case, on.reshape(shape))
    ]
    return min(objective_value(usd, case.probabilities, risk) for usd in costs if np.isfinite(usd).all())
