"""What the paper and its tables leave open, and the case that those choices give."""

from collections.abc import Sequence
from dataclasses import dataclass

from sppy_isone.scenarios.windows import HOURS_PER_DAY
from sppy_isone.sources.initial_state import with_merit_order_start
from sppy_isone.system.case import Case, Scenario
from sppy_isone.system.equipment import Generator, Line

LOAD_SCALE = 0.8
"""The fleet is a scaled-down one. This makes 5,000 MW about 30% of peak net load, as section VI-B says."""
LINE_LIMIT_MW = 10_000.0
PENALTY_USD_PER_MWH = 10_000.0
COST_SEGMENTS = 4
BASE_MVA = 100.0
_COLD_AFTER_MIN_DOWN_H = 4


def published_unit(
    name: str,
    zone: str,
    fuel: str,
    p_max_mw: float,
    min_up_h: float,
    min_down_h: float,
    ramp_mw: float,
    start_usd: float,
    no_load_usd_per_h: float,
    a_usd_per_mwh: float,
    b_usd_per_mw2h: float,
) -> Generator:
    """A unit from the columns of the authors' fleet table, with their kit's values for the rest.

    It has no minimum output and free start and stop ramps, and any start or stop costs the same.
    """
    return Generator(
        *(name, zone, fuel, 0.0, p_max_mw, min_up_h, min_down_h, ramp_mw, ramp_mw),
        startup_ramp_mw=p_max_mw,
        shutdown_ramp_mw=p_max_mw,
        hot_start_usd=start_usd,
        cold_start_usd=start_usd,
        cold_after_h=min_down_h + _COLD_AFTER_MIN_DOWN_H,
        shutdown_usd=start_usd,
        no_load_usd_per_h=no_load_usd_per_h,
        a_usd_per_mwh=a_usd_per_mwh,
        b_usd_per_mw2h=b_usd_per_mw2h,
        initial_h=-max(min_down_h, 1),
        initial_mw=0.0,
    )


@dataclass(frozen=True)
class Grid:
    """Everything in a case but its scenarios."""

    zones: tuple[str, ...]
    generators: tuple[Generator, ...]
    lines: tuple[Line, ...]
    penalty_usd_per_mwh: float = PENALTY_USD_PER_MWH
    cost_segments: int = COST_SEGMENTS

    def case(self, name: str, description: str, wind_percent: float, scenarios: Sequence[Scenario]) -> Case:
        """The grid with these scenarios, and an initial state that follows the merit order."""
        return with_merit_order_start(
            Case(
                name=name,
                zones=self.zones,
                hours_per_day=HOURS_PER_DAY,
                base_mva=BASE_MVA,
                penalty_usd_per_mwh=self.penalty_usd_per_mwh,
                cost_segments=self.cost_segments,
                generators=self.generators,
                lines=self.lines,
                scenarios=tuple(scenarios),
                description=description,
                wind_penetration_percent=round(wind_percent, 2),
            )
        )


def penetration_name(percent: float) -> str:
    """`wind02` for 2%, `wind12.5` for 12.5%."""
    return f"wind{'0' if percent < 10 else ''}{percent:g}"
