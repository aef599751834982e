"""Runs a user's policies or participants, and turns whatever they raise into one message."""

import runpy
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from sppy_isone.errors import InputError

_PACKAGE = Path(__file__).parents[1]


def run_file(path: Path, content: str, take: Callable[[dict[str, Any]], object]) -> object:
    """Returns what `take` makes of the names that the file defines. The file may import its neighbours."""
    if not path.is_file():
        raise InputError(f"{path}: there is no such file of {content}")
    if (folder := str(path.resolve().parent)) not in sys.path:
        sys.path.append(folder)
    try:
        return take(runpy.run_path(str(path)))
    except (Exception, SystemExit) as error:  # A user's file may raise anything.
        raise InputError(f"{path}: running it failed: {failure_of(error)}") from error


def failure_of(error: BaseException) -> str:
    """The error, with the deepest line of the user's own file that led to it."""
    frames = traceback.extract_tb(error.__traceback__)
    outside = [
        f for f in frames if not Path(f.filename).is_relative_to(_PACKAGE) and "runpy" not in f.filename
    ]
    own = [frame for frame in outside if frame.filename == outside[0].filename]
    place = f"{own[-1].filename}, line {own[-1].lineno}: " if own else ""
    return f"{place}{type(error).__name__}: {error}"
