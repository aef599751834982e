"""PyPSA's generators. One with no commitment, ramps or curved cost is a plant; any other is a unit."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from sppy_isone.importers.assembly import Assembly
from sppy_isone.importers.cost_curves import cut
from sppy_isone.importers.pypsa.components import Component, Network, times
from sppy_isone.system.case import Floats
from sppy_isone.system.equipment.cost_curves import Points, lower_hull

_ALWAYS_ON: dict[str, Any] = {"min_up_h": 1.0, "min_down_h": 1.0, "initial_h": 1.0, "must_run": True}


@dataclass(frozen=True)
class Ramp:
    """The limits in one direction, in MW: between two hours on, and at a start or a stop."""

    running_mw: Floats
    switching_mw: Floats

    @property
    def opposite_minimum_mw(self) -> Floats:
        """PyPSA limits a rise by p[t] - p[t-1] <= ramp on[t-1] + start ramp (on[t] - on[t-1]).

        At a stop, that row reads p[t-1] >= start ramp - ramp. The row for a fall likewise sets a least
        output in the first hour on.
        """
        return np.nan_to_num(self.switching_mw, posinf=0.0) - self.running_mw


def _ramps(component: Component) -> Iterator[Ramp]:
    """The limits up and down. Where a direction has only one of its two, the other is the whole capacity."""
    for names in (("up", "start_up"), ("down", "shut_down")):
        shares = [component.optional(f"ramp_limit_{name}") for name in names]
        is_free = np.isnan(shares[0]) & np.isnan(shares[1])
        limits_mw = (times(np.where(np.isnan(share), 1.0, share), component["p_nom"]) for share in shares)
        yield Ramp(*(np.where(is_free, math.inf, mw) for mw in limits_mw))


def can_be_held_by_ramps(component: Component, low: Floats, high: Floats) -> bool:
    """Whether a ramp limit can ever bind, for a component that is always on."""
    before = component.optional("p_init")
    span = np.fmax(high, before).max() - np.fmin(low, before).min()
    return any((limit.running_mw < span).any() for limit in _ramps(component))


def add_generators(network: Network, assembly: Assembly) -> None:
    for generator in network.components("generators"):
        low, high = generator.dispatch_range()
        _check_energy_limits(generator, low, high, network.energy_weights)
        sign, is_committable = generator["sign"], generator.is_set("committable")
        if not sign.all():
            raise generator.error("sign is 0")
        if not is_committable:
            generator.require_ordered(low, high)
        bus, fuel = generator.zone("bus"), generator.text("carrier")
        is_curved = generator.is_set("marginal_cost_quadratic") or "marginal_cost" in generator.curves()
        if is_committable or is_curved or can_be_held_by_ramps(generator, low, high):
            if (sign > 0).all() and (low >= 0).all():
                _add_unit(generator, low, high, assembly)
                continue
            generator.unsupported(
                "commitment, ramps or a curved cost on a generator whose output can be negative"
            )
        range_mw = np.minimum(sign * low, sign * high), np.maximum(sign * low, sign * high)
        assembly.add_plant(generator.name, bus, fuel, range_mw, generator.cost("marginal_cost") / sign)


def _check_energy_limits(generator: Component, low: Floats, high: Floats, weights: Floats) -> None:
    if generator.is_set("committable"):
        low, high = np.minimum(low, 0), np.maximum(high, 0)
    least_mwh, most_mwh = (times(weights, mw).sum(axis=1, keepdims=True) for mw in (low, high))
    if (generator["e_sum_min"] > least_mwh).any() or (generator["e_sum_max"] < most_mwh).any():
        generator.unsupported("a limit on a generator's total energy, e_sum_min or e_sum_max")


def _add_unit(generator: Component, low: Floats, high: Floats, assembly: Assembly) -> None:
    sign, (up, down) = generator["sign"], _ramps(generator)
    is_committable, points = generator.is_set("committable"), _piecewise_cost(generator)
    if points:
        low, high = np.maximum(low, points[0][0]), np.minimum(high, points[-1][0])
    columns = _commitment(generator, low, high, up, down) if is_committable else dict(_ALWAYS_ON)
    high = np.maximum(low, high)
    p_max_mw = assembly.finite(generator.name, sign * high)
    has_ramps = np.isfinite(up.running_mw).any() or np.isfinite(down.running_mw).any()
    before = np.where(
        columns["initial_h"] > 0, generator.optional("p_init").clip(min=0) if has_ramps else math.nan, 0.0
    )
    # The record's range must hold the initial output; and if that is unknown, PyPSA allows a stop in hour 1.
    reached = np.where(columns["initial_h"] > 0, before, math.nan)
    floor = np.where(np.isnan(before), down.switching_mw if is_committable else math.nan, reached)
    ceiling_mw = np.where(np.isnan(before), columns.get("shutdown_min_mw", math.nan), sign * reached)
    own = {
        "p_min_mw": float((sign * np.fmin(low, floor)).min()),
        "p_max_mw": float(np.fmax(p_max_mw, ceiling_mw).max()),
    }
    if points:
        curve = tuple((mw * float(sign.max()), usd) for mw, usd in points)
        columns["cost_points"] = cut(curve, own["p_min_mw"], own["p_max_mw"])
        columns["cost_factor"] = generator.table.network.cost_weights
    else:
        columns["a_usd_per_mwh"] = generator.cost("marginal_cost") / sign
        columns["b_usd_per_mw2h"] = generator.cost("marginal_cost_quadratic") / sign**2
    start_usd: Any = generator["start_up_cost"] if is_committable else 0.0
    assembly.add_unit(
        generator.name,
        ((1.0, start_usd),),
        own,
        zone=generator.zone("bus"),
        fuel=generator.text("carrier"),
        **columns,
        p_min_mw=sign * low,
        p_max_mw=p_max_mw,
        ramp_up_mw=sign * up.running_mw,
        ramp_down_mw=sign * down.running_mw,
        startup_ramp_mw=sign * up.switching_mw if is_committable else math.inf,
        shutdown_ramp_mw=sign * down.switching_mw if is_committable else math.inf,
        initial_mw=sign * before,
    )


def _commitment(generator: Component, low: Floats, high: Floats, up: Ramp, down: Ramp) -> dict[str, Any]:
    if ((generator["p_nom_mod"] > 0) & (generator["p_nom_mod"] != generator["p_nom"])).any():
        generator.unsupported("commitment of a generator module by module, p_nom_mod")
    must_be_on = generator.optional("p_set") > 0
    generator.require_ordered(low * must_be_on, np.where(must_be_on, high, 0))
    up_h, down_h, min_down_h = (
        generator[name] for name in ("up_time_before", "down_time_before", "min_down_time")
    )
    columns = {
        # PyPSA decides every status in each scenario.
        "fast_start": len(generator.table.network.probabilities) > 1,
        "min_up_h": generator["min_up_time"],
        "min_down_h": min_down_h,
        "shutdown_usd": generator["shut_down_cost"],
        "no_load_usd_per_h": generator.cost("stand_by_cost"),
        # down_time_before wins, as up_time_before is 1 by default. With neither, it was never on.
        "initial_h": np.where(down_h > 0, -down_h, np.where(up_h > 0, up_h, -np.maximum(min_down_h, 1))),
        "forced_status": np.where(must_be_on, 1.0, np.where(low > high, 0.0, math.nan)),
    }
    for column, limit in (("startup_min_mw", down), ("shutdown_min_mw", up)):
        # PyPSA holds a p_init below the minimum to this limit too.
        if (limit.opposite_minimum_mw > np.fmin(low, generator.optional("p_init")) + 1e-9).any():
            columns[column] = generator["sign"] * limit.opposite_minimum_mw.clip(min=0)
            generator.assumed(
                "as in PyPSA, a ramp limit below the start-up or shut-down limit sets a least output in the "
                "first or last hour on: startup_min_mw, shutdown_min_mw"
            )
    return columns


def _piecewise_cost(generator: Component) -> Points:
    """PyPSA gives each breakpoint the marginal cost up to it, and starts from a cost of 0 at the first."""
    curve = generator.curves().get("marginal_cost")
    if curve is None:
        return ()
    outputs = times(curve["p_pu"].to_numpy(dtype=float), generator["p_nom"].max())
    if len(outputs) < 2 or not np.isfinite(outputs).all() or not (np.diff(outputs) > 0).all():
        raise generator.error(
            "its piecewise marginal_cost needs two or more points, in rising order of output"
        )
    slopes = curve["marginal_cost"].to_numpy(dtype=float)[1:]
    if (np.diff(slopes) < 0).any():
        generator.unsupported(
            "a piecewise marginal cost that falls, of which only the convex envelope can be kept"
        )
    if generator.is_set("marginal_cost_quadratic"):
        generator.unsupported("a quadratic cost on top of a piecewise one")
    costs = np.concatenate([[0], np.cumsum(slopes * np.diff(outputs))])
    return lower_hull(list(zip(outputs.tolist(), costs.tolist(), strict=True)))
