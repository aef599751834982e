"""Imports mpi-sppy, with the workarounds that its import needs."""

import contextlib
import functools
import importlib
import io
import sys
from types import ModuleType

from sppy_isone.runtime.ranks import world


@functools.cache
def import_mpisppy() -> ModuleType:
    """mpi-sppy, without the banner that it prints on import."""
    world()
    with contextlib.redirect_stdout(io.StringIO()):
        mpisppy = importlib.import_module("mpisppy")
    # Its stand-in for a missing MPI library lacks a name that its cylinders need when they are imported.
    vars(mpisppy.MPI).setdefault("Comm", type(mpisppy.MPI.COMM_WORLD))
    # On import its modules open log files in the current folder, which may be read-only or shared by jobs.
    log = importlib.import_module("mpisppy.log")
    set_up = log.setup_logger
    vars(log)["setup_logger"] = lambda name, _, *rest, **options: set_up(name, sys.stderr, *rest, **options)
    return mpisppy
