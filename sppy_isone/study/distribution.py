"""Solves every trial, a day at a time, with each day's sweeps dealt out among the ranks."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from sppy_isone.commitment.settings import Settings
from sppy_isone.runtime.collect import collect
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.study.checkpoint import Checkpoint
from sppy_isone.study.reserve_sweep import ReserveSweep, solve_sweep, sweeps_of
from sppy_isone.study.steps import Step, Steps
from sppy_isone.study.trials import Trial

Listener: TypeAlias = Callable[[int, int], None]
"""A listener on the root is told the solves done and their total, at the start and after each step."""


def solve_trials(
    trials: Sequence[Trial],
    settings: Settings,
    ranks: Ranks,
    checkpoint: Checkpoint | None = None,
    listener: Listener | None = None,
) -> Steps:
    """All ranks call this together, and all get every step. Only the root touches the checkpoint."""
    steps = Steps(ranks.on_root(lambda: checkpoint.open() if checkpoint else []))
    total = sum(trial.solves for trial in trials)

    def announce() -> None:
        if listener and ranks.is_root:
            listener(steps.solves, total)

    def keep(step: Step) -> None:
        if checkpoint:
            checkpoint.append(step)
        steps.add(step)
        announce()

    announce()
    for day in range(1, max(trial.days for trial in trials) + 1):
        sweeps = [sweep for trial in trials for sweep in sweeps_of(trial, day, steps)]
        own = assign_sweeps(sweeps, steps, ranks.size)[ranks.rank]
        collect((step for sweep in own for step in solve_sweep(sweep, steps, settings)), ranks, keep)
        for step in ranks.broadcast(list(steps) if ranks.is_root else None):
            steps.add(step)
    return steps


def assign_sweeps(sweeps: Sequence[ReserveSweep], steps: Steps, ranks: int) -> list[list[ReserveSweep]]:
    """The unfinished sweeps, longest first, each to the rank that has least so far."""
    efforts = {sweep: effort for sweep in sweeps if (effort := sweep.effort(steps))}
    shares: list[list[ReserveSweep]] = [[] for _ in range(ranks)]
    loads = [0.0] * ranks
    for sweep in sorted(efforts, key=lambda sweep: -efforts[sweep]):
        rank = loads.index(min(loads))
        shares[rank].append(sweep)
        loads[rank] += efforts[sweep]
    return shares
