"""The case folder: `read_case` and `write_case`. docs/case-format.md describes the format."""

from sppy_isone.casefiles.reader import read_case
from sppy_isone.casefiles.writer import write_case
from sppy_isone.notices import InputWarning
from sppy_isone.system.case import Case
from sppy_isone.system.validate import tidied, validate_case
from sppy_isone.tables.decoding import FilePath

__all__ = ["InputWarning", "checked_case", "read_case", "write_case"]


def checked_case(source: Case | FilePath) -> Case:
    """A case made in Python, or the one in a folder, held to the same rules."""
    if not isinstance(source, Case):
        return read_case(source)
    case = tidied(source)
    validate_case(case)
    return case
