"""The `set` and `param` statements of Pyomo's .dat files.

Pyomo's own parser is not used: it is slow, and it obeys `load` and `include`, which reach other files.
"""

import re
from collections.abc import Iterator, Mapping
from typing import TypeAlias

from sppy_isone.errors import InputError
from sppy_isone.notices import quoted

Index: TypeAlias = tuple[str, ...]
Data: TypeAlias = dict[str, dict[Index, tuple[str, ...]]]
"""A set's members or a parameter's one value, by name and index."""

DEFAULT: Index = ("*",)
"""The index under which a parameter's default is kept."""

_TEXT = r"'[^'\n]*+'|\"[^\"\n]*+\""
_COMMENT = re.compile(rf"({_TEXT})|#[^\n]*|/\*.*?(?:\*/|\Z)", re.S)
_STATEMENT = re.compile(rf"(\s*+)((?:[^;'\"]++|{_TEXT})*+)(;?)")
_TOKEN = re.compile(rf"{_TEXT}|:=|[:\[\]()]|[^\s,:\[\]()]+")


class DatReader:
    """`dimensions` has the length of each known parameter's index. Any other parameter is only named."""

    def __init__(self, dimensions: Mapping[str, int]) -> None:
        self._dimensions = dimensions
        # Scenario files often repeat the whole system.
        self._parsed: dict[str, Data] = {}

    def read(self, text: str, source: str, earlier: Data | None = None) -> Data:
        """The earlier data with this file's on top. Tables that the file does not touch are shared."""
        data, touched = dict(earlier or {}), set()
        for line, statement in _statements(text, source):
            if statement not in self._parsed:
                try:
                    self._parsed[statement] = self._parse(statement)
                except ValueError as error:
                    raise InputError(f"{source}, line {line}: {error}") from None
            for name, values in self._parsed[statement].items():
                if name not in touched:
                    data[name] = dict(data.get(name, {}))
                    touched.add(name)
                data[name].update(values)
        return data

    def _parse(self, statement: str) -> Data:
        command, *words = _TOKEN.findall(statement) or [""]
        if "'" in statement or '"' in statement:
            words = [word.strip("'\"") for word in words]
        if command in ("data", "end") and not words:
            return {}
        if command not in ("set", "param"):
            raise ValueError(f"the command {quoted(command)} is not obeyed; only set and param are read")
        if ":=" not in words and "default" not in words:
            raise ValueError(f"this {command} statement has no :=")
        split = words.index(":=") if ":=" in words else len(words)
        head, body = words[:split], words[split + 1 :]
        if not head or head == [":"]:
            raise ValueError(f"this {command} statement has no name")
        if ":=" in body and ("set" in body or "param" in body):
            raise ValueError(
                f"the statement for {quoted(head[head[0] == ':'])} does not end with a semicolon"
            )
        if command == "set":
            return {head[0]: {tuple(head[2:-1]): tuple(body)}}
        return self._columns(head[1:], body) if head[0] == ":" else self._parameter(head[0], head[1:], body)

    def _columns(self, names: list[str], body: list[str]) -> Data:
        """`param: A B := index a b ...`, or `param: Set: A B := ...`, which fills the set too."""
        owner, names = (names[0], names[2:]) if names[1:2] == [":"] else ("", names)
        lengths = {self._dimensions[name] for name in names if name in self._dimensions}
        if len(lengths) > 1:
            raise ValueError("the parameters of this table have different indices")
        if not lengths:
            return {name: {} for name in names}
        length = lengths.pop()
        rows = _rows(body, length + len(names), names[0])
        data: Data = {
            name: {row[:length]: (row[place],) for row in rows if row[place] != "."}
            for place, name in enumerate(names, length)
        }
        return data | ({owner: {(): tuple(row[0] for row in rows)}} if owner else {})

    def _parameter(self, name: str, head: list[str], body: list[str]) -> Data:
        if name not in self._dimensions:
            return {name: {}}
        length, values = self._dimensions[name], {}
        if head[:1] == ["default"] and len(head) > 1:
            values[DEFAULT], head = (head[1],), head[2:]
        is_transposed = head[:3] == ["(", "tr", ")"]
        head = head[3 * is_transposed :]
        if head[:1] == [":"] and length == 2 and ":=" not in body:
            for label, *cells in _rows(body, len(head), name):
                for column, cell in zip(head[1:], cells, strict=True):
                    values[(column, label) if is_transposed else (label, column)] = (cell,)
        elif head or ":" in body:
            raise ValueError(f"{name} is in a layout that is not read; list each index before its value")
        else:
            for template, words in _slices(body, length, name):
                for *free, cell in _rows(words, template.count("*") + 1, name):
                    index = (
                        free if len(free) == length else [free.pop(0) if w == "*" else w for w in template]
                    )
                    values[tuple(index)] = (cell,)
        return {name: {index: value for index, value in values.items() if value != (".",)}}


def _statements(text: str, source: str) -> Iterator[tuple[int, str]]:
    if "#" in text or "/*" in text:
        text = _COMMENT.sub(lambda match: match[1] or " " + "\n" * match[0].count("\n"), text)
    line = 1
    for match in _STATEMENT.finditer(text):
        gap, statement, semicolon = match.groups()
        line += gap.count("\n")
        if not semicolon and match.end() < len(text):
            raise InputError(f"{source}, line {line}: this statement has a quote that is never closed")
        if statement and not semicolon:
            raise InputError(
                f"{source}, line {line}: this statement has no semicolon; the file may be cut short"
            )
        if statement:
            yield line, statement
        line += statement.count("\n")


def _slices(body: list[str], length: int, name: str) -> Iterator[tuple[list[str], list[str]]]:
    """Each template such as `[Wind,*]`, with the words that follow it."""
    template, first = ["*"] * length, 0
    for start in (place for place, word in enumerate(body) if word == "["):
        yield template, body[first:start]
        template, first = body[start + 1 : start + 1 + length], start + length + 2
        if body[first - 1 : first] != ["]"]:
            raise ValueError(f"an index of {name} in brackets does not have {length} parts")
    yield template, body[first:]


def _rows(words: list[str], width: int, name: str) -> list[tuple[str, ...]]:
    if len(words) % width:
        raise ValueError(f"the table of {name} has {len(words)} entries, which do not make rows of {width}")
    return list(zip(*[iter(words)] * width, strict=True))
