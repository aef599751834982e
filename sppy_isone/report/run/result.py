"""A result, held as the files that it is saved in. So a new one and one that is opened again are alike."""

import io
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from sppy_isone.errors import InputError
from sppy_isone.notices import listing
from sppy_isone.tables.spelling import clean_cell

if TYPE_CHECKING:
    import pandas as pd

_TEXT_COLUMNS = ("scenario", "generator", "line", "zone", "name", "product", "fuel", "policy", "status")


@dataclass(frozen=True, eq=False)
class Result:
    summary: dict[str, Any]
    tables: Mapping[str, bytes]
    """Each CSV file by its path without the suffix, such as `deterministic/0/commitment`."""

    def has_rows(self, name: str) -> bool:
        return self.tables.get(name, b"").count(b"\n") > 1

    def frame(self, name: str) -> "pd.DataFrame":
        import pandas as pd  # Slow to import, and a run without a report does not need it.

        if name in self.summary.get("tables_left_out", ()):
            raise InputError(
                f"the table {name!r} would have had over a million rows, so it was left out; "
                "ask for it with all_tables=True or --all-tables"
            )
        if name not in self.tables:
            known = listing((own for own in self.tables if "/" not in own), 30)
            raise InputError(f"this result has no table {name!r}; it has {known}")
        # Names such as 001 and NA must stay text.
        columns = pd.read_csv(io.BytesIO(self.tables[name]), nrows=0).columns
        texts = [column for column in columns if column in _TEXT_COLUMNS]
        frame = pd.read_csv(
            io.BytesIO(self.tables[name]),
            dtype=dict.fromkeys(texts, str),
            keep_default_na=False,
            na_values={column: ["", "nan"] for column in columns if column not in texts},
        )
        for column in texts:
            frame[column] = frame[column].map({text: clean_cell(text) for text in frame[column].unique()})
        frame.attrs.update(case=self.summary["case"], stand_in=self.summary["stand_in"])
        return frame


def commitment_table(reserve_mw: int | None) -> str:
    return "commitment" if reserve_mw is None else f"deterministic/{reserve_mw}/commitment"
