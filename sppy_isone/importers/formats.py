"""The formats that can be imported, told apart by content."""

import re
import warnings
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from types import ModuleType

from sppy_isone.errors import InputError
from sppy_isone.importers.files import plain_name, readable
from sppy_isone.importers.json_fields import is_json, read_json
from sppy_isone.importers.log import ImportLog
from sppy_isone.importers.names import label
from sppy_isone.notices import InputWarning, warn_input
from sppy_isone.system.case import Case
from sppy_isone.system.validate import validate_case
from sppy_isone.tables.decoding import FilePath, in_file

FORMATS = {
    "pglib-uc": "pglib",
    "Egret": "egret",
    "UnitCommitment.jl": "unitcommitment_jl",
    "RTS-GMLC or Prescient": "rts_gmlc",
    "MATPOWER": "matpower",
    "PySP": "pysp",
    "PyPSA": "pypsa",
}
"""Each format's title, and its module in this package. The first that recognises a path gets it.

A module's `looks_like(path)` judges by content; the path exists, and may hold anything. Its
`convert(path, log)` returns the case, which is validated and named here.
"""


@dataclass(frozen=True)
class Imported:
    case: Case
    format: str
    log: ImportLog


def import_case(path: FilePath, *, drop_unsupported: bool = False) -> Case:
    """Another tool's file or folder as a case. Each note of the import is an `InputWarning`."""
    imported = read_foreign(Path(path), drop_unsupported=drop_unsupported)
    for text in (*imported.log.notes, *(f"left out: {what}" for what in imported.log.left_out)):
        warn_input(f"{path}: {text}")
    return imported.case


def read_foreign(path: Path, title: str | None = None, *, drop_unsupported: bool = False) -> Imported:
    """The case with its log. `title` is the format, if that is already known."""
    title = title or format_of(path)
    if title is None:
        raise InputError(f"{path}: this is in none of the formats that can be imported: {', '.join(FORMATS)}")
    log = ImportLog()
    case = _importer(title).convert(path, log)
    if log.left_out and not drop_unsupported:
        raise InputError(
            f"{path}: this would change the result, and cannot be carried over: {'; '.join(log.left_out)}. "
            "To import the rest, give --drop-unsupported"
        )
    case = _labelled(case, path.resolve() if path.is_dir() else path, title, log)
    with in_file(path):
        validate_case(case)
    return Imported(case, title, log)


def format_of(path: Path) -> str | None:
    if not path.exists():
        raise InputError(f"{path}: there is no such file or folder")
    if path.is_file() and plain_name(path).lower().endswith((".json", ".m", ".nc", ".dat")):
        readable(path)
    with warnings.catch_warnings():
        # The importer reads the file again, and warns of its encoding then.
        warnings.simplefilter("ignore", InputWarning)
        title = next((title for title in FORMATS if _importer(title).looks_like(path)), None)
        if title is None and is_json(path):
            read_json(path, ImportLog())  # Raises if the file is damaged, which may be why no format matched.
    return title


def _importer(title: str) -> ModuleType:
    return import_module(f"{__package__}.{FORMATS[title]}")


def _labelled(case: Case, path: Path, title: str, log: ImportLog) -> Case:
    stem = path.name if path.is_dir() else re.sub(r"\.(json|m|nc|dat|tar)$", "", plain_name(path), flags=re.I)
    kind = "folder" if path.is_dir() else "file"
    description = case.description or f"Imported from the {title} {kind} {path.name}"
    if log.left_out:
        description += f". Left out: {'; '.join(log.left_out)}"
    return replace(case, name=case.name or label(stem) or title, description=description)
