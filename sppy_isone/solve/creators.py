"""Loads a scenario-creator module by name, as mpi-sppy's own driver does."""

import contextlib
import functools
import gc
import importlib
import inspect
import io
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

from sppy_isone.errors import InputError
from sppy_isone.runtime.ranks import world
from sppy_isone.solve.settings import Settings
from sppy_isone.system.case import Case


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


@functools.cache
def load_creator(name: str) -> ModuleType:
    """A module given by its dotted name or its file's path. The current folder is searched too."""
    import_mpisppy()
    path = Path(name)
    is_file = path.suffix == ".py" or os.sep in name
    folder, module_name = (path.parent.resolve(), path.stem) if is_file else (Path.cwd(), name)
    if str(folder) not in sys.path:
        sys.path.insert(0 if is_file else len(sys.path), str(folder))
    try:
        module = importlib.import_module(module_name)
    except (ImportError, SyntaxError, TypeError, ValueError) as error:
        raise InputError(f"the creator {name!r} cannot be imported: {error}") from error
    if not callable(getattr(module, "scenario_creator", None)):
        raise InputError(f"the creator {name!r} has no function scenario_creator")
    try:
        inspect.signature(module.scenario_creator).bind("scen0", case=None, formulation="", reserve_mw=None)
    except TypeError as error:
        raise InputError(
            f"scenario_creator of {name!r} must take a scenario name and the keywords "
            f"case, formulation and reserve_mw: {error}"
        ) from error
    return module


def create_model(name: str, day: Case, settings: Settings, reserve_mw: float | None = None) -> Any:
    create = load_creator(settings.creator).scenario_creator
    with without_garbage_collection():
        model = create(name, case=day, formulation=settings.formulation, reserve_mw=reserve_mw)
    if not hasattr(model, "_mpisppy_node_list") or not hasattr(model, "on"):
        raise InputError(
            f"the creator {settings.creator!r} must return a model with the statuses on[unit, hour] "
            "and a root node (mpisppy.utils.sputils.attach_root_node)"
        )
    return model


@contextlib.contextmanager
def without_garbage_collection() -> Iterator[None]:
    """Building a model makes many objects and no garbage; collecting meanwhile doubles its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
