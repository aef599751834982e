"""A backtest in one call, for scripts and notebooks."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Literal

from sppy_isone.backtest.checkpoint import Checkpoint, was_hedged
from sppy_isone.backtest.design import DEFAULT_LOOK_AHEAD_H, plan_backtest
from sppy_isone.backtest.detail import DetailFolder
from sppy_isone.backtest.distribution import run_policies
from sppy_isone.backtest.policies import DEFAULT_POLICIES
from sppy_isone.backtest.result import BacktestResult
from sppy_isone.casefiles.folder import checked_case
from sppy_isone.commitment.settings import Settings
from sppy_isone.operation.policies import DEFAULT_QUANTILE, PolicyFunction
from sppy_isone.runtime.ranks import world
from sppy_isone.scenarios.from_history import DEFAULT_COUNT
from sppy_isone.system.case import Case
from sppy_isone.system.history import Date
from sppy_isone.tables.decoding import FilePath


def run_backtest(
    case: Case | FilePath,
    start: Date,
    days: int,
    *,
    policies: Iterable[str] = DEFAULT_POLICIES,
    own_policies: Mapping[str, PolicyFunction] | FilePath | None = None,
    reserves_mw: Iterable[int] = (0,),
    count: int = DEFAULT_COUNT,
    quantile: float = DEFAULT_QUANTILE,
    look_ahead_h: int = DEFAULT_LOOK_AHEAD_H,
    real_time: Literal["day", "hourly"] = "day",
    settings: Settings | None = None,
    checkpoint: FilePath | None = None,
) -> BacktestResult:
    """Operates a case with a history for `days` days from `start`, under each policy: see docs/backtest.md.

    `own_policies` maps names to functions of a view, or is a file that has such a dictionary, `POLICIES`.
    Nothing is printed or written, except that finished days are kept in the folder `checkpoint`, from which
    a later call resumes. Under `mpiexec`, every rank must make the call, and each gets the result.
    """
    ranks = world()
    if not (settings and checkpoint is not None and ranks.on_root(lambda: was_hedged(Path(checkpoint)))):
        settings = (settings or Settings()).fastest_unless_chosen()
    backtest = plan_backtest(
        lambda: checked_case(case),
        ranks,
        own_policies,
        start=start,
        days=days,
        policies=policies,
        reserves_mw=reserves_mw,
        count=count,
        quantile=quantile,
        look_ahead_h=look_ahead_h,
        real_time=real_time,
        settings=settings,
    )
    if checkpoint is None:
        return BacktestResult(backtest, run_policies(backtest, ranks))
    saved = Checkpoint(Path(checkpoint), backtest, DetailFolder(Path(checkpoint).absolute()))
    return BacktestResult(backtest, run_policies(backtest, ranks, saved), saved.detail)
