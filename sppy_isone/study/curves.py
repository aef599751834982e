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

    @property
    def best(self) -> Point:
        """The paper's sweet spot: the lowest reserve at which the saving is least."""
        least = min(point.saving_percent for point in self.points)
        return next(point for point in self.points if point.saving_percent <= least + _TIE_PERCENT)

    @property
    def edge(self) -> Literal["lower", "upper"] | None:
        """The end of the feasible range that the best reserve lies at, if any."""
        return "upper" if self.best is self.points[-1] else "lower" if self.best is self.points[0] else None


def curve_of(case: Case, savings: pd.DataFrame, measure: str) -> Curve:
    rows = savings[(savings["case"] == case.name) & savings[measure].notna()]
    limits = [name for name in interval_columns(measure) if name in rows]
    cells = rows[["reserve_mw", "reserve_percent", measure, *limits]].itertuples(index=False)
    return Curve(case, tuple(Point(int(reserve_mw), *others) for reserve_mw, *others in cells))
