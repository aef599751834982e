"""What the master must know of all scenarios, gathered from the ranks that compiled them."""

import hashlib
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from scipy.sparse import vstack

from sppy_isone.errors import InputError
from sppy_isone.solve.lshaped.pool import ScenarioPool
from sppy_isone.solve.matrices.first_stage import first_stage_program
from sppy_isone.solve.matrices.matrix_lp import MatrixLP, sum_by
from sppy_isone.system.case import Floats


@dataclass(frozen=True, eq=False)
class ScenarioSummary:
    first_stages: dict[bytes, tuple[MatrixLP, float]]
    """Each distinct first stage, with its probability. The standard model has one."""
    matrices: frozenset[bytes]
    """One entry if the scenarios differ in right-hand sides alone."""
    demand_mw: Floats
    """The right-hand sides of (14) summed over zones, by [scenario, hour]."""
    row_lower: Floats
    """The loosest in any scenario, like `row_upper`."""
    row_upper: Floats
    least_hourly_usd: Floats
    has_integer_recourse: bool

    def __add__(self, other: "ScenarioSummary") -> "ScenarioSummary":
        first_stages = dict(self.first_stages)
        for key, (program, probability) in other.first_stages.items():
            first_stages[key] = (program, probability + first_stages.get(key, (None, 0.0))[1])
        matrices = self.matrices | other.matrices
        return ScenarioSummary(
            first_stages,
            matrices,
            np.concatenate([self.demand_mw, other.demand_mw]),
            np.minimum(self.row_lower, other.row_lower) if len(matrices) == 1 else self.row_lower,
            np.maximum(self.row_upper, other.row_upper) if len(matrices) == 1 else self.row_upper,
            np.minimum(self.least_hourly_usd, other.least_hourly_usd),
            self.has_integer_recourse or other.has_integer_recourse,
        )

    def first_stage(self) -> MatrixLP:
        """Every scenario's first-stage rows, at their expected cost."""
        programs, probabilities = zip(*self.first_stages.values(), strict=True)
        if len(programs) == 1:
            return programs[0]
        if len({len(program.cost) for program in programs}) > 1:
            raise InputError("the creator gives its scenarios different first-stage variables")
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
        return len({_digest(program.cost, program.offset) for program, _ in self.first_stages.values()}) > 1


def summarise_scenarios(pool: ScenarioPool) -> ScenarioSummary:
    """All ranks call this together."""

    def summarise_owned() -> ScenarioSummary | None:
        total = None
        for scenario in pool.owned:
            own = _summary(pool, scenario, like=total if pool.matrices.is_shared else None)
            total = own if total is None else total + own
        return total

    return reduce(ScenarioSummary.__add__, filter(None, pool.ranks.on_each(summarise_owned)))


def _summary(pool: ScenarioPool, scenario: int, like: ScenarioSummary | None) -> ScenarioSummary:
    day, model, program = pool.matrices.day, pool.matrices.compiled(scenario), pool.matrices.program(scenario)
    balance, probability = model.named_rows["power_balance"], day.scenarios[scenario].probability
    hourly = (
        balance.reshape(-1, day.hours) if len(balance) % day.hours == 0 else balance[:0].reshape(0, day.hours)
    )
    own = {
        "demand_mw": program.row_lower[hourly].sum(axis=0)[None],
        "row_lower": program.row_lower,
        "row_upper": program.row_upper,
    }
    if like is not None:
        first_stages = {key: (first, probability) for key, (first, _) in like.first_stages.items()}
        return replace(like, first_stages=first_stages, **own)
    first, recourse = first_stage_program(model, program), pool.matrices.recourse(scenario)
    second = recourse.second
    cheapest = np.where(second.cost > 0, second.lower, np.where(second.cost < 0, second.upper, 0))
    return ScenarioSummary(
        first_stages={
            _digest(_shape(first), first.offset, first.row_lower, first.row_upper): (first, probability)
        },
        matrices=frozenset(
            [_digest(_shape(replace(program, cost=second.cost, lower=second.lower, upper=second.upper)))]
        ),
        least_hourly_usd=sum_by(recourse.column_hour, second.cost * cheapest, day.hours),
        has_integer_recourse=bool(second.integer.any()),
        **own,
    )


def _shape(program: MatrixLP) -> Floats:
    matrix = program.matrix
    return np.concatenate(
        [matrix.indptr, matrix.indices, matrix.data, program.cost, program.lower, program.upper]
    )


def _digest(*arrays: Floats | float) -> bytes:
    return hashlib.sha1(b"".join(np.asarray(array).tobytes() for array in arrays)).digest()
