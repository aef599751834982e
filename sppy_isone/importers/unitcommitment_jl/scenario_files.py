"""The files of a set of scenarios, read side by side."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from sppy_isone.errors import InputError
from sppy_isone.importers.files import visible_files
from sppy_isone.importers.json_fields import Fields
from sppy_isone.importers.log import ImportLog, Logged
from sppy_isone.system.case import Floats

Value = TypeVar("Value")


def scenario_paths(path: Path) -> list[Path]:
    return visible_files(path, ".json") if path.is_dir() else [path]


@dataclass(frozen=True)
class Element(Logged):
    """One object, as each scenario's file has it."""

    name: str
    versions: list[Fields]
    hours: int
    log: ImportLog
    is_first_stage: bool = False

    @property
    def first_stage(self) -> "Element":
        """The element for what is decided before the scenario is known: the package reads the first file."""
        return replace(self, is_first_stage=True)

    def __contains__(self, key: str) -> bool:
        return any(key in version for version in self.versions)

    def error(self, key: str, cause: str) -> InputError:
        return self.versions[0].error(key, cause)

    def child(self, key: str) -> "Element":
        return replace(self, versions=[version.child(key) for version in self.versions])

    def section(self, key: str) -> list["Element"]:
        first, *others = sections = [version.members(key) for version in self.versions]
        for version, section in zip(self.versions[1:], others, strict=True):
            if odd := sorted(section.keys() ^ first.keys()):
                cause = f"{odd[0]!r} is in only one of this file and {self.versions[0].source}"
                raise version.error(key, f"{cause}, so they are not scenarios of one system")
        return [replace(self, name=name, versions=[section[name] for section in sections]) for name in first]

    def agreed(self, key: str, read: Callable[[Fields, str], Value]) -> Value:
        """A value that a case holds once for all scenarios."""
        first, *others = (read(version, key) for version in self.versions)
        if any(other != first for other in others):
            self.note_difference(key)
        return first

    def note_difference(self, what: str) -> None:
        if self.is_first_stage:
            first = Path(self.versions[0].source).name
            self.assumed(f"{what} is that of the first scenario, {first}, as in the package")
        else:
            self.unsupported(f"differences between scenarios in {what}")

    def number(self, key: str, default: float | None = None, least: float = 0.0) -> float:
        return self.agreed(key, lambda version, key: version.number(key, least, default))

    def text(self, key: str, default: str | None = None) -> str:
        return self.agreed(key, lambda version, key: version.text(key, default))

    def hourly(self, key: str, default: float | None = None, least: float = -math.inf) -> Floats:
        """The values by [scenario, hour]."""
        return np.array([version.hourly(key, self.hours, default, least) for version in self.versions])

    def hourly_limit(self, key: str, default: float | None = None, least: float = 0.0) -> Floats:
        return np.array([version.hourly_limit(key, self.hours, default, least) for version in self.versions])

    def switches(self, key: str, default: float = math.nan) -> Floats:
        flags = np.array([version.switches(key, self.hours, default) for version in self.versions])
        if self.is_first_stage and len({row.tobytes() for row in flags}) > 1:
            self.note_difference(key)
        return flags[:1] if self.is_first_stage else flags

    def bus(self, key: str, buses: dict[str, Floats]) -> str:
        return self.agreed(key, lambda version, key: version.reference(key, buses))

    def refuse_investment(self) -> None:
        if self.hourly("Investment cost ($)", default=0).any():
            self.unsupported("expansion planning, Investment cost ($)")
