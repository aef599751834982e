"""Behaviours from a user's Python file."""

import runpy
from collections.abc import Mapping
from pathlib import Path

from sppy_isone.errors import InputError
from sppy_isone.market.participants import Participant
from sppy_isone.system.case import Case


def load_participants(path: Path, case: Case) -> dict[str, Participant]:
    """Runs the file, and returns what its `participants(case)` does."""
    if not path.is_file():
        raise InputError(f"{path}: there is no such file of participants")
    try:
        make = runpy.run_path(str(path)).get("participants")
        made = make(case) if callable(make) else None
    except Exception as error:  # A user's file may raise anything.
        raise InputError(f"{path}: running it raised {type(error).__name__}: {error}") from error
    if not isinstance(made, Mapping):
        raise InputError(
            f"{path}: it must define participants(case), returning a dict from names to behaviours"
        )
    return dict(made)
