"""A lock between jobs that the operating system lifts when its holder dies."""

import errno
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from sppy_isone.errors import InputError
from sppy_isone.notices import warn_input

_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)


@contextmanager
def hold_lock(lock_file: Path, folder: Path) -> Iterator[None]:
    """Holds `lock_file` on behalf of `folder`, or refuses at once."""
    # filelock's own fallback is a marker file, which a killed job would leave in the way of the next.
    lock = FileLock(lock_file, blocking=False, fallback_to_soft=False, on_acquired=_sign)
    try:
        lock.acquire()
    except Timeout:
        holder = "just started"
        with suppress(OSError):
            holder = lock_file.read_text(errors="replace")[:200] or holder
        advice = "wait for it, or choose another --out"
        raise InputError(f"{folder}: another job ({holder}) is writing here; {advice}") from None
    except OSError as error:
        if error.errno not in _NO_LOCKS:
            raise InputError(f"{folder}: cannot be used as the output folder: {error.strerror}") from None
        warn_input(f"{folder}: this file system has no locks, so a second job here would go unnoticed")
    try:
        yield
    finally:
        with suppress(OSError):  # filelock does not accept a lock on a file that was removed.
            lock_file.unlink()
        lock.release()


def _sign(descriptor: int) -> None:
    with suppress(OSError):  # The holder's name only improves a message.
        os.ftruncate(descriptor, 0)
        os.write(descriptor, f"process {os.getpid()} on {socket.gethostname()}".encode())
