"""A backtest in one call, for scripts and notebooks."""

from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from sppy_isone.backtest.checkpoint import Checkpoint, was_hedged
from sppy_isone.backtest.design import DEFAULT_LOOK_AHEAD_H, POLICIES, plan_backtest
from sppy_isone.backtest.distribution import run_policies
from sppy_isone.backtest.result import BacktestResult
from sppy_isone.casefiles.folder import checked_case
from sppy_isone.runtime.ranks import world
from sppy_isone.scenarios.from_history import DEFAULT_COUNT
from sppy_isone.solve.settings import Settings
from sppy_isone.system.case import Case
from sppy_isone.system.history import Date
from sppy_isone.tables.decoding import FilePath


def run_backtest(
    case: Case | FilePath,
    start: Date,
    days: int,
    *,
    policies: Iterable[str] = POLICIES,
    reserves_mw: Iterable[int] = (0,),
    count: int = DEFAULT_COUNT,
    look_ahead_h: int = DEFAULT_LOOK_AHEAD_H,
    real_time: Literal["day", "hourly"] = "day",
    settings: Settings | None = None,
    checkpoint: FilePath | None = None,
) -> BacktestResult:
    """Operates a case with a history for `days` days from `start`, under each policy: see docs/backtest.md.

    Nothing is printed or written, except that finished days are kept in the folder `checkpoint`, from which
    a later call resumes. Under `mpiexec`, every rank must make the call, and each gets the result.
    """
    ranks = world()

    def chosen_settings() -> Settings:
        if settings and checkpoint is not None and was_hedged(Path(checkpoint)):
            return settings
        return (settings or Settings()).fastest_unless_chosen()

    backtest = ranks.on_root(
        lambda: plan_backtest(
            checked_case(case),
            start,
            days,
            policies=policies,
            reserves_mw=reserves_mw,
            count=count,
            look_ahead_h=look_ahead_h,
            real_time=real_time,
            settings=chosen_settings(),
        )
    )
    saved = None if checkpoint is None else Checkpoint(Path(checkpoint), backtest)
    return BacktestResult(backtest, run_policies(backtest, ranks, saved))
