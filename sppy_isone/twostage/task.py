"""What a method is given."""

from collections.abc import Sequence
from dataclasses import dataclass

from sppy_isone.runtime.ranks import Ranks
from sppy_isone.twostage.arrays import Floats
from sppy_isone.twostage.incumbent import Incumbent
from sppy_isone.twostage.lshaped.shortcuts import Shortcuts
from sppy_isone.twostage.problem import Problem


@dataclass(frozen=True)
class Task:
    """All ranks hold one. A method leaves its best plan and bound in the root's incumbent."""

    incumbent: Incumbent
    ranks: Ranks
    hints: Sequence[Floats] = ()
    """The binaries of like problems' plans. They can save time, and never change what is proved."""
    shortcuts: type[Shortcuts] = Shortcuts

    @property
    def problem(self) -> Problem:
        return self.incumbent.problem
