"""What an import found, what it assumed, and what it could not carry."""

from sppy_isone.notices import listing


class ImportLog:
    """An importer reports here and goes on, so that one refusal names everything that is in the way.

    An entry may have a `name`, that of the unit or line that it is about. Entries with the same text
    become one line, which lists their names.
    """

    def __init__(self) -> None:
        self.findings: list[str] = []
        self._assumed: dict[str, dict[str, None]] = {}
        self._unsupported: dict[str, dict[str, None]] = {}

    def found(self, text: str) -> None:
        self.findings.append(text)

    def assumed(self, text: str, name: str = "") -> None:
        self._assumed.setdefault(text, {})[name] = None

    def unsupported(self, what: str, name: str = "") -> None:
        """Something that would change the result, and that the importer leaves out of its case."""
        self._unsupported.setdefault(what, {})[name] = None

    @property
    def assumptions(self) -> list[str]:
        return _lines(self._assumed)

    @property
    def left_out(self) -> list[str]:
        return _lines(self._unsupported)


def _lines(entries: dict[str, dict[str, None]]) -> list[str]:
    return [
        f"{text} ({listed})" if (listed := listing((repr(name) for name in names if name), 5)) else text
        for text, names in entries.items()
    ]
