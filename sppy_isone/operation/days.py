"""The day-to-day loop. Each day is planned over a horizon, which may reach into the days after it."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from sppy_isone.system.case import Case
from sppy_isone.system.state import State

T = TypeVar("T")


def operate(
    days: Iterable[int],
    horizon: Callable[[int], Case],
    run_day: Callable[[int, Case], tuple[T, State | None]],
    state: State | None = None,
) -> Iterator[T]:
    """Gives what `run_day` makes of each day's horizon, begun in the state that the day before left.

    Without a `state`, the first day begins as its case says. A day that leaves no state is the last.
    """
    for number in days:
        result, state = run_day(number, horizon(number) if state is None else state.starting(horizon(number)))
        yield result
        if state is None:
            return
