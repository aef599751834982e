"""How a commitment is solved: the solver's settings, and the model's. They are quick to import."""

import importlib.util
import os
import sys
from dataclasses import dataclass
from pathlib import Path

from sppy_isone.twostage.settings import (
    SolverSettings,
    require_choice,
)

FORMULATIONS = ("tight", "paper")
DEFAULT_CREATOR = "scenario_creators.scuc"
OWN_CREATORS = (DEFAULT_CREATOR, "scenario_creators.expected")
"""They share one `scenario_creator`, and differ only under mpi-sppy's own driver."""
DEFAULT_RESERVES_MW = (0, 2500, 3500, 5000)


def names_a_file(creator: str) -> bool:
    return creator.endswith(".py") or os.sep in creator


def _is_standard(creator: str) -> bool:
    """Whether this name or path leads to one of our own creators, or to an unchanged copy.

    Copies count because a checkout's file is not the one that `pip install .` runs.
    """
    if names_a_file(creator):
        places = [f"{creator.removesuffix('.py')}.py"]
    else:
        places = [os.path.join(folder, *creator.split(".")) + ".py" for folder in (*sys.path, "")]
    source = next(filter(os.path.isfile, places), None)
    specs = [importlib.util.find_spec(name) for name in OWN_CREATORS]
    if source is None or not os.access(source, os.R_OK):
        return creator in OWN_CREATORS
    return any(Path(source).read_bytes() == Path(s.origin).read_bytes() for s in specs if s and s.origin)


@dataclass(frozen=True, kw_only=True)
class Settings(SolverSettings):
    """How each commitment is solved."""

    creator: str = DEFAULT_CREATOR
    """Any spelling of the standard creator becomes `DEFAULT_CREATOR`."""
    formulation: str = "tight"
    merit_order: bool = True

    def __post_init__(self) -> None:
        creator = os.fspath(self.creator)
        is_standard = creator == DEFAULT_CREATOR or _is_standard(creator)
        object.__setattr__(self, "creator", DEFAULT_CREATOR if is_standard else creator)
        require_choice("the formulation", self.formulation, FORMULATIONS)
        super().__post_init__()
