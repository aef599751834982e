"""A benchmark's TOML file: named entries, each a set of `run` options."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sppy_isone.errors import InputError
from sppy_isone.notices import suggestion
from sppy_isone.tables.decoding import read_toml

FORMAT = 1
_KEYS = ("format", "baseline", "defaults", "entry")


@dataclass(frozen=True)
class Entry:
    name: str
    ranks: int | None
    """None means as many as the job has."""
    options: tuple[str, ...]
    """As they would be typed after `run`."""


@dataclass(frozen=True)
class BenchmarkDefinition:
    entries: tuple[Entry, ...]
    baseline: str | None


def default_definition() -> BenchmarkDefinition:
    return BenchmarkDefinition(
        tuple(Entry(name, None, ("--method", name, "--gap", "0.005")) for name in ("lshaped", "ph")), "ph"
    )


def read_definition(path: Path) -> BenchmarkDefinition:
    content = read_toml(path)
    for key in content:
        if key not in _KEYS:
            raise InputError(f"{path}: unknown key {key!r}{suggestion(key, _KEYS)}")
    if content.get("format", FORMAT) != FORMAT:
        raise InputError(
            f"{path}: the file has format {content['format']!r}, but this release reads format {FORMAT}"
        )
    defaults, tables = content.get("defaults", {}), content.get("entry")
    if not (
        isinstance(tables, list) and tables and all(isinstance(table, dict) for table in [defaults, *tables])
    ):
        raise InputError(
            f"{path}: the file needs an [[entry]] table for each method, and may have one [defaults]"
        )
    entries = tuple(_entry(f"{path}, entry {n}", defaults | table) for n, table in enumerate(tables, 1))
    names = [entry.name for entry in entries]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{path}: two entries have the name {repeated[0]!r}")
    baseline = content.get("baseline")
    if baseline is not None and baseline not in names:
        raise InputError(
            f"{path}: the baseline {baseline!r} is no entry's name{suggestion(str(baseline), names)}"
        )
    return BenchmarkDefinition(entries, baseline)


def select(definition: BenchmarkDefinition, wanted: list[str]) -> BenchmarkDefinition:
    """The entries with these names, or with these numbers from 1."""
    known = {str(n): entry for n, entry in enumerate(definition.entries, 1)} | {
        e.name: e for e in definition.entries
    }
    for name in wanted:
        if name not in known:
            count = len(definition.entries)
            raise InputError(
                f"--only {name!r} is no entry's name, or number from 1 to {count}{suggestion(name, known)}"
            )
    return BenchmarkDefinition(tuple(dict.fromkeys(known[name] for name in wanted)), definition.baseline)


def _entry(place: str, table: dict[str, Any]) -> Entry:
    name, ranks = table.pop("name", None), table.pop("ranks", None)
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"{place}: the entry needs a name in quotes")
    if ranks is not None and (type(ranks) is not int or ranks < 1):
        raise InputError(f"{place}: ranks is {ranks!r}; it must be a whole number, 1 or more")
    options = []
    for key, value in table.items():
        flag = "--" + key.replace("_", "-")
        value = ",".join(map(str, value)) if isinstance(value, list) else value
        options += [flag] if value is True else [] if value is False else [f"{flag}={value}"]
    return Entry(name, ranks, tuple(options))
