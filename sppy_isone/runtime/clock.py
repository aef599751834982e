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
_GRACE_S, _GRACE_SHARE = 2.0, 0.03
"""Once a clock has expired, work toward an answer may go on for so long, plus this share of the limit."""
_LEAST_SHARE = 0.1
"""A search gets this share of the limit even if winding up needs it all. A first guess is of little use."""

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
        self._grace_s = _GRACE_S + _GRACE_SHARE * (limit_s or 0)
        self._expired_at_s: float | None = None
        self._wind_up_s: Callable[[], float] = lambda: 0.0
        self._earliest_s = 0.0

    def leave_room_for(self, wind_up_s: Callable[[], float]) -> None:
        """The clock then expires early enough for the work that must follow, which `wind_up_s` estimates."""
        self._wind_up_s = wind_up_s
        self._earliest_s = min(self.seconds + _LEAST_SHARE * self._limit_s, self._limit_s)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._start

    @property
    def remaining_s(self) -> float:
        return max(self._spare_s, 0.0) if self._expired_at_s is None else 0.0

    @property
    def expired(self) -> bool:
        if self._expired_at_s is None and (stop_requested() or self._spare_s <= 0):
            self._expired_at_s = self.seconds
        return self._expired_at_s is not None

    @property
    def grace_s(self) -> float:
        """The time that can be spared, and a short grace from when the clock is first found expired."""
        if not self.expired:
            return self._spare_s + self._grace_s
        assert self._expired_at_s is not None
        since_s = self.seconds - self._expired_at_s
        return max(self._grace_s - since_s, 0.0 if stop_requested() else self._spare_s, 0.0)

    @property
    def _spare_s(self) -> float:
        latest_s = self._limit_s - max(self._wind_up_s() - _GRACE_S, 0)
        return max(latest_s, self._earliest_s) - self.seconds
