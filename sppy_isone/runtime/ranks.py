"""The MPI ranks of a job, with the waits and failures that mpi-sppy leaves to its user."""

import contextlib
import functools
import math
import resource
import sys
import time
from collections.abc import Callable
from types import TracebackType
from typing import Any, TypeVar

from sppy_isone.errors import InputError, SolveError
from sppy_isone.runtime.cores import cores_for_rank
from sppy_isone.runtime.launcher import connect

T = TypeVar("T")

SHARED_FAILURES = (InputError, SolveError, OSError)
"""The failures that ranks pass on to each other, so that the job ends with one message."""
AGREEMENT_S = 10.0
"""How long a rank that has failed waits for the others to fail too."""


class Ranks:
    """A group of ranks. `Ranks()` is this process alone, and needs no MPI library."""

    def __init__(self, comm: Any = None, cores: int = 1, failures: Any = None) -> None:
        self.comm = comm
        self.rank: int = 0 if comm is None else comm.Get_rank()
        self.size: int = 1 if comm is None else comm.Get_size()
        self.cores = cores
        """This rank's share of its node's cores, at least 1."""
        self._failures = failures

    @property
    def is_root(self) -> bool:
        return self.rank == 0

    def alone(self) -> "Ranks":
        return Ranks(cores=self.cores)

    def wait(self) -> None:
        """A barrier that sleeps. MPICH's own spins, which starves working ranks of their cores."""
        if self.size > 1:
            _poll(self.comm.Ibarrier(), math.inf)

    def all_failed(self, timeout_s: float) -> bool:
        """Called by a rank that has failed: whether all the others call it too, in time."""
        return self.size == 1 or _poll(self._failures.Ibarrier(), timeout_s)

    def broadcast(self, value: Any) -> Any:
        self.wait()
        return value if self.size == 1 else self.comm.bcast(value)

    def gather(self, value: T) -> list[T]:
        """Every rank's value on the root, and an empty list elsewhere."""
        self.wait()
        return [value] if self.size == 1 else self.comm.gather(value) or []

    def all_gather(self, value: T) -> list[T]:
        self.wait()
        return [value] if self.size == 1 else self.comm.allgather(value)

    def on_each(self, work: Callable[[], T]) -> list[T]:
        """Runs `work` on every rank. All get every result, or all raise the first expected failure."""
        if self.size == 1:
            return [work()]
        try:
            outcome: tuple[Any, Exception | None] = (work(), None)
        except SHARED_FAILURES as error:
            outcome = (None, error)
        outcomes = self.all_gather(outcome)
        for _, failure in outcomes:
            if failure is not None:
                raise failure
        return [result for result, _ in outcomes]

    def on_root(self, work: Callable[[], T]) -> T:
        """Runs `work` on the root alone. All get its result, or all raise its expected failure."""
        results: list[Any] = self.on_each(lambda: work() if self.is_root else None)
        return results[0]

    def on_first(self, count: int, work: Callable[["Ranks"], None]) -> None:
        """Runs `work` on a group of the first `count` ranks, while the rest sleep."""
        if count == self.size:
            work(self)
            return
        self.wait()
        comm = self.comm.Split(int(self.rank >= count), self.rank)
        group, failure = Ranks(comm, self.cores, comm.Dup()), None
        try:
            if self.rank < count:
                work(group)
        except SHARED_FAILURES as error:
            # If the rest of the group still waits for this rank, it can tell no one, and must fail alone.
            if not group.all_failed(AGREEMENT_S):
                raise
            failure = error
        group._failures.Free()
        comm.Free()
        if failure := next(filter(None, self.all_gather(failure)), None):
            raise failure

    def share(self, count: int) -> range:
        """This rank's part of `count` scenarios: the slice that mpi-sppy gives it, or none if it is spare."""
        workers = usable_ranks(self.size, count)
        if self.rank >= workers:
            return range(0)
        average = count / workers
        return range(int(self.rank * average), int((self.rank + 1) * average))


def _poll(request: Any, timeout_s: float) -> bool:
    started = time.monotonic()
    while not request.Test():
        waited_s = time.monotonic() - started
        if waited_s > timeout_s:
            return False
        time.sleep(min(max(waited_s / 50, 1e-4), 5e-3))
    return True


def usable_ranks(ranks: int, scenarios: int) -> int:
    """mpi-sppy refuses spare ranks, and at some counts (15 scenarios on 11) rounding loses it a scenario."""
    return next(n for n in range(min(ranks, scenarios), 0, -1) if int(n * (scenarios / n)) == scenarios)


def peak_memory_mb() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return round(peak / (2**20 if sys.platform == "darwin" else 2**10), 1)


@functools.cache
def world() -> Ranks:
    """Every rank of the job. From then on, an uncaught exception on one rank ends them all."""
    comm = connect()
    if comm is None:
        return Ranks(cores=cores_for_rank(None))
    sys.excepthook = _abort_job
    return Ranks(comm, cores_for_rank(comm), failures=comm.Dup())


def _abort_job(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
    """mpi-sppy leaves the other ranks waiting for ever when one raises."""
    sys.__excepthook__(kind, error, trace)
    with contextlib.suppress(OSError):
        print(f"error on rank {world().rank}: {kind.__name__}: {error}", file=sys.stderr)
    abort(1)


def abort(status: int) -> None:
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError):  # A full or closed stream must not keep the job alive.
            stream.flush()
    # The launcher drops output that it has not yet forwarded when the job is aborted.
    time.sleep(0.5)
    world().comm.Abort(status)
