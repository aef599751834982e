"""The case folder: `read_case` and `write_case`. docs/case-format.md describes the format."""

from sppy_isone.casefiles.reader import read_case
from sppy_isone.casefiles.writer import write_case
from sppy_isone.errors import InputError
from sppy_isone.notices import InputWarning
from sppy_isone.system.case import Case
from sppy_isone.system.history import Date, history_of
from sppy_isone.system.validate import tidied, validate_case
from sppy_isone.tables.decoding import FilePath

__all__ = ["InputWarning", "checked_case", "day_to_plan", "read_case", "write_case"]


def checked_case(source: Case | FilePath) -> Case:
    """A case made in Python, or the one in a folder, held to the same rules."""
    if not isinstance(source, Case):
        return read_case(source)
    case = tidied(source)
    validate_case(case)
    return case


def day_to_plan(case: Case, date: Date | None = None) -> Case:
    """The history's forecast for `date`.

    With no date it is the case's first day, or the first forecast if the case has only one scenario.
    """
    if date is None and (case.history is None or len(case.scenarios) > 1):
        return case.day(1)
    day = case.forecast_for(history_of(case).start if date is None else date)
    try:
        validate_case(day)  # Some rules, such as that a store can reach its levels, hold day by day.
    except InputError as error:
        raise InputError(f"{day.name}: {error}") from None
    return day
