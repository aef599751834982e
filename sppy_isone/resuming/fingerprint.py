"""What a job's saved work depends on, in a form that jobs of different releases can compare.

Dataclasses are hashed by field name, without the fields that are at their defaults. So adding a field with
a default leaves earlier checkpoints valid. Renaming a field or changing its default needs a migration.
"""

import hashlib
import json
from collections.abc import Mapping, Set
from dataclasses import MISSING, dataclass, fields, is_dataclass
from importlib import metadata
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from sppy_isone.commitment.creators import load_creator
from sppy_isone.commitment.settings import DEFAULT_CREATOR, Settings

CREATOR_CODE = "the creator's code"
SOLVING_LIBRARIES = ("sppy-isone", "highspy")
_LIBRARIES = (*SOLVING_LIBRARIES, "pyomo", "mpi-sppy", "numpy", "scipy", "pandas")


@dataclass(frozen=True)
class Fingerprint:
    """Both parts are keyed by the names that a message gives them."""

    inputs: Mapping[str, str]
    """A checkpoint that differs in these belongs to another job."""
    software: Mapping[str, str]
    """These may change between jobs: costs and bounds that were saved stay true."""


def fingerprint(parts: Mapping[str, object], settings: Settings) -> Fingerprint:
    """`parts` are the job's inputs other than its settings."""
    parts = {**parts, **changed_fields(settings)}
    inputs = {name: digest(value) for name, value in parts.items() if name != "verbose"}
    software = {f"the version of {name}": versions()[name] for name in SOLVING_LIBRARIES}
    creator = settings.creator
    (software if is_shipped(creator) else inputs)[CREATOR_CODE] = digest(creator_source(creator))
    return Fingerprint(inputs, software)


def creator_source(creator: str) -> str:
    path = load_creator(creator).__file__
    return Path(path).read_bytes().hex() if path else ""


def is_shipped(creator: str) -> bool:
    """Whether the creator is a file of this package, however it was named."""
    own, standard = (Path(load_creator(name).__file__ or "").resolve() for name in (creator, DEFAULT_CREATOR))
    return own.parent == standard.parent and own.stem in ("scuc", "expected")


def changed_fields(instance: Any) -> dict[str, object]:
    """A dataclass's fields that are not at their defaults, as plain data."""
    changed = {}
    for field in fields(instance):
        if field.name.startswith("_"):  # These say where a case was cut from, and are no input.
            continue
        default = field.default if field.default_factory is MISSING else field.default_factory()
        value = _plain(getattr(instance, field.name))
        if default is MISSING or json.dumps(value) != json.dumps(_plain(default)):
            changed[field.name] = value
    return changed


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(_plain(value), sort_keys=True).encode()).hexdigest()[:16]


def _plain(value: Any) -> object:
    """Equal values give equal data: 100 and 100.0, a list and a tuple."""
    if isinstance(value, np.ndarray) and value.dtype.kind in "fiu":
        return [value.shape, hashlib.sha256((value + 0.0).astype("<f8").tobytes()).hexdigest()]
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, Real):
        return float(value) + 0.0
    if is_dataclass(value):
        return changed_fields(value)
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if isinstance(value, Set):
        return sorted(map(digest, value))
    if hasattr(value, "isoformat"):
        return value.isoformat()
    raise TypeError(f"a fingerprint cannot hold a {type(value).__name__}")


def versions() -> dict[str, str]:
    def version(name: str) -> str:
        try:
            return metadata.version(name)
        except metadata.PackageNotFoundError:
            return "unknown"

    return {name: version(name) for name in _LIBRARIES}
