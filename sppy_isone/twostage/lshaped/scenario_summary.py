"""What the master must know of all scenarios, gathered from the ranks that compiled them."""

from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np
from scipy.sparse import vstack

from sppy_isone.errors import InputError
from sppy_isone.twostage.arrays import Floats
from sppy_isone.twostage.lshaped.pool import ScenarioPool
from sppy_isone.twostage.matrices.first_stage import first_stage_program
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP, digest, sum_by


@dataclass(frozen=True, eq=False)
class ScenarioSummary:
    first_stages: dict[bytes, tuple[MatrixLP, float]]
    """Each distinct first stage, with its probability. Shared stages have one."""
    matrices: frozenset[bytes]
    """One entry if the scenarios differ in right-hand sides alone."""
    profiles: Floats
    """Each scenario's `Problem.profile`."""
    row_lower: Floats
    """The loosest in any scenario, like `row_upper`."""
    row_upper: Floats
    least_period_costs: Floats
    has_integer_recourse: bool

    def __add__(self, other: "ScenarioSummary") -> "ScenarioSummary":
        first_stages = dict(self.first_stages)
        for key, (program, probability) in other.first_stages.items():
            first_stages[key] = (program, probability + first_stages.get(key, (None, 0.0))[1])
        matrices = self.matrices | other.matrices
        return ScenarioSummary(
            first_stages,
            matrices,
            np.concatenate([self.profiles, other.profiles]),
            np.minimum(self.row_lower, other.row_lower) if len(matrices) == 1 else self.row_lower,
            np.maximum(self.row_upper, other.row_upper) if len(matrices) == 1 else self.row_upper,
            np.minimum(self.least_period_costs, other.least_period_costs),
            self.has_integer_recourse or other.has_integer_recourse,
        )

    def first_stage(self) -> MatrixLP:
        """Every scenario's first-stage rows, at their expected cost."""
        programs, probabilities = zip(*self.first_stages.values(), strict=True)
        if len(programs) == 1:
            return programs[0]
        if len({len(program.cost) for program in programs}) > 1:
            raise InputError("the model gives its scenarios different first-stage variables")
        return replace(
            programs[0],
            matrix=vstack([program.matrix for program in programs], format="csr"),
            cost=np.average([program.cost for program in programs], axis=0, weights=probabilities),
            offset=np.average([program.offset for program in programs], weights=probabilities),
            lower=np.max([program.lower for program in programs], axis=0),
            upper=np.min([program.upper for program in programs], axis=0),
            row_lower=np.concatenate([program.row_lower for program in programs]),
            row_upper=np.concatenate([program.row_upper for program in programs]),
        )

    @property
    def first_stage_costs_differ(self) -> bool:
        return len({digest(program.cost, program.offset) for program, _ in self.first_stages.values()}) > 1


def summarise_scenarios(pool: ScenarioPool) -> ScenarioSummary:
    """All ranks call this together."""

    def summarise_owned() -> ScenarioSummary | None:
        total = None
        for scenario in pool.owned:
            own = _summary(pool, scenario, like=total if pool.problem.is_shared else None)
            total = own if total is None else total + own
        return total

    return reduce(ScenarioSummary.__add__, filter(None, pool.ranks.on_each(summarise_owned)))


def _summary(pool: ScenarioPool, scenario: int, like: ScenarioSummary | None) -> ScenarioSummary:
    problem, program = pool.problem, pool.problem.program(scenario)
    stages, probability = problem.compiled(scenario), problem.probabilities[scenario]
    own: dict[str, Any] = {
        "profiles": problem.profile(scenario, program)[None],
        "row_lower": program.row_lower,
        "row_upper": program.row_upper,
    }
    if like is not None:
        first_stages = {key: (first, probability) for key, (first, _) in like.first_stages.items()}
        return replace(like, first_stages=first_stages, **own)
    first, recourse = first_stage_program(stages, program), problem.recourse(scenario)
    second = recourse.second
    cheapest = np.where(second.cost > 0, second.lower, np.where(second.cost < 0, second.upper, 0))
    return ScenarioSummary(
        first_stages={first.digest(): (first, probability)},
        matrices=frozenset([replace(second, matrix=program.matrix).shape_digest()]),
        least_period_costs=sum_by(recourse.column_period, second.cost * cheapest, stages.periods),
        has_integer_recourse=stages.recourse_integers > 0,
        **own,
    )
