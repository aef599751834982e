"""The checks that follow from a kind's declaration: each value, each reference, and the values by hour."""

from contextlib import suppress
from typing import Any

import numpy as np

from sppy_isone import limits
from sppy_isone.notices import listing, quoted, suggestion
from sppy_isone.system.case import Case, Floats, Hourly
from sppy_isone.system.equipment import KINDS
from sppy_isone.system.kind import Column, Kind
from sppy_isone.system.rules import Place, hourly_place, require_ordered, require_within_rating


def check_equipment(case: Case) -> None:
    for kind in KINDS.values():
        for index, record in enumerate(case.records(kind.table)):
            _check_record(case, kind, index, record)
    _check_participants_differ(case)
    _check_hourly(case, case.hourly, -1)
    for number, scenario in enumerate(case.scenarios):
        _check_hourly(case, scenario.hourly, number)
    for kind in KINDS.values():
        for low, high in kind.ordered:
            require_ordered(case, kind.table, low, high)
        if kind.rating:
            require_within_rating(case, kind.table, *kind.rating)
        for rules in filter(None, (kind.rules, kind.hourly_rules)):
            rules(case)


def _check_record(case: Case, kind: Kind, index: int, record: Any) -> None:
    place = Place(kind.table, (index,), kind.subject(record, index))
    for column in kind.columns.values():
        value = getattr(record, column.name)
        if value is None and column.may_be_none:
            continue
        if column.type is tuple:
            _check_list(case, place, column, value)
        elif column.type is str:
            _check_text(case, place, column, value)
        else:
            _check_number(place, column, value)
    for low, high in kind.ordered:
        place.ordered(low, getattr(record, low), high, getattr(record, high))
    if kind.record_rules:
        kind.record_rules(record, place)


def _check_list(case: Case, place: Place, column: Column, names: object) -> None:
    if not isinstance(names, tuple):
        raise place.fault(column.name, f"{column.name} must be a tuple of names")
    taken: set[str] = set()
    for name in names:
        place.name(column.name, name, taken)
        _check_text(case, place, column, name)


def _check_text(case: Case, place: Place, column: Column, text: str) -> None:
    if column.refers_to:
        if text not in (known := case.rows(column.refers_to)):
            cause = f"{column.name} {quoted(text)} is not among the {column.refers_to} {listing(known)}"
            raise place.fault(column.name, cause)
    elif column.choices:
        if text not in column.choices:
            raise place.fault(
                column.name, f"{column.name} is {quoted(text)}; choose from {listing(column.choices)}"
            )
    elif text != "":
        place.name(column.name, text)


def _check_number(place: Place, column: Column, value: Any) -> None:
    if column.type is bool:
        if value not in (0, 1):
            raise place.fault(column.name, f"{column.name} is {value!r}, but must be 1 or 0")
    elif column.is_positive:
        place.positive(column.name, value)
    elif not (column.may_be_unlimited and value == column.no_limit):
        place.number(column.name, value, column.least, huge_is_fine=column.may_be_unlimited)
    if value > column.most:
        raise place.fault(column.name, f"{column.name} is {value:.10g}, but must be at most {column.most:g}")


def _check_participants_differ(case: Case) -> None:
    """Participants share the name column of a dispatch and of a settlement, and a reserve product's list."""
    nouns: dict[str, str] = {}
    for kind in (kind for kind in KINDS.values() if kind.participant or kind.capacity_column):
        for index, record in enumerate(case.records(kind.table)):
            if nouns.setdefault(record.name, kind.noun) != kind.noun:
                place = Place(kind.table, (index,), kind.subject(record, index))
                raise place.fault("name", f"a {nouns[record.name]} has the same name")


def _check_hourly(case: Case, hourly: Hourly, scenario: int) -> None:
    owner = "the case" if scenario < 0 else f"scenario {case.scenarios[scenario].name!r}"
    for key, series in hourly.items():
        place = Place("hourly", (), f"hourly {key!r} of {owner}")
        kind, column, index = resolve_key(case, key, place)
        values = hourly_numbers(series, case.hours, place)
        if column.type is bool:
            is_doubtful = (values != 0) & (values != 1)
        else:
            is_doubtful = (
                (values < column.least) | (values > column.most) | (np.abs(values) > limits.MAX_MAGNITUDE)
            )
            is_doubtful |= column.is_positive & (values <= 0)
        for hour in np.flatnonzero(is_doubtful & ~np.isnan(values)).tolist():
            _check_number(hourly_place(case, kind.table, index, scenario, hour), column, float(values[hour]))
        if scenario >= 0 and column.varies_by != "scenario":
            place = hourly_place(case, kind.table, index, scenario, int(np.argmin(np.isnan(values))))
            raise place.fault(column.name, f"{column.name} may vary by hour, but not by scenario")


def hourly_numbers(series: Any, hours: int, place: Place) -> Floats:
    with suppress(TypeError, ValueError):
        if (values := np.asarray(series, dtype=float)).shape == (hours,):
            return values
    raise place.fault("", f"it must be {hours} numbers, one an hour")


def resolve_key(case: Case, key: object, place: Place) -> tuple[Kind, Column, int]:
    """The kind, the column and the record's row that a key of values by hour names."""
    if not isinstance(key, tuple) or len(key) != 3 or key[0] not in KINDS or not KINDS[key[0]].hourly_columns:
        tables = listing(kind.table for kind in KINDS.values() if kind.hourly_columns)
        raise place.fault("", f"a key is a table, a name and a column, and the tables are {tables}")
    table, name, column = key
    kind, rows = KINDS[table], case.rows(table)
    if name not in rows:
        raise place.fault("", f"there is no such {kind.noun}{suggestion(str(name), rows)}")
    if column not in (varying := [own.name for own in kind.hourly_columns]):
        raise place.fault("", f"the columns that may vary by hour are {listing(varying, 20)}")
    return kind, kind.columns[column], rows[name]
