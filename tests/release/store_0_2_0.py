"""Writes the files in 0.2.0/ with the release itself. They are never edited afterwards.

git worktree add ../release 28fc73c
PYTHONPATH=../release python tests/release/store_0_2_0.py
"""

import os
import shutil

from program import command
from program_0_2_0 import COMMANDS, STORED, operated_case, python_backtest
from store_0_1_0 import empty_the_drawings, stopped_after

from sppy_isone import write_case
from sppy_isone.backtest.checkpoint import Checkpoint


def main():
    shutil.rmtree(STORED, ignore_errors=True)
    write_case(operated_case(), STORED / "case")
    os.chdir(STORED)
    for name, line in COMMANDS.items():
        assert command(f"{line} --out results/{name}") == 0
    empty_the_drawings()
    with stopped_after(3):
        assert command(f"{COMMANDS['study']} --out unfinished/study") == 1
    with stopped_after(5, Checkpoint):
        assert command(f"{COMMANDS['backtest']} --out unfinished/backtest") == 1
    python_backtest(1, "unfinished/python")


if __name__ == "__main__":
    main()
