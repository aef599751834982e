"""Policies: functions from a view to a plan. The built-in ones are written as a user's would be."""

import inspect
import re
import runpy
import traceback
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeAlias

import numpy as np

from sppy_isone.backtest.view import Plan, View
from sppy_isone.errors import InputError, SolveError
from sppy_isone.notices import quoted
from sppy_isone.resuming.fingerprint import digest
from sppy_isone.system.case import Case, Floats, Scenario
from sppy_isone.tables.decoding import FilePath

STOCHASTIC, DETERMINISTIC, DYNAMIC, PERFECT = BUILT_IN = ("stochastic", "deterministic", "dynamic", "perfect")
DEFAULT_POLICIES = (STOCHASTIC, DETERMINISTIC, PERFECT)
DEFAULT_QUANTILE = 0.95
_LONGEST_NAME = 60

PolicyFunction: TypeAlias = Callable[[View], object]


@dataclass(frozen=True)
class Policy:
    """A policy as the tables name it."""

    name: str
    reserve_mw: int | None = None
    """Only the deterministic policy has a level."""

    def __str__(self) -> str:
        return self.name if self.reserve_mw is None else f"{self.name}, {self.reserve_mw:,} MW"

    @property
    def file_stem(self) -> str:
        if self.name not in BUILT_IN:
            return f"own-{re.sub('[^a-z0-9]+', '-', self.name.lower())}-{zlib.crc32(self.name.encode()):08x}"
        return self.name if self.reserve_mw is None else f"{self.name}-{self.reserve_mw}"


def stochastic(view: View) -> Plan:
    return view.commit(view.scenarios())


def deterministic(view: View, reserve_mw: float | None) -> Plan:
    """With no reserve, on a view whose forecast is what then happens, this is the perfect policy."""
    return view.commit(view.forecast, reserve_mw)


def dynamic(view: View, quantile: float) -> Plan:
    """Each hour's reserve covers this quantile of the scenarios' net load, beyond that of the forecast."""
    spread = view.scenarios()
    errors_mw = [_net_load_error_mw(view.forecast, spread, scenario) for scenario in spread.scenarios]
    needed_mw = np.quantile(errors_mw, quantile, axis=0, method="inverted_cdf")
    return view.commit(view.forecast, needed_mw.clip(min=0))


def _net_load_error_mw(forecast: Case, spread: Case, scenario: Scenario) -> Floats:
    """The system's error by hour. Capacity that a plant or unit lacks counts as more load."""
    (expected,) = forecast.scenarios
    error_mw = (scenario.net_load_mw - expected.net_load_mw).sum(axis=0)
    for table in ("plants", "generators"):
        before_mw, after_mw = (
            forecast.values(table, "p_max_mw", expected),
            spread.values(table, "p_max_mw", scenario),
        )
        is_limited = np.isfinite(before_mw) & np.isfinite(after_mw)
        error_mw += before_mw.sum(axis=0, where=is_limited) - after_mw.sum(axis=0, where=is_limited)
    return np.asarray(error_mw)


def built_in(policy: Policy, quantile: float) -> PolicyFunction:
    if policy.name == DYNAMIC:
        return partial(dynamic, quantile=quantile)
    return stochastic if policy.name == STOCHASTIC else partial(deterministic, reserve_mw=policy.reserve_mw)


@dataclass(frozen=True)
class OwnPolicy:
    """A user's function, whose failures become one message."""

    function: PolicyFunction
    code: str
    """A digest, by which a checkpoint notices that the function has changed."""

    def __call__(self, view: View) -> object:
        try:
            return self.function(view)
        except (InputError, SolveError):
            raise
        except (Exception, SystemExit) as error:  # A user's function may raise anything.
            raise InputError(_failure(error)) from error


def own_policies(source: Mapping[str, PolicyFunction] | FilePath | None) -> dict[str, OwnPolicy]:
    """The checked policies of a dictionary from name to function, or of a file's `POLICIES`."""
    if source is None:
        return {}
    if not isinstance(source, str | Path):
        return {name: OwnPolicy(own, _code_digest(own)) for name, own in _checked(source, "own_policies")}
    if not Path(source).is_file():
        raise InputError(f"{source}: there is no such file of policies")
    try:
        functions = runpy.run_path(str(source)).get("POLICIES")
    except (Exception, SystemExit) as error:  # A user's file may raise anything.
        raise InputError(f"{source}: running it failed: {_failure(error)}") from error
    code = digest(Path(source).read_bytes().hex())
    return {name: OwnPolicy(own, code) for name, own in _checked(functions, f"{source}: POLICIES")}


def _checked(functions: object, subject: str) -> list[tuple[str, PolicyFunction]]:
    if not isinstance(functions, Mapping) or not functions:
        raise InputError(f"{subject} must be a dictionary from name to function, with at least one entry")
    for name, function in functions.items():
        if not (
            isinstance(name, str)
            and name.isprintable()
            and 0 < len(name.strip()) == len(name) <= _LONGEST_NAME
        ):
            raise InputError(
                f"{subject} has the name {quoted(name)}; a name is a text of 1 to {_LONGEST_NAME} characters "
                "with no outer spaces"
            )
        if name.lower() in BUILT_IN:
            raise InputError(
                f"{subject} has {name!r}, which is the name of a built-in policy; choose another"
            )
        if not callable(function):
            raise InputError(
                f"{subject}[{name!r}] is {type(function).__name__}, but must be a function of a view"
            )
    return list(functions.items())


def _code_digest(function: Callable[..., object]) -> str:
    """It covers the function's own text, and the plain values that are bound to it or that it names."""
    values: list[object] = []
    while isinstance(function, partial):
        values += [*function.args, *function.keywords.values()]
        function = function.func
    if inspect.isfunction(function):
        named = inspect.getclosurevars(function)
        values += [
            *(function.__defaults__ or ()),
            *(own for _, own in sorted({**named.globals, **named.nonlocals}.items())),
        ]
    try:
        text = inspect.getsource(function)
    except (OSError, TypeError):  # It was typed at a prompt, or is an object that can be called.
        text = getattr(function, "__qualname__", type(function).__qualname__)
    return digest([text, [value for value in values if isinstance(value, int | float | str)]])


def _failure(error: BaseException) -> str:
    """The error, with the deepest line of the user's own file that led to it."""
    frames = traceback.extract_tb(error.__traceback__)
    outside = [frame for frame in frames if frame.filename != __file__ and "runpy" not in frame.filename]
    own = [frame for frame in outside if frame.filename == outside[0].filename]
    place = f"{own[-1].filename}, line {own[-1].lineno}: " if own else ""
    return f"{place}{type(error).__name__}: {error}"
