"""What the rules of a case are written with: a fault that knows its place, and tests of one value."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral, Real

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.notices import listing, quoted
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
