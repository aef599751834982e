"""Runs native code in a forked process, where it can be interrupted or ended at any moment.

Solvers other than HiGHS do not return to Python while they work, so they never see SIGTERM. Most do catch
SIGINT, and then return the best solution that they have.
"""

import os
import signal
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any, NoReturn, TypeVar

from sppy_isone.errors import SolveError
from sppy_isone.runtime.clock import Clock, stop_requested

T = TypeVar("T")

_OVERRUN_S = 1.5
"""How long work may go on after the time limit, to stop by a limit of its own."""
_INTERRUPTS = 4
"""One a second, since work that is still loading misses them. SCIP exits without an answer on the fifth."""


def run_in_child(work: Callable[[], T], clock: Clock, verbose: bool = False) -> T | None:
    """The result of `work`, or None if it outlasts both the clock and the interrupts that follow.

    Any failure is raised as a `SolveError` with the cause's own words.
    """
    receiver, sender = Pipe(duplex=False)
    with receiver, sender, _process_group() as guard:
        for stream in (sys.stdout, sys.stderr):
            stream.flush()
        with warnings.catch_warnings():
            # Python warns of the threads of HiGHS and MPI, which the child does not use.
            warnings.simplefilter("ignore", DeprecationWarning)
            pid = os.fork()
        if pid == 0:
            _serve(work, sender, guard, verbose)
        try:
            sender.close()
            answer = receiver.recv() if _wait(receiver, guard.pid, clock) else (None, None)
        except (EOFError, OSError):
            answer = None
        finally:
            os.kill(pid, signal.SIGKILL)
            status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    result, failure = answer or (None, f"its process ended with {_cause(status)}")
    if failure is not None and not clock.expired:  # An interrupt makes some solvers fail.
        raise SolveError(failure)
    return result


@contextmanager
def _process_group() -> Iterator[subprocess.Popen[bytes]]:
    """A shell that leads a new group, and kills it when its input closes: on exit, or if we are killed."""
    script = "trap '' INT TERM USR1; echo; read _; kill -s KILL 0"
    pipe = subprocess.PIPE
    with subprocess.Popen(["/bin/sh", "-c", script], stdin=pipe, stdout=pipe, process_group=0) as guard:
        assert guard.stdout
        guard.stdout.readline()  # Now its trap is set.
        yield guard


def _serve(work: Callable[[], Any], sender: Connection, guard: Any, verbose: bool) -> NoReturn:
    try:
        # A batch system signals every process of a job. Only the parent's SIGINT should reach the solver.
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        signal.signal(signal.SIGUSR1, signal.SIG_IGN)
        signal.signal(signal.SIGINT, lambda *_: None)
        os.setpgid(0, guard.pid)
        guard.stdin.close()
        nowhere = os.open(os.devnull, os.O_RDWR)
        for descriptor in (0,) if verbose else (0, 1, 2):
            os.dup2(nowhere, descriptor)
        if not verbose:
            sys.stdout = sys.stderr = os.fdopen(nowhere, "w")  # A notebook's streams are not those files.
        answer: tuple[Any, str | None]
        try:
            answer = work(), None
        except BaseException as error:
            answer = None, " ".join(str(error).split()) or type(error).__name__
        sys.stdout.flush()
        sender.send(answer)
    finally:
        os._exit(0)  # The parent's exit handlers, MPI's among them, are not ours to run.


def _wait(receiver: Connection, group: int, clock: Clock) -> bool:
    """Whether an answer came."""
    deadline_s = time.monotonic() + clock.remaining_s + _OVERRUN_S
    while not stop_requested() and time.monotonic() < deadline_s:
        if receiver.poll(0.1):
            return True
    for _ in range(_INTERRUPTS):
        with suppress(ProcessLookupError):
            os.killpg(group, signal.SIGINT)
        if receiver.poll(1.0):
            return True
    return False


def _cause(status: int) -> str:
    return f"the signal {signal.strsignal(-status)!r}" if status < 0 else f"exit status {status}"
