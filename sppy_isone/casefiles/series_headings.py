"""The headings of a history's series, NAME:COLUMN, both ways."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence

from sppy_isone.casefiles import layout
from sppy_isone.errors import InputError
from sppy_isone.notices import listing, quoted, suggestion
from sppy_isone.system.case import Case, HourlyKey
from sppy_isone.system.equipment import KINDS
from sppy_isone.system.history_rules import varying_columns
from sppy_isone.tables.columns import Table
from sppy_isone.tables.headers import TOTALS, warn_of_unknown_columns
from sppy_isone.tables.numerals import readings
from sppy_isone.tables.spelling import heading_key, match_names

_TABLES = [table for table in ("zones", *KINDS) if varying_columns(table)]
_QUANTITIES = [(table, column) for table in _TABLES for column in varying_columns(table)]
_COLUMNS = list(dict.fromkeys(column for _, column in _QUANTITIES))
_MOST_WORDS = 12


def heading_of(case: Case, key: HourlyKey) -> str:
    """NAME:COLUMN, or NAME:TABLE.COLUMN where two tables have both."""
    table, name, column = key
    is_ambiguous = sum(name in case.rows(other) for other, its in _QUANTITIES if its == column) > 1
    return f"{name}:{table}.{column}" if is_ambiguous else f"{name}:{column}"


def read_headings(case: Case, table: Table) -> dict[HourlyKey, str]:
    """Each series' heading. A spare column is ignored with a note, unless it seems meant for a series."""
    parts = {heading: _parts(heading) for heading in table.cells if heading not in layout.FORECASTS.columns}
    spellings = {name for name, _ in parts.values()}
    places = {own: match_names(spellings, case.names(own)) for own in _TABLES}
    names = {own: case.names(own) for own in _TABLES}
    meanings = {quantity: _meanings(quantity) for quantity in {quantity for _, quantity in parts.values()}}
    headings: dict[HourlyKey, str] = {}
    others = []
    for heading, (name, quantity) in parts.items():
        found = [(t, names[t][places[t][name]], c) for t, c in meanings[quantity] if name in places[t]]
        keys = [key for key in found if key[1] == name] or found
        if len(keys) > 1:
            raise _refusal(table, heading, f"write {' or '.join(f'{n}:{t}.{c}' for t, n, c in keys)}")
        if not keys:
            others.append(heading)
        elif headings.setdefault(keys[0], heading) != heading:
            raise _refusal(table, heading, f"the column {headings[keys[0]]} is the same series")
    _refuse_misspelt(case, table, others, headings)
    warn_of_unknown_columns(table.source, others)
    return headings


def _parts(heading: str) -> tuple[str, str]:
    name, _, quantity = heading.rpartition(":")
    return name.strip(), quantity.strip()


def _meanings(quantity: str) -> list[tuple[str, str]]:
    """The tables and columns that the text after a colon may name."""
    key = heading_key(quantity)
    return [(t, c) for t, c in _QUANTITIES if key in (c.replace("_", ""), (t + c).replace("_", ""))]


def _refuse_misspelt(case: Case, table: Table, others: Sequence[str], given: Collection[HourlyKey]) -> None:
    """Refuses a column of numbers whose heading has a quantity, or a name and what may be one of its own."""
    owners = defaultdict(list)
    for own in _TABLES if others else ():
        for name in case.names(own):
            owners[heading_key(name)].append((own, name))
    for heading in others:
        name, quantity = _parts(heading)
        words = [name, quantity] if name else re.findall(r"[^\W_]+", heading)[:_MOST_WORDS]
        halves = [("_".join(words[:cut]), "_".join(words[cut:])) for cut in range(len(words) + 1)]
        has_quantity = any(
            heading_key(first) not in (*TOTALS, "system", "net")
            and (_meanings(rest) or (name and suggestion(rest, _COLUMNS, cutoff=0.85)))
            for first, rest in halves
        )
        has_name = any(
            _may_be_column(own, its_name, rest, given)
            for half in halves
            for first, rest in (half, half[::-1])
            for own, its_name in (owners.get(heading_key(first), ()) if first else ())
        )
        if (has_quantity or has_name) and any(readings(c.rstrip("% ")) for c in set(table.cells[heading])):
            raise _refusal(table, heading, _cause(case, name, quantity))


def _may_be_column(table: str, name: str, text: str, given: Collection[HourlyKey]) -> bool:
    """True if `text` is close to a column that the file does not give for this record, or stands for any."""
    columns = varying_columns(table) if table == "zones" else list(KINDS[table].columns)
    absent = [column for column in columns if (table, name, column) not in given]
    key = heading_key(text)
    if not key or suggestion(text, absent) or any(heading_key(column).startswith(key) for column in absent):
        return True
    return absent == columns and key.endswith(("mw", "mwh", "kw", "gw"))


def _cause(case: Case, name: str, quantity: str) -> str:
    if not name:
        return f"a heading is a name, a colon and a quantity, such as {case.zones[0]}:load_mw"
    tables = [table for table, _ in _meanings(quantity)]
    if not tables:
        hint = suggestion(quantity, _COLUMNS) or f"; it can give {listing(_COLUMNS, 40)}"
        return f"a history cannot give {quoted(quantity)}{hint}"
    hint = suggestion(name, (known for table in tables for known in case.names(table)))
    return f"{quoted(name)} is not among the {' or '.join(tables)}{hint}"


def _refusal(table: Table, heading: str, cause: str) -> InputError:
    return InputError(f"{table.source}, header, column {heading}: {cause}")
