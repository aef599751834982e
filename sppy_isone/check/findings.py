"""Tolerances, and the wording of a broken rule."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sppy_isone.system.case import Case, Floats

TOLERANCE_MW = 1e-4
SUM_TOLERANCE_MW = 1e-2
"""The most that a sum may be off, however many terms it has."""
RELATIVE_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Rows:
    """What the rows of an array by [row, hour] stand for, and how closely they are compared."""

    kind: str
    names: Sequence[str]
    tolerance: float = TOLERANCE_MW
    unit: str = "MW"

    def at_most(self, value: Floats, limit: ArrayLike, rule: str) -> Iterator[str]:
        return self._breaches(value - np.asarray(limit), value, limit, rule, "is above")

    def at_least(self, value: Floats, limit: ArrayLike, rule: str) -> Iterator[str]:
        return self._breaches(np.asarray(limit) - value, value, limit, rule, "is below")

    def equal(self, value: Floats, target: ArrayLike, rule: str) -> Iterator[str]:
        return self._breaches(np.abs(value - np.asarray(target)), value, target, rule, "differs from")

    def label(self, row: int, hour_index: int) -> str:
        subject = f"{self.kind} {self.names[row]!r}" if self.names else self.kind
        return f"{subject}, hour {hour_index + 1}"

    def _breaches(
        self, excess: Floats, value: Floats, limit: ArrayLike, rule: str, verb: str
    ) -> Iterator[str]:
        limits = np.broadcast_to(np.asarray(limit), value.shape)
        for row, hour in np.argwhere(excess > self.tolerance + RELATIVE_TOLERANCE * np.abs(value)):
            comparison = f"{value[row, hour]:.10g} {self.unit} {verb} {limits[row, hour]:.10g} {self.unit}"
            yield f"{self.label(row, hour)}: {rule}: {comparison}"


def unit_rows(day: Case) -> Rows:
    return Rows("unit", [unit.name for unit in day.generators])


def sum_tolerance_mw(terms: int) -> float:
    return min(TOLERANCE_MW * terms, SUM_TOLERANCE_MW)


def step_ramp_mw(day: Case, direction: str) -> Floats:
    """How far each unit's output can move `up` or `down` in one step."""
    return day.timeline.per_step(by_unit(day, f"ramp_{direction}_mw"))


def by_unit(day: Case, field: str) -> Floats:
    """One field of every generator, as a column that broadcasts over hours."""
    return np.array([getattr(unit, field) for unit in day.generators], dtype=float).reshape(-1, 1)
