"""The policies of a backtest: their names in its tables, and the loading of a user's own."""

import inspect
import re
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from sppy_isone.errors import InputError, SolveError
from sppy_isone.notices import quoted
from sppy_isone.operation.policies import BUILT_IN, DETERMINISTIC, PERFECT, STOCHASTIC, PolicyFunction
from sppy_isone.operation.user_code import failure_of, run_file
from sppy_isone.operation.view import View
from sppy_isone.resuming.fingerprint import digest
from sppy_isone.tables.decoding import FilePath

DEFAULT_POLICIES = (STOCHASTIC, DETERMINISTIC, PERFECT)
_LONGEST_NAME = 60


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
            raise InputError(failure_of(error)) from error


def own_policies(source: Mapping[str, PolicyFunction] | FilePath | None) -> dict[str, OwnPolicy]:
    """The checked policies of a dictionary from name to function, or of a file's `POLICIES`."""
    if source is None:
        return {}
    if not isinstance(source, str | Path):
        return {name: OwnPolicy(own, _code_digest(own)) for name, own in _checked(source, "own_policies")}
    functions = run_file(Path(source), "policies", lambda names: names.get("POLICIES"))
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
