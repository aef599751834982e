"""What the commands do first: read the case and claim the output folder, on rank 0 for all."""

import argparse
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from sppy_isone.casefiles.folder import day_to_plan, read_case
from sppy_isone.outputs.folders import claim_output, default_output
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.system.case import Case


def load_case(path: Path | None, ranks: Ranks) -> Case:
    return ranks.on_root(lambda: _read(path))


def load_day(path: Path | None, date: str | None, ranks: Ranks) -> Case:
    """Only the day is sent to the other ranks, and not the history that it was cut from."""
    return ranks.on_root(lambda: day_to_plan(_read(path), date))


def _read(path: Path | None) -> Case:
    if path is not None:
        return read_case(path)
    from sppy_isone.sources.builtin import builtin_case

    return builtin_case()


@contextmanager
def output_folder(
    args: argparse.Namespace, command: str, ranks: Ranks | None = None, resume: bool = False
) -> Iterator[Path]:
    """Gives every rank the folder to write to, which rank 0 holds. `args.out` becomes the one to show."""
    ranks = ranks or Ranks()
    args.out = args.out or ranks.on_root(lambda: default_output(command))
    with ExitStack() as held:
        yield ranks.on_root(lambda: held.enter_context(claim_output(args.out, args.overwrite, resume)))
        ranks.on_root(held.close)
