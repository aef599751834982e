"""Solves every trial, a day at a time, with each day's chains dealt out among the ranks."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from sppy_isone.runtime.ranks import Ranks
from sppy_isone.solve.settings import Settings
from sppy_isone.study.checkpoint import Checkpoint
from sppy_isone.study.collect import collect
from sppy_isone.study.reserve_sweep import Chain, chains_of, solve_chain
from sppy_isone.study.steps import Step, Steps
from sppy_isone.study.trials import Trial

Listener: TypeAlias = Callable[[int, int], None]
"""Told, on the root, how many solves are done and how many there are: at the start and after each step."""


def sweep(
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
        chains = [chain for trial in trials for chain in chains_of(trial, day, steps)]
        own = deal(chains, steps, ranks.size)[ranks.rank]
        collect((step for chain in own for step in solve_chain(chain, steps, settings)), ranks, keep)
        for step in ranks.broadcast(list(steps) if ranks.is_root else None):
            steps.add(step)
    return steps


def deal(chains: Sequence[Chain], steps: Steps, ranks: int) -> list[list[Chain]]:
    """The unfinished chains, longest first, each to the rank that has least so far."""
    efforts = {chain: effort for chain in chains if (effort := chain.effort(steps))}
    shares: list[list[Chain]] = [[] for _ in range(ranks)]
    loads = [0.0] * ranks
    for chain in sorted(efforts, key=lambda chain: -efforts[chain]):
        rank = loads.index(min(loads))
        shares[rank].append(chain)
        loads[rank] += efforts[chain]
    return shares
