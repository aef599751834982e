"""`--method lshaped`."""

from collections.abc import Sequence

from sppy_isone.runtime.ranks import Ranks
from sppy_isone.solve.incumbent import Incumbent
from sppy_isone.solve.lshaped.groups import group_scenarios
from sppy_isone.solve.lshaped.pool import ScenarioPool
from sppy_isone.solve.lshaped.scenario_summary import ScenarioSummary, summarise_scenarios
from sppy_isone.solve.lshaped.search import Search
from sppy_isone.solve.matrices.day import DayMatrices
from sppy_isone.solve.settings import Settings
from sppy_isone.system.case import Commitment


def open_pool(
    matrices: DayMatrices, settings: Settings, ranks: Ranks
) -> tuple[ScenarioPool, ScenarioSummary]:
    pool = ScenarioPool(matrices, group_scenarios(matrices.day, keep_apart=settings.risk is not None), ranks)
    return pool, summarise_scenarios(pool)


def solve_lshaped(
    matrices: DayMatrices, settings: Settings, ranks: Ranks, incumbent: Incumbent, hints: Sequence[Commitment]
) -> None:
    pool, summary = open_pool(matrices, settings, ranks)
    pool.lead(lambda: Search(pool, summary, settings, incumbent).run(hints))
