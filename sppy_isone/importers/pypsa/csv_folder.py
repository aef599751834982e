"""Checks the tables of a PyPSA folder, and copies them in the plain form that PyPSA reads.

PyPSA skips a compressed table, and fills a short row or an unreadable cell with defaults, all without a word.
"""

import csv
import io
import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.importers.files import find_file, plain_name, visible_files
from sppy_isone.importers.log import ImportLog
from sppy_isone.notices import quoted
from sppy_isone.tables.columns import Table
from sppy_isone.tables.decoding import read_text
from sppy_isone.tables.sheets import head_rows

_SETTINGS = ("snapshots", "network", "investment_periods")
_WEIGHTINGS = ("objective", "stores", "generators", "weightings")
_WITHOUT_EFFECT = ("shapes", "sub_networks")
_MISSING = re.compile(r"|#?n/?a|<na>|#n/a n/a|-?nan|null|none|-?1\.#(ind|qnan)", re.I)
"""What pandas takes for no value."""
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.I | re.A)
_INFINITE = re.compile(r"[-+]?inf(inity)?", re.I)
_FLAGS = {"": ""} | dict.fromkeys(("true", "1", "1.0"), "1") | dict.fromkeys(("false", "0", "0.0"), "0")


def copy_tables(folder: Path, copy: Path, attributes: Mapping[str, pd.DataFrame], log: ImportLog) -> None:
    """`attributes` has PyPSA's description of each attribute, by the name of its component's table."""
    files = _input_files(folder, attributes, log)
    limits.require_at_most(
        sum(file.stat().st_size for file in files.values()), limits.MAX_FILE_BYTES, "bytes", folder
    )
    cells, snapshots = 0, ["now"]
    for stem, file in files.items():
        header, rows, numbers, separator = _rows(file, log)
        cells += len(rows) * len(header)
        limits.require_at_most(cells, limits.MAX_CELLS, "cells", folder)
        columns = [[row[place] for row in rows] for place in range(len(header))]
        table = Table(str(file), dict(zip(header, columns, strict=True)), numbers, separator, (header[0],))
        kind, _, series = stem.partition("-")
        if stem == "snapshots":
            snapshots = columns[0]
        elif stem in attributes and stem != "carriers":
            _require_readable_names(table, header[0], columns[0])
        # A piecewise table has a header of several rows, and is left to PyPSA.
        if not series.endswith("-pw"):
            _require_distinct_headings(file, header[1:])
            if series:
                _check_snapshots(file, columns[0], snapshots, log)
            for place, heading in enumerate(header[1:], 1):
                if series or (stem == "snapshots" and heading in _WEIGHTINGS):
                    columns[place] = _numbers(table, heading)
                elif (attribute := _input(attributes.get(kind), heading)) is not None:
                    columns[place] = _static_column(table, heading, attribute, columns[0], log)
        with open(copy / f"{stem}.csv", "w", encoding="utf-8", newline="") as out:
            csv.writer(out).writerows([header, *zip(*columns, strict=True)])


def note_default(subject: str, default: Any, names: Iterable[str], log: ImportLog) -> None:
    """Names the components whose missing value is a number to PyPSA, and not the absence of a limit."""
    if default is not False and isinstance(default, int | float) and math.isfinite(default):
        for name in names:
            log.assumed(f"{subject} has no value, so it is PyPSA's default, {default:g}", name)


def _input_files(folder: Path, attributes: Mapping[str, pd.DataFrame], log: ImportLog) -> dict[str, Path]:
    """The files that the optimisation can depend on, by their stems. The snapshots come first."""
    stems = {plain_name(file)[: -len(".csv")].lower() for file in visible_files(folder, ".csv")}
    files = {}
    for stem in sorted(stems, key=lambda stem: (stem != "snapshots", stem)):
        kind, _, series = stem.removesuffix("-pw").partition("-")
        is_table = kind in stems and kind in attributes and kind not in _WITHOUT_EFFECT
        is_input = stem in _SETTINGS or (
            is_table and (not series or _input(attributes[kind], series) is not None)
        )
        if is_input and (file := find_file(folder, f"{stem}.csv")):
            files[stem] = file
            if file.name != f"{stem}.csv":
                log.assumed("a table that PyPSA would skip for its file's name is read", file.name)
    wanted = [
        f"{kind}{series}.csv"
        for kind, own in attributes.items()
        for series in ("", *(f"-{name}" for name in own.index[own["varying"] & are_inputs(own)]))
        if kind + series not in files
    ]
    for file in visible_files(folder):
        if file not in files.values() and file.name not in ("meta.json", "crs.json"):
            kind, _, series = plain_name(file).removesuffix(".csv").partition("-")
            is_known = kind in attributes and (not series or series in attributes[kind].index)
            log.spare("files", [file.name], () if is_known else wanted)
    return files


def _input(attributes: pd.DataFrame | None, name: str) -> pd.Series | None:
    """PyPSA's description of an input. A link's further ports, such as `efficiency2`, share the first's."""
    for own in (name, name.rstrip("0123456789"), name.rstrip("0123456789") + "1"):
        if attributes is not None and own in attributes.index and (own == name or name[-1].isdigit()):
            return attributes.T[own] if are_inputs(attributes)[own] else None
    return None


def are_inputs(attributes: pd.DataFrame) -> pd.Series:
    """Which of a component's attributes are inputs, and not results."""
    return attributes["status"].str.startswith("Input")


def _rows(file: Path, log: ImportLog) -> tuple[list[str], list[list[str]], list[int], str]:
    """The header, the rows below it with their numbers, and the separator. Names keep their spaces."""
    text = read_text(file)
    separator = _separator(text)
    limits.require_at_most(text.count(separator) + text.count("\n"), limits.MAX_CELLS, "cells", file)
    field_limit = csv.field_size_limit(limits.MAX_FILE_BYTES)  # One cell may hold a country's outline.
    reader = csv.reader(io.StringIO(text), delimiter=separator, strict=True)
    rows, numbers = [], []
    try:
        header = next(filter(None, reader), [])
        for row in filter(any, reader):
            if row[0].startswith("#") and len(row) < len(header):
                log.spare(f"comments in {file.name}", row[:1])
                continue
            if len(row) != len(header):
                raise csv.Error(f"it has {len(row)} cells, but the header has {len(header)}")
            if row[0].startswith("#"):
                log.assumed(f"a row of {file.name} that begins with # counts, as in PyPSA", row[0])
            rows.append(row)
            numbers.append(reader.line_num)
    except csv.Error as error:
        raise InputError(f"{file}, row {reader.line_num}: {error}") from None
    finally:
        csv.field_size_limit(field_limit)
    if not header:
        raise InputError(f"{file}: the file is empty")
    return header, rows, numbers, separator


def _separator(text: str) -> str:
    """The one that splits the header, and the first row into as many cells. PyPSA's comma wins a tie."""

    def fit(separator: str) -> tuple[bool, bool]:
        widths = [len(row) for row in head_rows(text, separator) if row][:2] or [0]
        return widths[0] > 1, widths[0] > 1 and widths[0] == widths[-1]

    return max(",;\t", key=fit)


def _static_column(
    table: Table, heading: str, attribute: pd.Series, names: list[str], log: ImportLog
) -> list[str]:
    if attribute["type"] == "string":
        return list(table.cells[heading])
    cells = _flags(table, heading) if attribute["type"] == "boolean" else _numbers(table, heading)
    missing = (name for name, cell in zip(names, cells, strict=True) if not cell)
    note_default(f"{heading} in {Path(table.source).name}", attribute["default"], missing, log)
    return cells


def _flags(table: Table, heading: str) -> list[str]:
    """Each cell as 1 or 0, or empty if it has no value."""
    words = [cell.strip().lower() for cell in table.cells[heading]]
    for row, word in enumerate(words):
        if word not in _FLAGS:
            raise table.error(
                row, heading, f"{quoted(word)} is not True or False, and PyPSA takes any word for True"
            )
    return [_FLAGS[word] for word in words]


def _numbers(table: Table, heading: str) -> list[str]:
    """Each cell as a plain number, or empty if it has no value."""

    def plain(row: int, cell: str) -> str:
        if _MISSING.fullmatch(cell):
            return ""
        is_plain = _INFINITE.fullmatch(cell) or (table.separator == "," and _NUMBER.fullmatch(cell))
        return cell if is_plain else repr(table.number(row, heading))

    return [plain(row, cell.strip()) for row, cell in enumerate(table.cells[heading])]


def _check_snapshots(file: Path, labels: list[str], snapshots: list[str], log: ImportLog) -> None:
    if len(labels) != len(snapshots):
        raise InputError(f"{file}: it has {len(labels)} rows for {len(snapshots)} snapshots")
    if labels != snapshots and sorted(labels) == sorted(snapshots):
        log.assumed(
            "as in PyPSA, a series' rows count in order, although its labels are in another", file.name
        )


def _require_distinct_headings(file: Path, headings: list[str]) -> None:
    for heading, count in Counter(filter(str.strip, headings)).most_common(1):
        if count > 1:
            raise InputError(f"{file}, row 1: column {heading} appears twice")


def _require_readable_names(table: Table, heading: str, names: list[str]) -> None:
    for row, name in enumerate(names):
        if name in ("", "NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "None"):
            raise table.error(row, heading or "1", f"PyPSA takes the name {name!r} for no value; rename it")
