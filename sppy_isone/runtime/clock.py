"""When a solve must stop: at its time limit, or on SIGTERM or Ctrl-C."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from sppy_isone.errors import SolveError

_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1)
_ECHO_S = 1.0
"""One Ctrl-C can arrive twice within this time: from the terminal, and from a launcher that passes it on."""
_GRACE_S = 2.0
"""How long the costing of commitments that are already found may go on once a clock has expired."""

_stop_requested = threading.Event()


def stop_requested() -> bool:
    return _stop_requested.is_set()


def raise_if_stopped() -> None:
    """For a job that saves its steps. The present one is dropped, since its solve may have been cut short."""
    if stop_requested():
        raise SolveError("the run was interrupted")


def request_stop() -> None:
    _stop_requested.set()


@contextmanager
def stopping_on_signals() -> Iterator[None]:
    """Inside, SIGTERM, SIGUSR1 and Ctrl-C make each solve return its best commitment as `interrupted`.

    A second Ctrl-C gives up on that, and raises `KeyboardInterrupt`.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    first_s = math.inf

    def stop(number: int, _: object) -> None:
        nonlocal first_s
        if number == signal.SIGINT and time.monotonic() - first_s > _ECHO_S:
            raise KeyboardInterrupt
        first_s = min(first_s, time.monotonic())
        request_stop()

    previous = {number: signal.signal(number, stop) for number in _SIGNALS}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
        _stop_requested.clear()


class Clock:
    """One solve's wall time."""

    def __init__(self, limit_s: float | None = None) -> None:
        self._start = time.monotonic()
        self._limit_s = math.inf if limit_s is None else limit_s
        self._expired_at_s: float | None = None
        self.wind_up_s: Callable[[], float] = lambda: 0.0
        """Estimates the work that must follow the search. The clock expires early enough to leave room."""

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._start

    @property
    def remaining_s(self) -> float:
        if self._expired_at_s is not None:
            return 0.0
        return max(self._limit_s - self.seconds - max(self.wind_up_s() - _GRACE_S, 0), 0.0)

    @property
    def expired(self) -> bool:
        if self._expired_at_s is None and (stop_requested() or self.remaining_s == 0):
            self._expired_at_s = self.seconds
        return self._expired_at_s is not None

    @property
    def grace_s(self) -> float:
        """The time that remains, with a short grace that begins when the clock is first found expired."""
        if self.expired:
            assert self._expired_at_s is not None
            return max(self._expired_at_s + _GRACE_S - self.seconds, 0.0)
        return self.remaining_s + _GRACE_S
