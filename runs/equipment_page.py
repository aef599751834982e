"""Writes docs/equipment.md from the declarations of the kinds: python runs/equipment_page.py"""

import math
import sys
from collections.abc import Iterator
from pathlib import Path

from sppy_isone.system.equipment import KINDS
from sppy_isone.system.kind import Column, Kind

PAGE = Path(__file__).resolve().parent.parent / "docs" / "equipment.md"
OPENING = """# Equipment

Every column of every kind of equipment in a [case folder](case-format.md). In Python, each is a field of the
class named. [The model](model.md) states the rules. `python runs/equipment_page.py` writes this page.

A column with no default is required. *Varies by* says whether it may take
[values by hour](case-format.md#values-by-hour), and whether those may differ between scenarios. A list is
names with `;` between them.
"""


def allowed(column: Column) -> str:
    if column.type is not float:
        words = {bool: "1 or 0", int: "integer", str: "text", tuple: "list"}[column.type]
    elif math.isfinite(column.most):
        words = f"{'above 0' if column.is_positive else f'{column.least:g}'} to {column.most:g}"
    else:
        words = "number" + (" > 0" if column.is_positive else " ≥ 0" if column.least == 0 else "")
    return words + ", or `inf`" * column.may_be_unlimited


def default(column: Column) -> str:
    if column.is_required:
        return "may be empty" if column.may_be_none or column.may_be_unlimited else ""
    if column.default in (None, "", ()):
        return "empty"
    return f"`{column.default}`" if column.type is str else f"{column.default:g}"


def section(kind: Kind) -> Iterator[str]:
    yield f"## {kind.table}.csv\n"
    summary = (sys.modules[kind.record.__module__].__doc__ or "").splitlines()[0]
    yield f"{summary}\nClass `{kind.record.__name__}`; format {kind.format}.\n"
    yield "| Column | Values | Default | Varies by | Meaning |\n|---|---|---|---|---|"
    for name, column in kind.columns.items():
        meaning = column.meaning + f" Format {column.format}." * (column.format > kind.format)
        yield f"| `{name}` | {allowed(column)} | {default(column)} | {column.varies_by} | {meaning} |"
    if kind.quantities:
        yield f"\nReported by hour: {', '.join(f'`{name}`' for name in kind.quantities)}."
    yield ""


def page() -> str:
    return "\n".join([OPENING, *(line for kind in KINDS.values() for line in section(kind))])


if __name__ == "__main__":
    PAGE.write_text(page())
