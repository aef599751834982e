"""What the rules of a case are written with: a fault that knows its place, and tests that kinds share."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.notices import listing, quoted
from sppy_isone.system.case_tables import CaseTables
from sppy_isone.system.scenario import Scenario
from sppy_isone.tables.spelling import tidy

_CONTROL_CHARACTER = re.compile("[\x00-\x1f\ufeff\ud800-\udfff]")


class CaseFault(InputError):
    """A broken rule. The reader of a folder adds the file and row that `place` stands for."""

    def __init__(self, message: str, place: "Place | None" = None, column: str = "") -> None:
        super().__init__(message)
        self.place = place
        self.column = column


@dataclass(frozen=True)
class Place:
    """One record of a case: its table's stem, its position in the `Case`, and what to call it."""

    table: str
    position: tuple[int, ...] = ()
    subject: str = ""

    def fault(self, column: str, cause: str) -> CaseFault:
        return CaseFault(f"{self.subject}: {cause}" if self.subject else cause, self, column)

    def number(
        self, column: str, value: object, least: float = -math.inf, huge_is_fine: bool = False
    ) -> None:
        if not isinstance(value, Real) or not math.isfinite(value):
            raise self.fault(column, f"{column} is {value!r}, which is not a finite number")
        if float(value) < least:
            raise self.fault(column, f"{column} is {value:.10g}, but must be at least {least:g}")
        if abs(float(value)) > limits.MAX_MAGNITUDE and not huge_is_fine:
            raise self.fault(column, f"{column} is {value:g}, over the limit of {limits.MAX_MAGNITUDE:g}")

    def positive(self, column: str, value: float) -> None:
        self.number(column, value)
        if value <= 0:
            raise self.fault(column, f"{column} is {value:.10g}, but must be above 0")

    def ordered(self, low: str, low_value: Any, high: str, high_value: Any) -> None:
        if low_value > high_value:
            raise self.fault(low, f"{low} ({low_value:.10g}) is above {high} ({high_value:.10g})")

    def count(self, column: str, value: object, most: int) -> None:
        if not isinstance(value, Integral) or not 1 <= int(value) <= most:
            raise self.fault(column, f"{column} is {value}, but must be a whole number from 1 to {most:,}")

    def name(self, column: str, value: object, taken: set[str] | None = None) -> None:
        """Adds the name to those `taken`."""
        if not isinstance(value, str) or not value:
            raise self.fault(column, f"{column} must be text, and not empty")
        if len(value) > limits.MAX_NAME_CHARACTERS:
            raise self.fault(column, f"{column} is over the limit of {limits.MAX_NAME_CHARACTERS} characters")
        if value != tidy(value) or _CONTROL_CHARACTER.search(value):
            raise self.fault(column, f"{quoted(value)} has odd spaces, a line break or a control character")
        if taken is not None:
            if value in taken:
                raise self.fault(column, f"the name {value!r} is used twice")
            taken.add(value)

    def zone(self, column: str, value: str, zones: Sequence[str]) -> None:
        if value not in zones:
            raise self.fault(column, f"{column} {quoted(value)} is not among the zones {listing(zones)}")


def check_zone_arrays(case: CaseTables, scenario: Scenario, first: Scenario, subject: str) -> None:
    """Each of the scenario's arrays must have a row for each zone, and the hours of the `first` scenario."""
    shape = (len(case.zones), *np.shape(first.load_mw)[-1:])
    for column, values in scenario.zone_arrays.items():
        if not isinstance(values, np.ndarray) or values.shape != shape or values.dtype.kind not in "fiu":
            cause = f"{column} must be a numpy array of numbers by zone and hour, of shape {shape}"
            raise Place("series", (), subject).fault(column, cause)


def hourly_place(case: CaseTables, table: str, index: int, scenario: int, hour: int) -> Place:
    """One record's value in one hour. `scenario` is -1 for a value that all share."""
    where = "" if scenario < 0 else f", scenario {case.scenarios[scenario].name!r}"
    subject = f"{case.records(table)[index].name!r}{where}, hour {hour + 1}"
    return Place(f"{table}_hourly", (index, scenario, hour), subject)


def require_ordered(case: CaseTables, table: str, low: str, high: str, scenarios_only: bool = False) -> None:
    """Refuses any hour in which the column `low` is above `high`."""
    shared_flaws = case.values(table, low) > case.values(table, high)
    for number, scenario in _varying(case, table, (low, high)):
        lows, highs = case.values(table, low, scenario), case.values(table, high, scenario)
        flaws = (lows > highs) & ~shared_flaws if scenarios_only else lows > highs
        for index, hour in np.argwhere(flaws)[:1].tolist():
            place = hourly_place(case, table, index, number, hour)
            place.ordered(low, lows[index, hour], high, highs[index, hour])


def require_within_rating(case: CaseTables, table: str, low: str, high: str) -> None:
    """An hour may narrow a record's own range, from `low` to `high`, but not widen it."""
    for column, sign, side in ((low, -1, "below"), (high, 1, "above")):
        own = np.array([getattr(record, column) for record in case.records(table)])
        for number, scenario in _varying(case, table, (column,)):
            values = case.values(table, column, scenario)
            for index, hour in np.argwhere(sign * (values - own[:, None]) > 0)[:1].tolist():
                rating = f"the {own[index]:.10g} in the {table} table"
                cause = f"{column} is {values[index, hour]:.10g}, {side} {rating}"
                raise hourly_place(case, table, index, number, hour).fault(column, cause)


def names_where(
    case: CaseTables, table: str, columns: Sequence[str], test: Callable[..., np.ndarray]
) -> list[str]:
    """The records whose values of these columns pass the test in some hour, as a message names them."""
    found: dict[int, str] = {}
    for scenario in dict.fromkeys((None, *(own for _, own in _varying(case, table, columns)))):
        is_found = test(*(case.values(table, column, scenario) for column in columns)).any(axis=1)
        for index in np.flatnonzero(is_found).tolist():
            found.setdefault(index, f" (in scenario {scenario.name!r})" if scenario else "")
    return [f"{case.records(table)[index].name!r}{where}" for index, where in found.items()]


def _varying(case: CaseTables, table: str, columns: Sequence[str]) -> list[tuple[int, Any]]:
    """Each scenario that has its own values of these columns, with its number.

    (-1, None) comes first if the case's shared hourly values apply to any other scenario.
    """

    def varies(hourly: Any) -> bool:
        return any(key[0] == table and key[2] in columns for key in hourly)

    own = [(number, scenario) for number, scenario in enumerate(case.scenarios) if varies(scenario.hourly)]
    return [(-1, None)] * (varies(case.hourly) and len(own) < len(case.scenarios)) + own
