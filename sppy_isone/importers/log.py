"""What an import assumed, what it passed over, and what it could not carry."""

from collections.abc import Collection, Iterable

from sppy_isone.notices import listing, quoted, suggestion

_MOST_SPARE_NAMES = 60


class ImportLog:
    """An importer reports here and goes on, so that one refusal names everything that is in the way.

    An entry may have a `name`, that of the unit or line that it is about. Entries with the same text
    become one line, which lists their names.
    """

    def __init__(self) -> None:
        self._assumed: dict[str, dict[str, None]] = {}
        self._spare: dict[str, dict[str, str]] = {}
        self._unsupported: dict[str, dict[str, None]] = {}

    def assumed(self, text: str, name: str = "") -> None:
        self._assumed.setdefault(text, {})[name] = None

    def spare(self, what: str, names: Iterable[str], wanted: Collection[str] = ()) -> None:
        """Names files, columns, keys or rows that the import passes over, as the other tool does.

        A name that is close to one of those `wanted` may be a misspelling, and gets a hint.
        """
        for name in names:
            self._spare.setdefault(what, {})[name] = suggestion(name, wanted, cutoff=0.8)

    def unsupported(self, what: str, name: str = "") -> None:
        """Notes something that would change the result, and that the importer leaves out of its case."""
        self._unsupported.setdefault(what, {})[name] = None

    @property
    def assumptions(self) -> list[str]:
        return _lines(self._assumed)

    @property
    def passed_over(self) -> list[str]:
        return [
            f"{what}: {listing((quoted(name) + hint for name, hint in hints.items()), _MOST_SPARE_NAMES)}"
            for what, hints in self._spare.items()
        ]

    @property
    def notes(self) -> list[str]:
        """What was assumed and what was passed over."""
        return [*self.assumptions, *(f"passed over: {text}" for text in self.passed_over)]

    @property
    def left_out(self) -> list[str]:
        return _lines(self._unsupported)


class Logged:
    """A unit, line or other named thing in another tool's file. Its entries in the log carry its name."""

    name: str
    log: ImportLog

    def assumed(self, text: str) -> None:
        self.log.assumed(text, self.name)

    def unsupported(self, what: str) -> None:
        self.log.unsupported(what, self.name)


def _lines(entries: dict[str, dict[str, None]]) -> list[str]:
    return [
        f"{text} ({listed})" if (listed := listing((repr(name) for name in names if name), 5)) else text
        for text, names in entries.items()
    ]
