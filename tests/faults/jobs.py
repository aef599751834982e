"""Real commands that the tests watch and signal, and creators that make a fault happen at a known point."""

import json
import signal
import subprocess
import threading
from contextlib import contextmanager

from tests.support import python_command, shared

WATCHDOG_S = 240

_STANDARD = """
import os, resource, signal, sys, time
from scenario_creators import scuc
from scenario_creators.scuc import *
from sppy_isone.runtime.clock import stop_requested
from sppy_isone.runtime.ranks import world

def hold():
    sys.__stdout__.write(f"HELD {os.getpid()}\\n")
    sys.__stdout__.flush()
    while not stop_requested():
        time.sleep(0.01)
"""

HOLD_AT_START = "hold()"
HOLD_MID_SOLVE = """
from sppy_isone.twostage.incumbent import Incumbent

def offer_then_hold(self, *arguments, offer=Incumbent.offer):
    offer(self, *arguments)
    if self.decisions is not None and not self.converged and not stop_requested():
        sys.__stdout__.write(f"BEST {self.objective}\\n")
        hold()

Incumbent.offer = offer_then_hold
"""
"""Stops the solve at its first commitment until a signal comes, so that the test cannot be too late."""


def on_rank_1(statement):
    """Code for a creator that does `statement` when rank 1 builds a model."""
    return f"""
def scenario_creator(*arguments, **options):
    if world().rank == 1:
        {statement}
    return scuc.scenario_creator(*arguments, **options)
"""


def run_arguments(folder, *options, creator=None):
    """`run` on a small case into `folder`/out. `creator` is code to add to the standard creator."""
    arguments = ["run", "--case", shared("cases/small1"), "--out", folder / "out", "--reserves", "none"]
    if creator:
        (folder / "faulty.py").write_text(_STANDARD + creator)
        arguments += ["--creator", folder / "faulty.py"]
    return [*arguments, "--method", "lshaped", *options]


def summary_in(folder):
    return json.loads((folder / "out" / "summary.json").read_text())


class Job:
    def __init__(self, process):
        self.process, self.output = process, ""

    def value_after(self, word):
        """Waits for `word`, which may land inside another rank's line, and gives the word after it."""
        for line in self.process.stdout:
            self.output += line
            if word in line:
                return next(iter(line.partition(word)[2].split()), "")
        raise AssertionError(f"the job ended without printing {word}:\n{self.output}")

    def status(self, timeout_s=WATCHDOG_S):
        status = self.process.wait(timeout_s)
        self.output += self.process.stdout.read()
        return status


@contextmanager
def started(command, **options):
    process = subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        # A background shell hands down SIGINT as ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **options,
    )
    watchdog = threading.Timer(WATCHDOG_S, process.kill)
    watchdog.start()
    with process:
        try:
            yield Job(process)
        finally:
            watchdog.cancel()
            process.kill()


def started_cli(arguments, ranks=None):
    return started(python_command("-m", "sppy_isone", *arguments, ranks=ranks))
