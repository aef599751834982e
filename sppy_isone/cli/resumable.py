"""The course of a command that saves its work as it goes, and resumes when it is run again."""

import argparse
import sys
import time
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any, Generic, TypeVar

from sppy_isone.cli.job import output_folder
from sppy_isone.errors import InputError, SolveError
from sppy_isone.outputs.manifest import Manifest
from sppy_isone.outputs.writing import write_json
from sppy_isone.runtime.ranks import peak_memory_mb, world

SUMMARY_FILE = "summary.json"
"""It is written last, so it marks a finished job."""

Work = TypeVar("Work")


class ResumableJob(ABC, Generic[Work]):
    """All ranks make one, which checks its input, and run it together."""

    command: str
    pieces: str
    """What a message calls the pieces of work that are saved, such as "days"."""
    checkpoint_name: str

    def __init__(self, args: argparse.Namespace) -> None:
        self.args, self.ranks, self._started = args, world(), time.monotonic()

    @abstractmethod
    def work(self, folder: Path) -> Work:
        """Does whatever the folder's checkpoint lacks."""

    @abstractmethod
    def write(self, work: Work, facts: dict[str, Any], folder: Path) -> dict[str, Any]:
        """Writes the tables and the page on the root, and returns the summary with the job's `facts`."""

    @abstractmethod
    def print_result(self, summary: dict[str, Any]) -> None: ...

    def run(self) -> None:
        args, ranks = self.args, self.ranks
        with output_folder(args, self.command, ranks, resume=True) as folder:
            ranks.on_root(lambda: self.require_resumable(folder))
            try:
                work = self.work(folder)
            except SolveError as error:
                without = " and without --overwrite" if args.overwrite else ""
                raise SolveError(
                    f"{error}. The finished {self.pieces} are saved: to resume, run the same command "
                    f"with --out {args.out}{without}"
                ) from error
            facts = {
                "ranks": ranks.size,
                "seconds": time.monotonic() - self._started,
                "peak_memory_mb": max(ranks.all_gather(peak_memory_mb())),
            }
            summary = ranks.on_root(lambda: self.write(work, facts, folder))
            ranks.on_root(lambda: write_json(folder / SUMMARY_FILE, summary))
        if ranks.is_root:
            self.print_result(summary)
            print(f"The report is {args.out / 'report.html'}")

    def require_resumable(self, folder: Path) -> None:
        """Refuses a folder that holds anything of ours but an unfinished job of this command."""
        has_checkpoint = (folder / self.checkpoint_name).exists()
        if (folder / SUMMARY_FILE).exists() if has_checkpoint else Manifest(folder).own_files():
            what = f"a finished {self.command}" if has_checkpoint else "earlier results"
            raise InputError(
                f"{self.args.out}: the folder holds {what}; choose another --out, or add --overwrite"
            )

    def announce(self, doing: str, done: int, total: int) -> None:
        resuming = f" Resuming with {done} of {total} {self.pieces} done." if done else ""
        print(
            f"{doing} on {self.ranks.size} rank(s), into {self.args.out}.{resuming}",
            file=sys.stderr,
            flush=True,
        )
