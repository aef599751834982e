"""One case's saving against reserve: a line of the paper's figure 8."""

import math
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from sppy_isone.study.savings import interval_columns
from sppy_isone.system.case import Case

_TIE_PERCENT = 1e-9


@dataclass(frozen=True)
class Point:
    reserve_mw: int
    reserve_percent: float
    saving_percent: float
    low_percent: float = math.nan
    high_percent: float = math.nan


@dataclass(frozen=True, eq=False)
class Curve:
    case: Case
    points: tuple[Point, ...]
    """The feasible reserves, rising."""
    missing_mw: tuple[int, ...] = ()
    """The reserves that were asked for and have no saving."""
    is_held_out: bool = False
    """True if the savings are estimates from a sample, which need an interval to count as evidence."""

    @property
    def best(self) -> Point:
        """The paper's sweet spot: the lowest reserve at which the saving is least."""
        least = min(point.saving_percent for point in self.points)
        return next(point for point in self.points if point.saving_percent <= least + _TIE_PERCENT)

    @property
    def edge(self) -> Literal["lower", "upper"] | None:
        """The end of the feasible range that the best reserve lies at, if any."""
        return "upper" if self.best is self.points[-1] else "lower" if self.best is self.points[0] else None

    @property
    def lacks_intervals(self) -> bool:
        return self.is_held_out and any(math.isnan(point.low_percent) for point in self.points)

    def near_best(self, resolution_percent: float) -> list[Point]:
        """The points that the solver gaps or the intervals cannot tell from the best, and the best itself."""
        best = self.best
        return [
            point
            for point in self.points
            if point.saving_percent - best.saving_percent <= resolution_percent
            or point.low_percent <= best.high_percent
            or self.lacks_intervals
        ]

    def borders_missing(self, point: Point) -> bool:
        """Whether the next reserve above or below it has no saving, so that the curve is unknown there."""
        levels = sorted([*self.missing_mw, *(other.reserve_mw for other in self.points)])
        place = levels.index(point.reserve_mw)
        return any(level in self.missing_mw for level in levels[max(place - 1, 0) : place + 2])


def curve_of(case: Case, savings: pd.DataFrame, measure: str) -> Curve:
    rows = savings[savings["case"] == case.name]
    known = rows[measure].notna()
    limits = [name for name in interval_columns(measure) if name in rows]
    cells = rows[known][["reserve_mw", "reserve_percent", measure, *limits]].itertuples(index=False)
    points = tuple(Point(int(reserve_mw), *others) for reserve_mw, *others in cells)
    return Curve(case, points, tuple(map(int, rows.reserve_mw[~known])), is_held_out=bool(limits))
