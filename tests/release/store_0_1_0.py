"""Writes the files in 0.1.0/ with the release itself. They are never edited afterwards.

git worktree add ../release bf9fb26
PYTHONPATH=../release python tests/release/store_0_1_0.py
"""

import os
import shutil
import signal
from pathlib import Path
from unittest import mock

from program import CASES, COMMANDS, STORED, STUDY, STUDY_KEYWORDS, command, plain_case, pool_case

from sppy_isone import run_study, write_case
from sppy_isone.study.checkpoint import Checkpoint


def stopped_after(count, checkpoint_class=Checkpoint):
    """Sends this process SIGTERM once a job has saved that many steps."""
    append, saved = checkpoint_class.append, []

    def append_then_stop(checkpoint, *step):
        append(checkpoint, *step)
        saved.append(step)
        if len(saved) == count:
            signal.raise_signal(signal.SIGTERM)

    return mock.patch.object(checkpoint_class, "append", append_then_stop)


def empty_the_drawings():
    """Only their names are promised."""
    for drawn in [path for path in Path("results").rglob("*") if path.suffix in (".png", ".svg", ".html")]:
        drawn.write_bytes(b"")


def main():
    os.chdir(STORED)
    for name in ("cases", "results", "unfinished"):
        shutil.rmtree(name, ignore_errors=True)
    for name, make in CASES.items():
        write_case(make(), f"cases/{name}")
    for name, line in COMMANDS.items():
        assert command(f"{line} --out results/{name}") == 0
    empty_the_drawings()
    with stopped_after(10):
        assert command(f"{STUDY} --out unfinished/study") == 1
    with stopped_after(4):
        assert command(f"{STUDY} --creator inputs/limits.py --out unfinished/creator") == 1
    checkpoint = Path("unfinished/python.jsonl")
    run_study(plain_case(), pools=pool_case(), checkpoint=checkpoint, **STUDY_KEYWORDS)
    checkpoint.write_bytes(b"".join(checkpoint.read_bytes().splitlines(keepends=True)[:-3]))


if __name__ == "__main__":
    main()
