"""The `sppy-isone` command: picks a subcommand and turns failures into exit statuses.

Each subcommand is a module here with `SUMMARY`, `EXAMPLE`, `add_arguments(parser)` and `execute(args)`.
It imports the heavy libraries inside `execute`, so that `--help` answers at once.
"""

import argparse
import importlib
import importlib.util
import sys
from collections.abc import Sequence
from typing import NoReturn

from sppy_isone.errors import InputError, SolveError

COMMANDS = {
    "run": "run",
    "simulate": "simulate",
    "study": "study",
    "compare": "compare",
    "build": "build",
    "inspect": "inspect",
    "fetch": "fetch",
    "import": "import_case",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see '{self.prog} --help')")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="sppy-isone")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, module_name in COMMANDS.items():
        if importlib.util.find_spec(f"sppy_isone.cli.{module_name}") is None:
            continue
        module = importlib.import_module(f"sppy_isone.cli.{module_name}")
        command = commands.add_parser(
            name,
            help=module.SUMMARY,
            description=module.SUMMARY,
            epilog=f"example:\n  {module.EXAMPLE}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        module.add_arguments(command)
        command.set_defaults(execute=module.execute)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    try:
        args = build_parser().parse_args(argv)
        args.execute(args)
    except (InputError, SolveError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    return 0
