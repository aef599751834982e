"""Inspects a path, whatever it holds."""

import re
from pathlib import Path

from sppy_isone.casefiles.folder import read_case
from sppy_isone.errors import InputError
from sppy_isone.sources.files import Context, read_data_file
from sppy_isone.sources.inspection.cases import describe_case
from sppy_isone.sources.inspection.data_files import describe_file
from sppy_isone.sources.inspection.finding import Finding
from sppy_isone.sources.pglib import read_pglib
from sppy_isone.tables.decoding import FilePath, read_bytes

_CASE_FILES = ("case.toml", "generators.csv", "lines.csv", "scenarios.csv", "series.csv")
_JSON_START = re.compile(rb"(\xef\xbb\xbf)?\s*\{")


def inspect_path(path: FilePath, context: Context | None = None) -> Finding:
    """Reads a case folder, a pglib-uc file or a data file with every check, and sums it up."""
    path = Path(path)
    if path.is_dir():
        return describe_case(read_case(path))
    if path.name in _CASE_FILES and path.is_file() and (path.parent / _CASE_FILES[0]).is_file():
        return describe_case(read_case(path.parent), "part of a case folder, which is checked whole")
    if ".json" in map(str.lower, path.suffixes) or _JSON_START.match(read_bytes(path)):
        return describe_case(read_pglib(path), "pglib-uc benchmark")
    if path.suffix.lower() == ".toml":
        raise InputError(f"{path}: this is not a data file; 'sppy-isone build' checks a recipe")
    return describe_file(read_data_file(path, context))
