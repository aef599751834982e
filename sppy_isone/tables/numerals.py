"""Numbers as people and spreadsheets spell them."""

import re
from collections.abc import Iterable

TWO_READINGS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}[.,]\d{3}(?![\d.,eE])")
"""Numbers such as 1,234 and 1.234, whose mark may be the decimal one or may group thousands."""

_TIDY = str.maketrans(
    dict.fromkeys("\u2212\u2013", "-") | dict.fromkeys("\u00a0\u202f\u2009'\u2019", " ") | {"$": ""}
) | {code: code - 0xFEE0 for code in range(0xFF0B, 0xFF1A)}  # Full-width signs and digits.
_PERCENTAGE = re.compile(r"([+-]?(?:\d{1,3}(?:[.,]\d*)?|[.,]\d+))\s*[%％]")
_GROUPED = r"[1-9]\d{{0,2}}(?:(?:{0}\d{{3}})+|(?:{0}\d\d)+{0}\d{{3}})"  # The second is India's 12,34,567.
_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|{_GROUPED.format(f'[{group} ]')})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}


class StoredNumber(str):
    """The text of a workbook's numeric cell, whose point is never a thousands separator."""

    __slots__ = ()


def readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark that makes a number of it."""
    if isinstance(cell, StoredNumber):
        return dict.fromkeys(".,", float(cell))
    text = cell.translate(_TIDY).strip()
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1].strip()
    elif text.endswith("-"):
        text = "-" + text[:-1].strip()
    if text.startswith(("- ", "+ ")):
        text = text[0] + text[1:].lstrip()
    return {
        mark: float(text.replace(group, "").replace(" ", "").replace(mark, "."))
        for mark, group in (".,", ",.")
        if _SPELLINGS[mark].fullmatch(text)
    }


def percentage(cell: str) -> float | None:
    """The fraction that a cell such as 92.5% stands for. Its mark can only be the decimal one."""
    found = _PERCENTAGE.fullmatch(cell.translate(_TIDY).strip())
    return float(found[1].replace(",", ".") + "e-2") if found else None


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell proves, as 0,5 proves the comma."""
    marks: set[str] = set()
    for cell in cells:
        # Only a cell with both marks, or one twice, can prove a mark that it does not hold.
        could_add = ("." in cell and "." not in marks) or ("," in cell and "," not in marks)
        if (could_add or cell.count(".") + cell.count(",") > 1) and len(values := readings(cell)) == 1:
            marks.update(values)
    return marks
