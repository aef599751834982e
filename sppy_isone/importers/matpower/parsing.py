"""The literal assignments in a MATPOWER case file. Nothing is evaluated.

matpowercaseframes is not used, since it passes over a statement that alters a table without a word.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.notices import quoted
from sppy_isone.tables.decoding import read_text

_TEXT = r"'(?:[^'\n]|'')*+'|\"[^\"\n]*+\""
_COMMENT = re.compile(rf"({_TEXT})|(\.\.\.)[^\n]*|[%#][^\n]*")
_ASSIGNMENT = re.compile(r"(?:(\w++)\.)?([\w.]++)[ \t]*=[ \t]*")
_LITERAL = re.compile(
    rf"(\[[^\]\[=]*+\]|\{{(?:{_TEXT}|[^}}'\"=])*+\}}|{_TEXT}|[-+.\w]++)[ \t]*(?=[;,\n]|$)",
)
_FRAME = re.compile(r"function\b[^\n]*|(end|endfunction|return)\b[ \t]*(?=[;\n]|$)")
_GAP = re.compile(r"[\s;,]*")
_STATEMENT = re.compile(r"(?:\.\.\.\n|[^\n])*+")


@dataclass(frozen=True)
class Row:
    """One row of a table. Columns count from 1, as in MATPOWER's manual."""

    where: str
    number: int
    cells: list[str]

    def value(self, column: int, may_be_infinite: bool = False, default: float | None = None) -> float:
        if column > len(self.cells):
            if default is None:
                raise self.error(f"it has {len(self.cells)} columns, but needs {column}")
            return default
        try:
            value = float(self.cells[column - 1])
        except ValueError:
            value = math.nan
        if not (abs(value) <= limits.MAX_MAGNITUDE or (may_be_infinite and abs(value) > 0)):
            raise self.error(
                f"column {column} is {quoted(self.cells[column - 1])}, which is no usable number"
            )
        return value

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.where} row {self.number}: {cause}")


class CaseFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.code_lines: list[int] = []
        """Where a statement does more than assign a literal."""
        self._fields: dict[str, tuple[int, str]] = {}
        text = "\n".join(_without_comments(read_text(path)))
        position, counted, line = 0, 0, 1
        while (position := _end(_GAP, text, position)) < len(text):
            line, counted = line + text.count("\n", counted, position), position
            position = self._read_statement(text, position, line)

    def has(self, field: str) -> bool:
        return any(
            name.partition(".")[0] == field and text.strip("[]{} \t\n")
            for name, (_, text) in self._fields.items()
        )

    def number(self, field: str) -> float:
        return self.rows(field, 1)[0].value(1)

    def rows(self, field: str, most: int) -> list[Row]:
        if field not in self._fields:
            hint = "so it has no costs to minimise" if field == "gencost" else "or gives it by a formula"
            raise InputError(f"{self.path}: the file has no mpc.{field}, {hint}")
        line, text = self._fields[field]
        rows: list[Row] = []
        for physical in text.strip("[]").replace("...\n", "\0").split("\n"):
            for part in physical.split(";"):
                if cells := part.replace(",", " ").replace("\0", " ").split():
                    rows.append(Row(f"{self.path}, line {line}: mpc.{field}", len(rows) + 1, cells))
                    limits.require_at_most(len(rows), most, f"or more rows of mpc.{field}", self.path)
                    if len(cells) != len(rows[0].cells) and not field.endswith("cost"):
                        raise rows[-1].error(
                            f"it has {len(cells)} columns, but row 1 has {len(rows[0].cells)}"
                        )
                line += part.count("\0")
            line += 1
        if not rows and field != "branch":
            raise InputError(f"{self.path}: mpc.{field} has no rows")
        return rows

    def labels(self, field: str, count: int) -> list[list[str]]:
        """The texts in each row of a cell array; none unless it has `count` rows."""
        texts = re.findall(_TEXT, self._fields.get(field, (0, ""))[1])
        width, extra = divmod(len(texts), count)
        if extra:
            width = 0
        return [[text[1:-1] for text in texts[row * width : (row + 1) * width]] for row in range(count)]

    def _read_statement(self, text: str, position: int, line: int) -> int:
        if frame := _FRAME.match(text, position):
            return frame.end()
        if assignment := _ASSIGNMENT.match(text, position):
            if literal := _LITERAL.match(text, assignment.end()):
                self._fields[assignment[2]] = (line, literal[1])
                return literal.end()
            closing = {"[": "]", "{": "}"}.get(text[assignment.end() : assignment.end() + 1])
            if closing and not re.compile(rf"[^=]*?\{closing}").match(text, assignment.end()):
                raise InputError(
                    f"{self.path}, line {line}: {assignment[0].strip(' =')} has no closing {closing}; "
                    "the file may be cut short"
                )
        self.code_lines.append(line)
        limits.require_at_most(len(self.code_lines), 1000, "or more lines of code", self.path)
        return _end(_STATEMENT, text, position)


def _end(pattern: re.Pattern[str], text: str, position: int) -> int:
    match = pattern.match(text, position)
    return match.end() if match else position


def _without_comments(text: str) -> Iterator[str]:
    depth = 0
    for line in text.split("\n"):
        depth += line.strip() == "%{"
        yield "" if depth else _COMMENT.sub(lambda match: match[1] or match[2] or "", line)
        depth -= depth > 0 and line.strip() == "%}"
