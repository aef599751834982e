"""Thermal units: equipment that must be committed before it can run."""

from dataclasses import dataclass
from typing import Annotated, Any

from sppy_isone.system.kind import FUEL, NAME, ZONE, Column


def _amount(meaning: str, **more: Any) -> Column:
    return Column(meaning, least=0, **more)


def _ramp(meaning: str) -> Column:
    return _amount(meaning, may_be_unlimited=True)


@dataclass(frozen=True)
class Generator:
    """A dispatchable unit."""

    name: Annotated[str, NAME]
    zone: Annotated[str, ZONE]
    fuel: Annotated[str, FUEL]
    p_min_mw: Annotated[float, _amount("Least output while on (17).", varies_by="hour")]
    p_max_mw: Annotated[float, _amount("Most output (17).", varies_by="scenario")]
    min_up_h: Annotated[float, _amount("(21)-(23). What is left to serve rounds up to whole hours.")]
    min_down_h: Annotated[float, _amount("(24)-(26). It rounds up likewise.")]
    ramp_up_mw: Annotated[float, _ramp("Largest rise between two hours on (18).")]
    ramp_down_mw: Annotated[float, _ramp("Largest fall between two hours on (20).")]
    startup_ramp_mw: Annotated[float, _ramp("Most output in the first hour on (18).")]
    shutdown_ramp_mw: Annotated[float, _ramp("Most output in the last hour on (19).")]
    hot_start_usd: Annotated[float, _amount("Cost of a hot start (7).")]
    cold_start_usd: Annotated[float, _amount("Cost of a cold start, at least that of a hot one.")]
    cold_after_h: Annotated[float, _amount("A start after this many hours off, or more, is cold.")]
    shutdown_usd: Annotated[float, _amount("Cost of a stop (12).")]
    no_load_usd_per_h: Annotated[float, Column("Cost of being on (11).", varies_by="hour")]
    a_usd_per_mwh: Annotated[float, Column("Linear term of (13).", varies_by="scenario")]
    b_usd_per_mw2h: Annotated[float, _amount("Quadratic term of (13).", varies_by="scenario")]
    initial_h: Annotated[
        float, Column("Hours on before hour 1 if positive, hours off if negative; never 0.", is_carried=True)
    ]
    initial_mw: Annotated[
        float | None,
        Column(
            "Output in hour 0: 0 if off, within its limits if on. If it is unknown, no ramp limits hour 1.",
            is_carried=True,
        ),
    ]
    must_run: Annotated[
        bool, Column("On in every hour but those of an outage. It must be able to run in hour 1.")
    ] = False
    cost_points: tuple[tuple[float, float], ...] = ()
    """Convex (MW, $/h) points from `p_min_mw` to `p_max_mw`. If given, they replace `a` and `b`."""
    start_costs: tuple[tuple[float, float], ...] = ()
    """Rising (hours off, $) steps. If given, they replace the hot and cold costs.

    A start pays the last step whose hours it has reached, or the first if it has reached none.
    """
    cost_factor: Annotated[
        float,
        _amount(
            "Multiplies (13) or the cost points, as a fuel price does.",
            is_fraction=True,
            varies_by="scenario",
            format=2,
        ),
    ] = 1.0
    in_service: Annotated[
        bool,
        Column(
            "0 is an outage. It overrides `must_run`, the minimum up time and the shut-down ramp.",
            varies_by="hour",
            format=2,
        ),
    ] = True
    forced_status: Annotated[
        bool | None,
        Column(
            "On or off by order, under all of the unit's rules.", varies_by="hour", is_input=True, format=2
        ),
    ] = None
    startup_min_mw: Annotated[float, _amount("Least output in the first hour on.", format=2)] = 0.0
    shutdown_min_mw: Annotated[
        float, _amount("Least output in the last hour on, unless an outage follows.", format=2)
    ] = 0.0
    fast_start: Annotated[
        bool, Column("Its statuses are decided in each scenario, and not the day before.", format=2)
    ] = False

    @property
    def initially_on(self) -> bool:
        return self.initial_h > 0
