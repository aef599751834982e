"""How a kind of equipment is declared.

Its table, its checks on input, its carried state, its output columns, its payments and its rows in the manual
all follow from one `Kind`. docs/architecture.md shows how to add one.
"""

import math
import types
from collections.abc import Callable, Mapping
from dataclasses import MISSING, dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Literal, get_args, get_origin, get_type_hints

from sppy_isone.system.case_tables import CaseTables
from sppy_isone.system.rules import Place
from sppy_isone.system.timeline import Timeline


@dataclass(frozen=True)
class Column:
    """What one field of a record means and may hold. It is attached with `typing.Annotated`."""

    meaning: str
    least: float = -math.inf
    most: float = math.inf
    is_positive: bool = False
    may_be_unlimited: bool = False
    """Whether an empty cell or `inf` stands for no limit."""
    is_fraction: bool = False
    """Whether a table may give it as a percentage."""
    choices: tuple[str, ...] = ()
    refers_to: str = ""
    """The table, or `zones`, whose names the column holds."""
    varies_by: Literal["", "hour", "scenario"] = ""
    """What varies by scenario varies by hour too."""
    is_input: bool = False
    """Whether the model holds it as a right-hand side, so that a new value needs no new compilation."""
    is_carried: bool = False
    """Whether it is part of the state that crosses midnight."""
    format: int = 1
    """The case format that brought it in."""
    # `Kind.columns` fills in the rest from the field.
    name: str = ""
    type: type = float
    may_be_none: bool = False
    default: Any = field(default_factory=lambda: MISSING)

    @property
    def is_required(self) -> bool:
        return self.default is MISSING

    @property
    def no_limit(self) -> float:
        """The value that stands for no limit, in a column that may have none."""
        return -math.inf if self.default == -math.inf else math.inf


@dataclass(frozen=True)
class Injection:
    """Power that a record puts into a zone: `sign` times a quantity, and times a column if one is named."""

    quantity: str
    zone_column: str = "zone"
    sign: float = 1.0
    factor_column: str = ""


@dataclass(frozen=True)
class Cost:
    """A quantity charged at the price in a column."""

    quantity: str
    price_column: str
    account: Literal["dispatch_usd", "penalty_usd"] = "dispatch_usd"


@dataclass(frozen=True, eq=False)
class Kind:
    table: str
    """The field of `Case` that holds the records, the stem of their file, and their module's name."""
    noun: str
    record: type
    format: int = 2
    ordered: tuple[tuple[str, str], ...] = ()
    """Pairs of columns, of which the first may not be above the second."""
    rating: tuple[str, str] | None = None
    """The columns of a record's range, which an hour may narrow but not widen."""
    record_rules: Callable[[Any, Place], None] | None = None
    """Further checks on one record, which raise the faults of its place."""
    rules: Callable[[CaseTables], None] | None = None
    """Further checks that need the rest of the case."""
    hourly_rules: Callable[[CaseTables], None] | None = None
    """Further checks on values by hour, which a history's series get too."""
    quantities: tuple[str, ...] = ()
    """What a schedule reports by [record, hour]. The model's components have the same names."""
    injections: tuple[Injection, ...] = ()
    costs: tuple[Cost, ...] = ()
    capacity_column: str = ""
    """The most that a record can supply. A kind with one may hold reserve, so it needs a `participant`."""
    participant: str = ""
    """Its `kind` in a settlement. With none, what its injections earn is the operator's congestion rent."""
    carry: Callable[[Any, Mapping[str, Any], Timeline], dict[str, Any]] | None = None
    """A record's carried columns at midnight, from the record and its quantities by step up to then."""

    @cached_property
    def columns(self) -> dict[str, Column]:
        hints, columns = get_type_hints(self.record, include_extras=True), {}
        for own in fields(self.record):
            if not hasattr(hint := hints[own.name], "__metadata__"):
                continue
            annotation, column = get_args(hint)
            options = get_args(annotation) if isinstance(annotation, types.UnionType) else (annotation,)
            columns[own.name] = replace(
                column,
                name=own.name,
                type=get_origin(options[0]) or options[0],
                may_be_none=types.NoneType in options,
                default=own.default,
                format=max(column.format, self.format),
            )
        return columns

    @property
    def hourly_columns(self) -> list[Column]:
        return [column for column in self.columns.values() if column.varies_by]

    @property
    def hourly_table(self) -> str:
        return f"{self.table}_hourly"

    def subject(self, record: Any, index: int) -> str:
        """What a message calls the record."""
        return f"{self.noun} {record.name!r}" if "name" in self.columns else f"{self.noun} {index + 1}"


NAME = Column("Unique.")
ZONE = Column("One of `zones`.", refers_to="zones")
FUEL = Column("A label; the cell may be empty.")
