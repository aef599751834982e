"""Inspects a path, whatever it holds: a case, another tool's system or a data file."""

from dataclasses import replace
from pathlib import Path

from sppy_isone.casefiles.folder import read_case
from sppy_isone.errors import InputError
from sppy_isone.importers.formats import format_of, read_foreign
from sppy_isone.importers.json_fields import is_json
from sppy_isone.sources.files import Context, read_data_file
from sppy_isone.sources.inspection.cases import describe_case
from sppy_isone.sources.inspection.data_files import describe_file
from sppy_isone.sources.inspection.finding import Finding
from sppy_isone.tables.decoding import FilePath

_CASE_FILES = ("case.toml", "generators.csv", "lines.csv", "scenarios.csv", "series.csv")


def inspect_path(path: FilePath, context: Context | None = None) -> Finding:
    """Reads it with every check, and sums it up."""
    path = Path(path)
    if (path / _CASE_FILES[0]).is_file():
        return describe_case(read_case(path))
    if path.name in _CASE_FILES and path.is_file() and (path.parent / _CASE_FILES[0]).is_file():
        return describe_case(read_case(path.parent), "part of a case folder, which is checked whole")
    if path.exists() and ((title := format_of(path)) or is_json(path)):
        return _describe_foreign(path, title)
    if path.is_dir():
        return describe_case(read_case(path))
    if path.suffix.lower() == ".toml":
        raise InputError(f"{path}: this is not a data file; 'sppy-isone build' checks a recipe")
    return describe_file(read_data_file(path, context))


def _describe_foreign(path: Path, title: str | None) -> Finding:
    imported = read_foreign(path, title, drop_unsupported=True)
    finding = describe_case(imported.case, f"{imported.format} system, which 'import' reads")
    refusals = (f"'import' refuses, unless told to drop it: {what}" for what in imported.log.left_out)
    return replace(finding, notes=(*refusals, *imported.log.notes, *finding.notes))
