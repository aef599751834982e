"""A two-stage problem, and the hooks by which it tells the methods of its structure."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sppy_isone.errors import InfeasibleError
from sppy_isone.runtime.clock import Clock
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.twostage.arrays import Floats, Indices
from sppy_isone.twostage.matrices.first_stage import FirstStage, first_stage_program
from sppy_isone.twostage.matrices.highs import MipResult
from sppy_isone.twostage.matrices.lazy_rows import LazyRows
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP
from sppy_isone.twostage.matrices.recourse import Recourse
from sppy_isone.twostage.matrices.stages import Stages, plain_stages
from sppy_isone.twostage.settings import SolverSettings


@dataclass(frozen=True)
class Wording:
    """What messages call the parts of a problem."""

    model: str = "the model"
    plan: str = "plan"
    recourse: str = "second stage"
    first_stage_rules: str = "the first stage's own constraints"
    integer_recourse: str = "integer second-stage decisions"


class Problem(ABC):
    """Every rank holds one. It compiles only the scenarios that it is asked for, and keeps their LPs warm."""

    wording = Wording()
    is_shared = False
    """True if all scenarios have the same `Stages`, and differ only in their second stages' row limits."""
    implies_integers = False
    """True if integer decisions make the whole first stage integer."""
    has_lazy_rows = False

    def __init__(self, probabilities: Floats, settings: SolverSettings, clock: Clock | None = None) -> None:
        """`clock` limits all work on the problem. It may have started before anything was compiled."""
        self.probabilities, self.scenarios = probabilities, len(probabilities)
        self.settings, self.clock = settings, clock or Clock()
        self.monitored: set[Hashable] = set()
        """What stands for the lazy rows that a second stage on this rank has broken."""
        self.integer_results: dict[tuple[int, bytes, bool], MipResult] = {}
        """The integer second stages solved so far, by scenario, plan and roughness, so each has one cost."""
        self._recourses: dict[int, Recourse] = {}

    @abstractmethod
    def compiled(self, scenario: int = 0) -> Stages:
        """The scenario's stages, as the same object each time."""

    def program(self, scenario: int = 0) -> MatrixLP:
        """The program of `compiled`, with the scenario's own row limits."""
        return self.compiled(scenario).base

    def mean_program(self, scenarios: Indices, weights: Floats) -> MatrixLP:
        """The program with these scenarios' mean row limits. They must share their stages."""
        scenarios, weights = scenarios[weights > 0], weights[weights > 0]
        programs = [self.program(scenario) for scenario in scenarios]
        return replace(
            programs[0],
            row_lower=np.average([program.row_lower for program in programs], axis=0, weights=weights),
            row_upper=np.average([program.row_upper for program in programs], axis=0, weights=weights),
        )

    def infeasible(self) -> InfeasibleError:
        return InfeasibleError(f"no {self.wording.plan} meets the constraints")

    def first_stage(self, scenario: int = 0, program: MatrixLP | None = None) -> FirstStage:
        """The scenario's own first stage, or else `program` on its columns."""
        stages = self.compiled(scenario)
        no_plan = f"no {self.wording.plan} meets {self.wording.first_stage_rules}"
        return FirstStage(stages, program or first_stage_program(stages, self.program(scenario)), no_plan)

    def recourse(self, scenario: int) -> Recourse:
        """The second-stage LP of this scenario, and of any that share its stages."""
        stages = self.compiled(scenario)
        if id(stages) not in self._recourses:
            self._recourses[id(stages)] = Recourse(stages, self.lazy_rows(scenario))
        return self._recourses[id(stages)]

    def share_monitored(self, ranks: Ranks) -> int:
        """Gives every rank all that any monitors, and counts it. All ranks call this together."""
        self.monitored.update(*ranks.all_gather(self.monitored))
        return len(self.monitored)

    def monitored_program(self, scenario: int) -> MatrixLP:
        """`program`, followed by the lazy rows that have mattered so far."""
        program, lazy = self.program(scenario), self.lazy_rows(scenario)
        return program.with_upper_rows(*lazy.monitored()) if lazy else program

    # The hooks. Each default is right for any problem.

    def lazy_rows(self, scenario: int) -> LazyRows | None:
        """The rows that `program` leaves out, if `has_lazy_rows`."""
        return None

    def severity(self) -> Floats:
        """How hard each scenario is, by [scenario, period]. Scenarios of like peak share their cuts."""
        return np.zeros((self.scenarios, 1))

    def profile(self, scenario: int, program: MatrixLP) -> Floats:
        """What `Shortcuts` on the root must know of a scenario that another rank may have compiled."""
        return np.zeros(0)

    def state_columns(self) -> Indices:
        """Second-stage columns that carry a state from period to period, for the master to copy."""
        return np.zeros(0, dtype=np.intp)

    def like_blocks(self) -> tuple[Floats, list[tuple[int, ...]]]:
        """The size of each block of binaries, and the sets of like blocks whose counts are branched on."""
        return np.ones(self.compiled().binaries // self.compiled().periods), []

    def rho(self) -> Floats:
        """Hedging's first penalty on each decision. By default it is in proportion to the decision's cost."""
        cost = np.abs(self.program().cost[: self.compiled().decisions])
        return self.settings.hedging.rho_scale * np.where(cost > 0, cost, 1.0)

    def as_stated(self) -> "Problem":
        """The problem that hedging's subproblems solve. It may be another formulation of this one."""
        return self

    def pyomo_model(self, scenario: int) -> tuple[Any, list[Any]] | None:
        """The scenario's model with its root node, and its decisions, if it has one for mpi-sppy to join."""
        return None


class MatrixProblem(Problem):
    """A program for each scenario, whose `first_stage` leading columns are the decisions."""

    def __init__(
        self, programs: Sequence[MatrixLP], probabilities: Floats, first_stage: int, settings: SolverSettings
    ) -> None:
        super().__init__(probabilities, settings, Clock(settings.time_limit_s))
        self._programs = programs
        self._stages = [plain_stages(program, first_stage) for program in programs]
        kinds = {
            (own.base.shape_digest(), first_stage_program(own, own.base).digest()) for own in self._stages
        }
        self.is_shared = len(kinds) == 1

    def compiled(self, scenario: int = 0) -> Stages:
        return self._stages[0 if self.is_shared else scenario]

    def program(self, scenario: int = 0) -> MatrixLP:
        return self._programs[scenario]
