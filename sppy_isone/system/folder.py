"""The case folder: `read_case` and `write_case`. docs/case-format.md describes the format."""

from sppy_isone.system.case_reader import read_case
from sppy_isone.system.case_writer import write_case
from sppy_isone.system.notices import InputWarning

__all__ = ["InputWarning", "read_case", "write_case"]
