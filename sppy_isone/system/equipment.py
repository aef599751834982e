"""Generators, lines and demand bids, as the case folder states them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Generator:
    """A dispatchable unit. The fields up to `initial_mw` are the columns of `generators.csv`."""

    name: str
    zone: str
    fuel: str
    p_min_mw: float
    p_max_mw: float
    min_up_h: float
    min_down_h: float
    ramp_up_mw: float
    ramp_down_mw: float
    startup_ramp_mw: float
    shutdown_ramp_mw: float
    hot_start_usd: float
    cold_start_usd: float
    cold_after_h: float
    shutdown_usd: float
    no_load_usd_per_h: float
    a_usd_per_mwh: float
    b_usd_per_mw2h: float
    initial_h: float
    initial_mw: float
    must_run: bool = False
    cost_points: tuple[tuple[float, float], ...] = ()
    """Convex (MW, $/h) points from `p_min_mw` to `p_max_mw`. If given, they replace `a` and `b`."""
    start_costs: tuple[tuple[float, float], ...] = ()
    """Rising (hours off, $) steps. If given, they replace the hot and cold costs.

    A start pays the last step whose hours it has reached, or the first if it has reached none.
    """

    @property
    def initially_on(self) -> bool:
        return self.initial_h > 0


@dataclass(frozen=True)
class Line:
    """A corridor whose flow counts as positive from `from_zone` to `to_zone`."""

    name: str
    from_zone: str
    to_zone: str
    reactance_pu: float
    limit_mw: float


@dataclass(frozen=True)
class DemandBid:
    """Up to `mw` of load beyond the fixed load, in one hour, worth `usd_per_mwh` to its buyer."""

    zone: str
    hour: int
    mw: float
    usd_per_mwh: float
