"""A study in one call, for scripts and notebooks."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Literal, TypeAlias

from sppy_isone.casefiles.folder import checked_case
from sppy_isone.commitment.settings import Settings
from sppy_isone.runtime.ranks import world
from sppy_isone.study.checkpoint import Checkpoint
from sppy_isone.study.design import PAPER_GAP, PAPER_RESERVES_MW, Design, make_design
from sppy_isone.study.distribution import solve_trials
from sppy_isone.study.experiment_plan import plan_study
from sppy_isone.study.result import StudyResult, tabulate
from sppy_isone.system.case import Case
from sppy_isone.tables.decoding import FilePath
from sppy_isone.twostage.settings import FASTEST_METHOD, Risk

Cases: TypeAlias = Case | FilePath | Iterable[Case | FilePath]


def run_study(
    cases: Cases | None = None,
    *,
    reserves_mw: Iterable[int] = PAPER_RESERVES_MW,
    days: int | None = None,
    look_ahead_h: int = 0,
    method: str = FASTEST_METHOD,
    gap: float = PAPER_GAP,
    time_limit_s: float | None = None,
    cvar_weight: float | None = None,
    cvar_level: float = 0.9,
    frontier_weights: Iterable[float] = (),
    pools: Cases = (),
    hold_out: Literal["year", "unseen"] = "year",
    keep: Iterable[int] = (),
    block_days: int = 6,
    confidence: float = 0.95,
    gap_batches: int = 0,
    gap_batch_size: int = 30,
    seed: int = 0,
    checkpoint: FilePath | None = None,
) -> StudyResult:
    """Runs the paper's study on cases or case folders, by default the three built-in stand-ins.

    The options are the keys of a study definition: see docs/study.md. Nothing is printed or written,
    except that finished solves are kept in the file `checkpoint`, from which an equal call resumes.
    Under `mpiexec`, every rank must make the call; they share the work, and each gets the result.
    """
    design = make_design({name: value for name, value in locals().items() if name in Design.model_fields})
    risk = Risk(weight=cvar_weight, level=design.cvar_level) if cvar_weight else None
    settings = Settings(method=method, gap=gap, time_limit_s=time_limit_s, risk=risk)
    ranks = world()
    loaded = ranks.on_root(
        lambda: (builtin_cases() if cases is None else load_cases(cases), load_cases(pools))
    )
    study = plan_study(*loaded, design, settings)
    saved = None if checkpoint is None else Checkpoint(Path(checkpoint), study)
    return tabulate(study, solve_trials(study.trials, study.settings, ranks, saved))


def load_cases(sources: Cases) -> list[Case]:
    listed = [sources] if isinstance(sources, Case | str | os.PathLike) else sources
    return [checked_case(source).in_whole_days() for source in listed]


def builtin_cases(penetrations_percent: Iterable[float] = ()) -> list[Case]:
    """The built-in system at these penetrations, or else at the paper's three."""
    # The wind model is slow to import, and a study of case folders does without it.
    from sppy_isone.sources.builtin import PENETRATIONS_PERCENT, builtin_case

    return [builtin_case(percent) for percent in tuple(penetrations_percent) or PENETRATIONS_PERCENT]
