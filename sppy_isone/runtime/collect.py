"""Brings each rank's results to the root while all of them, the root too, go on working.

mpi4py.futures would keep the root for itself, which idles half of a two-rank job.
"""

import time
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from sppy_isone.errors import InputError, SolveError
from sppy_isone.runtime.ranks import Ranks

T = TypeVar("T")

_POLL_S = 0.01


@dataclass(frozen=True)
class _End:
    """A rank's last message, which goes to every rank."""

    failure: Exception | None


def collect(results: Iterable[T], ranks: Ranks, receive: Callable[[T], None]) -> None:
    """Runs through each rank's own `results`, and has the root `receive` them all as they come.

    All ranks call this together. If one fails, the others stop after their present result, nothing
    finished is lost, and all raise the failure.
    """
    if ranks.size == 1:
        for result in results:
            receive(result)
        return
    ranks.wait()
    mailbox = _Mailbox(Ranks(ranks.comm.Dup()), receive)
    try:
        for result in results:
            mailbox.send_to_root(result)
            mailbox.read()
            if mailbox.is_stopping:
                break
    except (InputError, SolveError, OSError) as error:
        mailbox.failure = mailbox.failure or error
    mailbox.close()
    ranks.on_each(mailbox.raise_failure)


class _Mailbox(Generic[T]):
    """Uses only non-blocking MPI calls, because MPICH keeps a core busy during a blocking one."""

    def __init__(self, ranks: Ranks, receive: Callable[[T], None]) -> None:
        self._ranks, self._receive = ranks, receive
        self._sending: list[Any] = []
        self._arriving: deque[Any] = deque()
        self._ends: list[_End] = []
        self.failure: Exception | None = None

    @property
    def is_stopping(self) -> bool:
        return self.failure is not None or any(end.failure for end in self._ends)

    def send_to_root(self, result: T) -> None:
        if self._ranks.is_root:
            self._deliver(result)
        else:
            self._sending.append(self._ranks.comm.isend(result, 0))

    def read(self) -> None:
        self._sending = [request for request in self._sending if not request.Test()]
        while message := self._ranks.comm.improbe():
            self._arriving.append(message.irecv())
        # Taken in order, so that a rank's end is never seen before its results.
        while self._arriving and (arrived := self._arriving[0].test())[0]:
            self._arriving.popleft()
            if isinstance(arrived[1], _End):
                self._ends.append(arrived[1])
            else:
                self._deliver(arrived[1])

    def close(self) -> None:
        ranks = self._ranks
        self._sending += [ranks.comm.isend(_End(self.failure), other) for other in range(ranks.size)]
        while self._sending or len(self._ends) < ranks.size:
            time.sleep(_POLL_S)
            self.read()
        ranks.wait()
        ranks.comm.Free()

    def raise_failure(self) -> None:
        if self.failure:
            raise self.failure

    def _deliver(self, result: T) -> None:
        try:
            self._receive(result)
        except OSError as error:
            self.failure = self.failure or error
