"""A settled day's tables in Parquet: a folder for each table, with a file for each policy and date."""

import datetime
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from sppy_isone.backtest.policies import Policy
from sppy_isone.operation.result import DayResult
from sppy_isone.operation.tables import congestion_table, labelled, tables_of
from sppy_isone.outputs.writing import announce, write_files
from sppy_isone.system.case import Case

DRAW = 1
"""A backtest draws nothing at random, so all its rows are of the first draw."""
_HIDDEN = "_"
"""Readers of Parquet pass over a file whose name begins so."""


def detail_names(case: Case) -> list[str]:
    return [*tables_of(case), "congestion"]


def detail_of(day: DayResult, case_name: str, policy: Policy, date: datetime.date) -> dict[str, bytes]:
    """Each table's file, by name."""
    tables = {name: labelled(make(day), day.case) for name, make in tables_of(day.case).items()}
    tables["congestion"] = congestion_table(day)
    return {name: _parquet(table, case_name, policy, date) for name, table in tables.items()}


def _parquet(table: pd.DataFrame, case_name: str, policy: Policy, date: datetime.date) -> bytes:
    """The types are stated, since an empty table would otherwise have none."""
    keys = {
        "policy": pd.Series(policy.name, table.index, "string"),
        "reserve_mw": pd.Series(policy.reserve_mw, table.index, "Int64"),
        "date": pd.Series(date.isoformat(), table.index, "string"),
    }
    table = table.astype({"line": "string"}) if "line" in table else table
    times = {"hour": table["hour"], "minute": 0} if "hour" in table else {}
    source = {"case": pd.Series(case_name, table.index, "string"), "draw": DRAW}
    return pd.DataFrame({**keys, **times, **dict(table), **source}).to_parquet(
        index=False, compression="zstd"
    )


@dataclass(frozen=True)
class DetailFolder:
    """The folder `detail` within `parent`."""

    parent: Path

    def file(self, name: str, policy: Policy, date: datetime.date) -> Path:
        return self.parent / "detail" / name / f"{policy.file_stem}_{date}.parquet"

    def save(self, policy: Policy, date: datetime.date, files: Mapping[str, bytes]) -> None:
        write_files({self.file(name, policy, date): data for name, data in files.items()})

    def show_only(self, case: Case, days: Iterable[tuple[Policy, datetime.date]]) -> None:
        """Hides the files of other days, which an earlier job saved and a later one may ask for again."""
        names = detail_names(case)
        wanted = {self.file(name, *day) for day in days for name in names}
        for path in sorted(wanted):  # Any rank may write these, but only the root keeps the folder's records.
            announce(path)
        for path in sorted(self.parent.glob("detail/*/*_????-??-??.parquet")):
            shown = path.with_name(path.name.removeprefix(_HIDDEN))
            if path != (target := shown if shown in wanted else path.with_name(_HIDDEN + shown.name)):
                announce(target)
                path.replace(target)
