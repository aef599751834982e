"""What a study's results depend on, in a form that two jobs can compare."""

import hashlib
import json
from dataclasses import fields, is_dataclass
from importlib import metadata
from pathlib import Path

import numpy as np

from sppy_isone.solve.creators import load_creator
from sppy_isone.solve.settings import DEFAULT_CREATOR, Settings
from sppy_isone.study.experiment_plan import Study

_LIBRARIES = ("sppy-isone", "highspy", "pyomo", "mpi-sppy", "numpy", "scipy", "pandas")
_STANDARD_CREATOR = "86ced630317f399a"
"""The digest of its source in 0.1.0. Later edits to that file leave it the standard model."""


def fingerprint(study: Study) -> dict[str, str]:
    parts: dict[str, object] = {}
    for programme in study.programmes:
        parts[f"the case {programme.case.name!r}"] = programme.case
        parts[f"the pool of {programme.case.name!r}"] = programme.pool and programme.pool.scenarios
    parts |= study.design.model_dump()
    parts |= {field.name: getattr(study.settings, field.name) for field in fields(Settings)}
    del parts["verbose"]
    source = load_creator(study.settings.creator).__file__
    parts["the creator's code"] = source and Path(source).read_bytes().hex()
    installed = versions()
    parts |= {f"the version of {name}": installed[name] for name in ("sppy-isone", "highspy")}
    digests = {name: digest(value) for name, value in parts.items() if value is not None}
    if study.settings.creator == DEFAULT_CREATOR:
        digests["the creator's code"] = _STANDARD_CREATOR
    return digests


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, default=_plain).encode()).hexdigest()[:16]


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    assert is_dataclass(value)
    return [getattr(value, field.name) for field in fields(value)]


def versions() -> dict[str, str]:
    def version(name: str) -> str:
        try:
            return metadata.version(name)
        except metadata.PackageNotFoundError:
            return "unknown"

    return {name: version(name) for name in _LIBRARIES}
