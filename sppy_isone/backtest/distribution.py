"""Runs the policies side by side, a rank each, except the stochastic one, which then has all ranks."""

from collections.abc import Callable
from typing import TypeAlias

from sppy_isone.backtest.checkpoint import Checkpoint
from sppy_isone.backtest.design import Backtest
from sppy_isone.backtest.policies import Policy
from sppy_isone.backtest.policy_days import operate_policy
from sppy_isone.backtest.records import DayRecord, Days, record_of
from sppy_isone.operation.policies import STOCHASTIC
from sppy_isone.operation.result import DayResult
from sppy_isone.runtime.collect import collect
from sppy_isone.runtime.ranks import Ranks

Listener: TypeAlias = Callable[[Days, Policy | None], None]
"""A listener on the root is told the days done: at the start, and then with the policy of each new one."""


def run_policies(
    backtest: Backtest, ranks: Ranks, checkpoint: Checkpoint | None = None, listener: Listener | None = None
) -> Days:
    """All ranks call this together, and all get every day."""
    days: Days = ranks.on_root(
        lambda: checkpoint.open() if checkpoint else {policy: [] for policy in backtest.policies}
    )

    def saved(policy: Policy, day: DayResult) -> tuple[Policy, DayRecord]:
        record = record_of(day, backtest.case.name, policy, backtest.dates[day.number - 1])
        if not checkpoint:
            return policy, record
        checkpoint.append(policy, record)
        return policy, record.model_copy(update={"detail": {}})

    def keep(finished: tuple[Policy, DayRecord]) -> None:
        days[finished[0]].append(finished[1])
        if listener:
            listener(days, finished[0])

    if listener and ranks.is_root:
        listener(days, None)
    left = [policy for policy in backtest.policies if len(days[policy]) < len(backtest.dates)]
    quick = sorted((p for p in left if p.name != STOCHASTIC), key=lambda policy: len(days[policy]))
    own = quick[ranks.rank :: ranks.size]
    collect(
        (saved(p, day) for p in own for day in operate_policy(backtest, p, days[p], ranks.alone())),
        ranks,
        keep,
    )
    if (stochastic := Policy(STOCHASTIC)) in left:
        for day in operate_policy(backtest, stochastic, days[stochastic], ranks):
            ranks.on_root(lambda: keep(saved(stochastic, day)))  # noqa: B023  It is called at once.
    return ranks.broadcast(days)
