"""What many tests need: the shared files, tiny cases, and the command as a user runs it."""

import functools
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from sppy_isone.system.case import Case, Scenario
from sppy_isone.system.equipment import Generator

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"


def shared(relative):
    """A path under ../shared; the test is skipped where that is absent."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"../shared/{relative} is not here")
    return path


def unit(name="G", zone="A", p_max_mw=100.0, a_usd_per_mwh=20.0, **changes):
    """A fully flexible unit that is on and idle, unless `changes` say otherwise."""
    ramps = ("ramp_up_mw", "ramp_down_mw", "startup_ramp_mw", "shutdown_ramp_mw")
    zeros = (
        "p_min_mw",
        "hot_start_usd",
        "cold_start_usd",
        "shutdown_usd",
        "no_load_usd_per_h",
        "b_usd_per_mw2h",
    )
    fields = dict.fromkeys(ramps, p_max_mw) | dict.fromkeys(zeros, 0.0)
    fields |= {"fuel": "gas", "min_up_h": 1, "min_down_h": 1, "cold_after_h": 1, "initial_h": 10} | changes
    fields.setdefault("initial_mw", fields["p_min_mw"] if fields["initial_h"] > 0 else 0.0)
    return Generator(name=name, zone=zone, p_max_mw=p_max_mw, a_usd_per_mwh=a_usd_per_mwh, **fields)


def tiny_case(generators, *net_loads, zones=("A",), lines=(), **changes):
    """Equally likely scenarios, each given as net load by [hour] or [zone, hour]; negative means wind."""
    series = [np.atleast_2d(np.array(net_load, dtype=float)) for net_load in net_loads]
    scenarios = tuple(
        Scenario(f"s{number}", 1 / len(series), np.maximum(net, 0), np.maximum(-net, 0))
        for number, net in enumerate(series, 1)
    )
    fields = {
        "hours_per_day": series[0].shape[1],
        "penalty_usd_per_mwh": 1000.0,
        "cost_segments": 1,
    } | changes
    fields.setdefault("name", "tiny")
    return Case(
        zones=tuple(zones),
        base_mva=100.0,
        generators=tuple(generators),
        lines=tuple(lines),
        scenarios=scenarios,
        **fields,
    )


def mpiexec():
    path = shutil.which("mpiexec", path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    if path is None:
        pytest.skip("no mpiexec is installed")
    return path


@functools.cache
def is_open_mpi():
    version = subprocess.run([mpiexec(), "--version"], capture_output=True, text=True).stdout
    return "Open MPI" in version or "OpenRTE" in version


def python_command(*arguments, ranks=None):
    command = [sys.executable, *map(str, arguments)]
    if ranks is None:
        return command
    # Unasked, Open MPI refuses root and more ranks than cores, and adds its own text to a failure's message.
    flags = ["--oversubscribe", "--allow-run-as-root", "--quiet"] if is_open_mpi() else []
    return [mpiexec(), *flags, "-n", str(ranks), *command]


def run_python(*arguments, ranks=None, timeout=240, **options):
    command = python_command(*arguments, ranks=ranks)
    return subprocess.run(
        command, capture_output=True, text=True, stdin=subprocess.DEVNULL, timeout=timeout, **options
    )


def run_cli(*arguments, **options):
    """`python -m sppy_isone ARGUMENTS`, under mpiexec if `ranks` is given."""
    return run_python("-m", "sppy_isone", *arguments, **options)
