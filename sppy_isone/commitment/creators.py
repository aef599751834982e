"""Loads a scenario-creator module by name, as mpi-sppy's own driver does."""

import functools
import importlib
import importlib.util
import inspect
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

from pyomo.common.gc_manager import PauseGC

from sppy_isone.commitment.creator_models import admit_model
from sppy_isone.commitment.settings import DEFAULT_CREATOR, OWN_CREATORS, Settings, names_a_file
from sppy_isone.errors import InputError
from sppy_isone.notices import listing
from sppy_isone.system.arrays import Reserve
from sppy_isone.system.case import Case
from sppy_isone.twostage.mpi_sppy import import_mpisppy

_HOOKS = (
    *("_rho_setter", "scenario_denouement", "scenario_names_creator", "inparser_adder", "kw_creator"),
    *("id_fix_list_fct", "sample_tree_scen_creator", "average_scenario_creator", "feasible_xhat_creator"),
    *("ef_dict_callback", "hub_and_spoke_dict_callback", "get_mpisppy_helper_object", "custom_writer"),
    *("first_stage_solution_writer", "tree_solution_writer"),
    *("ef_root_nonants_solution_writer", "ef_tree_solution_writer"),
)
"""The functions, besides `scenario_creator`, that mpi-sppy's driver looks for in a module."""


@functools.cache
def load_creator(name: str) -> ModuleType:
    """A module given by its dotted name or its file's path. The current folder is searched too."""
    import_mpisppy()
    try:
        module = _import_file(Path(name)) if names_a_file(name) else _import_module(name)
    except (ImportError, SyntaxError, TypeError, ValueError) as error:
        raise InputError(f"the creator {name!r} cannot be imported: {error}") from error
    if not callable(getattr(module, "scenario_creator", None)):
        raise InputError(f"the creator {name!r} has no function scenario_creator")
    try:
        inspect.signature(module.scenario_creator).bind("scen0", case=None, formulation="", reserve_mw=None)
    except TypeError as error:
        raise InputError(
            f"scenario_creator of {name!r} must take a scenario name and the keywords "
            f"case, formulation and reserve_mw: {error}"
        ) from error
    return module


def _import_module(name: str) -> ModuleType:
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))
    return importlib.import_module(name)


def _import_file(path: Path) -> ModuleType:
    """This very file, even if another module has its name. It may import its neighbours."""
    path = path.parent.resolve() / path.stem
    source = path / "__init__.py" if (path / "__init__.py").is_file() else path.with_name(f"{path.name}.py")
    if not source.is_file():
        raise ImportError("there is no such file")
    if str(path.parent) not in sys.path:
        sys.path.insert(0, str(path.parent))
    name = path.name
    while name in sys.modules:
        if getattr(sys.modules[name], "__file__", None) == str(source):
            return sys.modules[name]
        name += "_"
    spec = importlib.util.spec_from_file_location(name, source)
    assert spec and spec.loader
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except BaseException:
        del sys.modules[name]
        raise
    return module


def create_model(scenario: int, day: Case, settings: Settings, reserve_mw: Reserve | None = None) -> Any:
    """The model of the day's scenario at this place. The creator knows it by its place in the whole case."""
    create, name = load_creator(settings.creator).scenario_creator, day.scenarios[scenario].name
    if settings.creator != DEFAULT_CREATOR:
        day = day.for_creator()
        scenario = day.rows("scenarios")[name]
    with PauseGC():  # A model is many objects and no garbage, and collecting would double its time.
        model = create(f"scen{scenario}", case=day, formulation=settings.formulation, reserve_mw=reserve_mw)
    if not hasattr(model, "_mpisppy_node_list") or not hasattr(model, "on"):
        raise InputError(
            f"the creator {settings.creator!r} must return a model with the statuses on[unit, hour] "
            "and a root node (mpisppy.utils.sputils.attach_root_node)"
        )
    if settings.creator != DEFAULT_CREATOR:
        try:
            admit_model(model, day, day.scenarios[scenario].probability)
        except InputError as error:
            raise InputError(f"the model of {settings.creator!r} for {name!r}: {error}") from error
    return model


def own_hook(creator: str, name: str) -> Any:
    """One of the functions that mpi-sppy looks for, or None unless the creator has a version of its own."""
    hook = getattr(load_creator(creator), name, None)
    is_ours = getattr(hook, "__module__", None) in OWN_CREATORS
    return hook if callable(hook) and not is_ours else None


def unused_hooks_note(settings: Settings) -> str | None:
    """Names the functions of the creator that mpi-sppy's driver would call, and that this solve does not."""
    used = ("_rho_setter",) if settings.method == "ph" else ()
    if unused := [name for name in _HOOKS if name not in used and own_hook(settings.creator, name)]:
        return (
            f"the creator {settings.creator!r} defines {listing(unused, len(unused))}, which "
            f"{'is' if len(unused) == 1 else 'are'} not used: only scenario_creator is, and _rho_setter by ph"
        )
    return None
