"""Compares what is written today with what the release wrote. Additions are allowed; losses are not."""

import json

import pandas as pd
import pytest

# These must still be there, but their values depend on the machine, the solver's path or the wording.
FREE_VALUES = {
    *("seconds", "solve_seconds", "speed_up", "mean_speed_up", "iterations", "peak_memory_mb"),
    *("peak_memory_mb_per_rank", "machine", "versions"),
    *("remarks", "evidence", "message"),
}
# The release gave verdicts that the data did not bear out; tests/study/test_findings.py has today's rules.
FREE_VALUES |= {"verdict"}
# A resumed backtest adds one on the days that have no detail.
FREE_VALUES |= {"cautions"}


def assert_same_data(old, new, where, is_free=False):
    if isinstance(old, dict):
        assert set(old) - set(new) == set(), where
        if "spilled_mwh" in old:
            # The release's study gave the surplus as spilled wind. That number now has its right name.
            new = new | {"spilled_mwh": new["surplus_mwh"]}
        for key, value in old.items():
            assert_same_data(value, new[key], f"{where}.{key}", is_free or key in FREE_VALUES)
    elif is_free:
        assert old is None or isinstance(new, int | float if isinstance(old, int | float) else type(old)), (
            where
        )
    elif isinstance(old, list):
        assert len(new) == len(old), where
        for number, pair in enumerate(zip(old, new, strict=True)):
            assert_same_data(*pair, f"{where}[{number}]")
    else:
        assert new == (pytest.approx(old, rel=1e-6, abs=1e-4) if isinstance(old, float) else old), where


def assert_same_table(path, new):
    old = pd.read_csv(path)
    assert [name for name in new if name in old] == list(old), path
    if path.name != "progress.csv":
        assert_same_data(_columns(old), _columns(new), path.name)


def _columns(frame):
    return {name: [None if pd.isna(cell) else cell for cell in frame[name].tolist()] for name in frame}


def assert_same_result(old, new):
    paths = [path for path in old.rglob("*") if path.is_file() and ".sppy-isone" not in path.parts]
    assert paths
    for path in paths:
        twin = new / path.relative_to(old)
        assert twin.stat().st_size, twin
        if ".csv" in path.suffixes:
            assert_same_table(path, pd.read_csv(twin))
        elif path.suffix == ".json":
            assert_same_data(json.loads(path.read_text()), json.loads(twin.read_text()), path.name)
