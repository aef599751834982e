"""The `sppy-isone` command: picks a subcommand and turns failures into exit statuses.

Each subcommand is a module here with `SUMMARY`, `EXAMPLE`, `add_arguments(parser)` and `execute(args)`.
It imports the heavy libraries inside `execute`, so that `--help` answers at once. One that sets
`USES_RANKS = True` is executed on every rank, and the others on rank 0 alone.
"""

import argparse
import atexit
import gc
import importlib
import io
import os
import sys
import time
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from sppy_isone.errors import InputError, SolveError
from sppy_isone.runtime.launcher import launched_rank, launched_size
from sppy_isone.runtime.ranks import AGREEMENT_S, SHARED_FAILURES, abort, world

COMMANDS = {
    "example": "example",
    "run": "run",
    "evaluate": "evaluate",
    "simulate": "simulate",
    "study": "study",
    "compare": "compare",
    "build": "build",
    "inspect": "inspect",
    "fetch": "fetch",
    "import": "import_case",
    "scenarios": "scenarios",
    "backtest": "backtest",
}
_OBJECTS_BETWEEN_COLLECTIONS = 50_000
_HEAD_START_S = 2.0
"""Without MPI, ranks cannot wait for rank 0's message, and a launcher may kill it when one of them exits."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see '{self.prog} --help')")

    def print_help(self, file: Any = None) -> None:
        if launched_rank() == 0:
            super().print_help(file)


def build_parser() -> argparse.ArgumentParser:
    layout = argparse.RawDescriptionHelpFormatter
    parser = _Parser(
        prog="sppy-isone",
        description="Stochastic against deterministic unit commitment, its markets, and wind from turbines.",
        epilog="example:\n  mpiexec -n 10 sppy-isone run",
        formatter_class=layout,
    )
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, module_name in COMMANDS.items():
        module = importlib.import_module(f"sppy_isone.cli.{module_name}")
        command = commands.add_parser(
            name,
            help=module.SUMMARY,
            description=module.SUMMARY,
            epilog=f"example:\n  {module.EXAMPLE}",
            formatter_class=layout,
        )
        module.add_arguments(command)
        command.set_defaults(execute=module.execute, uses_ranks=getattr(module, "USES_RANKS", False))
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    # Nothing here gains from threaded linear algebra, and its idle threads spin on the solvers' cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and models make many objects and little garbage, and none need be collected on the way out.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # Users' names need not fit the locale.
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _Notes().show
            _execute(build_parser().parse_args(argv))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1 if launched_size() == 1 else _fail("the console was closed", 1)
    except SHARED_FAILURES as error:
        return _fail(str(error), 2 if isinstance(error, InputError) else 1)
    except KeyboardInterrupt:
        return _fail("interrupted before a result was written", 1)
    return 0


def _execute(args: argparse.Namespace) -> None:
    try:
        if args.uses_ranks or launched_size() == 1:
            args.execute(args)
        else:
            world().on_root(lambda: args.execute(args))
    except SystemExit as error:
        # No exception hook sees this, so a rank that left by it would keep the others waiting.
        raise SolveError(f"a plug-in or a library called exit({error.code!r})") from error


class _Notes:
    """Prints each kind of warning as one plain line, once."""

    def __init__(self) -> None:
        self._shown: set[str] = set()

    def show(self, message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in self._shown and launched_rank() == 0:
            self._shown.add(str(message))
            print(f"note: {message}", file=sys.stderr)


def _fail(message: str, status: int) -> int:
    """One message for a failure that every rank met. A rank that failed alone ends the job."""
    try:
        ranks = world() if launched_size() > 1 or sys.modules.get("mpi4py.MPI") else None
    except InputError:
        ranks = None
    if ranks is not None and not ranks.all_failed(AGREEMENT_S):
        print(f"error on rank {ranks.rank}: {message}", file=sys.stderr)
        abort(status)
    if (launched_rank() if ranks is None else ranks.rank) == 0:
        print(f"error: {message}", file=sys.stderr, flush=True)
    elif ranks is None:
        time.sleep(_HEAD_START_S)
    return status
