"""Runs a solve in a thread, so that the job can stop even if the solver does not answer.

HiGHS makes no callback while it solves a MIP's first LP, which for an extensive form can take minutes:
longer than a batch system waits between SIGTERM and SIGKILL. Some of its steps ignore its time limit too.
"""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from sppy_isone.runtime.clock import Clock

T = TypeVar("T")

_PATIENCE_S = 2.0


class InterruptibleSolve:
    def __init__(self) -> None:
        self._in_callback = threading.Lock()
        self._is_abandoned = False

    def guard(self, callback: Callable[..., Any]) -> Callable[..., Any]:
        """`callback`, except that once the work is abandoned it does nothing and answers True, to stop."""

        def guarded(*arguments: Any) -> Any:
            with self._in_callback:
                return self._is_abandoned or callback(*arguments)

        return guarded

    def run(self, work: Callable[[], T], clock: Clock) -> T | None:
        """The result of `work`, or None if it goes on after the time limit or a request to stop."""
        outcome: Future[T] = Future()

        def attempt() -> None:
            try:
                outcome.set_result(work())
            except BaseException as error:
                outcome.set_exception(error)

        thread = threading.Thread(target=attempt, daemon=True)
        thread.start()
        try:
            while thread.is_alive() and not clock.expired:
                thread.join(0.1)
            thread.join(_PATIENCE_S)
        finally:
            with self._in_callback:
                self._is_abandoned = True
        return outcome.result() if outcome.done() else None
