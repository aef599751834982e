"""The literal assignments in a MATPOWER case file. Nothing is evaluated.

matpowercaseframes is not used, since it passes over a statement that alters a table without a word.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.importers.numbers import as_float
from sppy_isone.notices import quoted
from sppy_isone.tables.decoding import read_text

_TEXT = r"'(?:[^'\n]|'')*+'|\"[^\"\n]*+\""
_COMMENT = re.compile(rf"({_TEXT})|(\.\.\.)[^\n]*|[%#][^\n]*")
_ASSIGNMENT = re.compile(r"(?:(\w++)\.)?([\w.]++)[ \t]*=[ \t]*")
_LITERAL = re.compile(
    rf"(\[[^\]\[=]*+\]|\{{(?:{_TEXT}|[^}}'\"=])*+\}}|{_TEXT}|[-+.\w]++)[ \t]*(?=[;,\n]|$)",
)
_FRAME = re.compile(r"function\b[^\n]*|(end|endfunction|return)\b[ \t]*(?=[;\n]|$)")
_WITHOUT_EFFECT = re.compile(
    rf"(define_constants|\[(?:[\w\s,~]|\.\.\.)*+\][ \t]*=[ \t]*idx_\w+|(disp|fprintf|warning)\(({_TEXT})\))"
    r"[ \t]*(?=[;\n]|$)"
)
_RESULT = re.compile(r"^[ \t]*function[ \t]*\[?[ \t]*(\w+)[ \t]*\]?[ \t]*=", re.M)
_OWNER = re.compile(r"\b(\w+)\.baseMVA[ \t]*=")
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
        value = as_float(cell := self.cells[column - 1])
        if not (abs(value) <= limits.MAX_MAGNITUDE or (may_be_infinite and abs(value) > 0)):
            raise self.error(f"column {column} is {quoted(cell)}, which is no usable number")
        return value

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.where} row {self.number}: {cause}")


class CaseFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.code_lines: list[int] = []
        """The lines where a statement does more than assign a literal."""
        self._fields: dict[str, tuple[int, str]] = {}
        text = "\n".join(_without_comments(read_text(path)))
        owner = _RESULT.search(text) or _OWNER.search(text)
        self.struct = owner[1] if owner else None
        """The variable that holds the case. Version 1 has none, and returns each table by itself."""
        self._spare = dict[str, None]()
        position, counted, line = 0, 0, 1
        while (position := _end(_GAP, text, position)) < len(text):
            line, counted = line + text.count("\n", counted, position), position
            position = self._read_statement(text, position, line)

    @property
    def is_version_1(self) -> bool:
        """Whether MATPOWER reads it as version 1. With no version given, the width of `gen` decides."""
        if self.struct is None or not self.has("version"):
            return self.struct is None or len(self.rows("gen", limits.MAX_UNITS)[0].cells) < 21
        return self._text("version").strip("'\"") == "1"

    @property
    def spare(self) -> list[str]:
        """The variables that nothing has read."""
        return list(self._spare)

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
        line, text = self._fields[field][0], self._text(field)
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
        texts = re.findall(_TEXT, self._text(field))
        width, extra = divmod(len(texts), count)
        if extra:
            width = 0
        return [[text[1:-1] for text in texts[row * width : (row + 1) * width]] for row in range(count)]

    def _text(self, field: str) -> str:
        self._spare.pop(f"{self.struct}.{field}" if self.struct else field, None)
        return self._fields.get(field, (0, ""))[1]

    def _read_statement(self, text: str, position: int, line: int) -> int:
        if frame := _FRAME.match(text, position) or _WITHOUT_EFFECT.match(text, position):
            return frame.end()
        if assignment := _ASSIGNMENT.match(text, position):
            if literal := _LITERAL.match(text, assignment.end()):
                name = assignment[0].rstrip("= \t")
                if name != self.struct:
                    self._spare[name] = None
                    if assignment[1] == self.struct:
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
