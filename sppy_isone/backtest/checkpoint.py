"""The backtest's checkpoint: a file for each policy, with a line for each finished day.

The rank that finishes a day appends it at once, so no finished day waits in memory for a busy root.
"""

import itertools
from dataclasses import dataclass, replace
from pathlib import Path

from sppy_isone.backtest.design import Backtest
from sppy_isone.backtest.detail import DetailFolder
from sppy_isone.backtest.policies import Policy
from sppy_isone.backtest.records import DayRecord, Days
from sppy_isone.operation.policies import DETERMINISTIC, DYNAMIC, PERFECT, STOCHASTIC
from sppy_isone.resuming.checkpoint_file import CheckpointFile, warn_of_old_bounds
from sppy_isone.resuming.fingerprint import digest, fingerprint
from sppy_isone.system.history import history_of

FORMAT = 2
"""A day of format 1 has no detail, and its bound may be false."""


@dataclass(frozen=True)
class Checkpoint:
    folder: Path
    backtest: Backtest
    detail: DetailFolder

    def open(self) -> Days:
        """The days that earlier jobs saved. They may have been asked for other policies, or more days."""
        backtest, inputs = self.backtest, _inputs(self.backtest)
        now, days = {}, {}
        for policy in backtest.policies:
            now[policy] = fingerprint(inputs | _inputs_of(policy, backtest), backtest.settings)
            file = self._file(policy)
            if header := file.header():
                file.require_same(header[1], now[policy])
                if header[0] == 1 and policy.name == STOCHASTIC:
                    warn_of_old_bounds(file.path, [backtest.case], backtest.settings)
            days[policy] = file.records(DayRecord.model_validate_json) if header else []
        for policy, saved in days.items():
            self._file(policy).rewrite(now[policy], saved)
        self.detail.show_only(backtest.case, itertools.product(backtest.policies, backtest.dates))
        return {policy: saved[: len(backtest.dates)] for policy, saved in days.items()}

    def append(self, policy: Policy, record: DayRecord) -> None:
        """The detail comes first, so that a day that counts as finished has it."""
        self.detail.save(policy, record.date, record.detail)
        self._file(policy).append(record)

    def _file(self, policy: Policy) -> CheckpointFile:
        return CheckpointFile(self.folder / f"{policy.file_stem}.jsonl", "backtest", FORMAT)


def was_hedged(folder: Path) -> bool:
    """Whether the days saved here were solved by `ph`, which settings that named no method once meant."""
    headers = (CheckpointFile(path, "backtest", FORMAT).header() for path in folder.glob("*.jsonl"))
    return any(header and "method" not in header[1].inputs for header in headers)


def _inputs_of(policy: Policy, backtest: Backtest) -> dict[str, object]:
    inputs: dict[str, object] = {"the policy": policy}
    if policy.name not in (DETERMINISTIC, PERFECT):
        inputs["the number of scenarios"] = backtest.count
    if policy.name == DYNAMIC:
        inputs["the quantile"] = backtest.quantile
    if policy.name in backtest.own:
        inputs["the policy's code"] = backtest.own[policy.name].code
    return inputs


def _inputs(backtest: Backtest) -> dict[str, object]:
    history = history_of(backtest.case)
    missing = {key: hours.view("u1") for key, hours in history.missing.items()}
    return {
        "the case": digest(replace(backtest.case, history=None)),
        "the forecasts": digest([history.start, history.forecast]),
        "the actuals": digest([history.actual, missing]),
        "the first date": backtest.dates[0],
        "the look-ahead": backtest.look_ahead_h,
        "the real-time dispatch": backtest.real_time,
    }
