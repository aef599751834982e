"""A lock between jobs that the operating system lifts when its holder dies."""

import errno
import fcntl
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sppy_isone.errors import InputError
from sppy_isone.notices import warn_input

_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)


@contextmanager
def hold_lock(lock_file: Path, folder: Path) -> Iterator[None]:
    """Holds `lock_file` on behalf of `folder`, or refuses at once."""
    try:
        descriptor = _acquire(lock_file, folder)
    except OSError as error:
        raise InputError(f"{folder}: cannot be used as the output folder: {error.strerror}") from None
    try:
        with suppress(OSError):  # The holder's name only improves a message.
            os.ftruncate(descriptor, 0)
            os.write(descriptor, f"process {os.getpid()} on {socket.gethostname()}".encode())
        yield
    finally:
        with suppress(OSError):
            lock_file.unlink()
        os.close(descriptor)


def _acquire(lock_file: Path, folder: Path) -> int:
    while True:
        lock_file.parent.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(lock_file, os.O_RDWR | os.O_CREAT, 0o666)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno in _NO_LOCKS:
                warn_input(
                    f"{folder}: this file system has no locks, so a second job here would go unnoticed"
                )
                return descriptor
            holder = os.read(descriptor, 200).decode(errors="replace") or "just started"
            os.close(descriptor)
            raise InputError(
                f"{folder}: another job ({holder}) is writing here; wait for it, or choose another --out"
            ) from None
        # The last holder may have removed the file between our opening and locking it.
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(descriptor), lock_file.stat()):
                return descriptor
        os.close(descriptor)
