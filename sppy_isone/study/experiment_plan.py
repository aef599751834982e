"""Turns cases and a design into trials. Whatever can be refused is refused here, before any solve."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np

from sppy_isone.commitment.commit import require_usable
from sppy_isone.commitment.settings import Settings
from sppy_isone.errors import InputError
from sppy_isone.study.design import Design
from sppy_isone.study.folds import Fold, make_folds
from sppy_isone.study.trials import Comparison, Trial
from sppy_isone.system.case import Case, Scenario
from sppy_isone.twostage.settings import Risk


@dataclass(frozen=True, eq=False)
class ExperimentPlan:
    """One case's trials, by the question that they answer. Each held-out tuple has an entry a fold."""

    case: Case
    pool: Case | None
    paper: Comparison
    two_stage: Trial
    """The stochastic plan for day 1 as real time runs it. It is the paper's, if that is the same problem."""
    expected_value: Trial
    perfect_information: tuple[Trial, ...]
    """One for each scenario that can happen, in order."""
    frontier: dict[float, Trial]
    held_out: tuple[Comparison, ...]
    held_out_by_keep: dict[int, tuple[Trial, ...]]
    held_out_frontier: dict[float, tuple[Trial, ...]]
    candidate: Trial | None
    """The case's own plan on the whole pool, whose optimality gap the batches estimate."""
    batches: tuple[Trial, ...]

    @property
    def days(self) -> int:
        return self.paper.stochastic.days

    @property
    def scored_day(self) -> int:
        """The day of (33): the second, where there is one."""
        return min(self.days, 2)

    @property
    def trials(self) -> list[Trial]:
        groups: list[Sequence[Trial]] = [
            self.paper,
            *self.held_out,
            (self.two_stage, self.expected_value, *self.perfect_information, *self.frontier.values()),
            *self.held_out_by_keep.values(),
            *self.held_out_frontier.values(),
            (self.candidate, *self.batches) if self.candidate else (),
        ]
        return list(dict.fromkeys(trial for group in groups for trial in group if trial.reserves_mw))


@dataclass(frozen=True, eq=False)
class Study:
    experiments: tuple[ExperimentPlan, ...]
    design: Design
    settings: Settings

    @property
    def trials(self) -> list[Trial]:
        return [trial for experiment in self.experiments for trial in experiment.trials]


def plan_study(cases: Sequence[Case], pools: Sequence[Case], design: Design, settings: Settings) -> Study:
    _require_consistent(cases, pools, design)
    # A solver's path depends on its threads, and their default on the number of ranks.
    settings = replace(settings, gap=settings.target_gap, threads=settings.threads or 1)
    require_usable(settings)
    pairs = zip_longest(cases, pools)
    return Study(tuple(_experiment(*pair, design, settings.risk) for pair in pairs), design, settings)


def _require_consistent(cases: Sequence[Case], pools: Sequence[Case], design: Design) -> None:
    if not cases:
        raise InputError("a study needs at least one case")
    name, count = Counter(case.name for case in cases).most_common(1)[0]
    if count > 1:
        raise InputError(
            f"{count} cases are named {name!r}, so their rows could not be told apart; "
            "give each case once, with its own name in case.toml"
        )
    if pools and len(pools) != len(cases):
        raise InputError(f"there are {len(cases)} case(s) and {len(pools)} pool(s); give one for each case")
    for key in ("keep", "gap_batches"):
        if getattr(design, key) and not pools:
            raise InputError(f"{key} needs a pool of scenarios for each case, such as wind20-all for wind20")
    if design.gap_batches == 1:
        raise InputError("gap_batches is 1, but an interval needs 2 or more")
    for case in cases:
        if (design.days or 0) > case.days:
            raise InputError(f"days is {design.days}, but case {case.name!r} has only {case.days}")
        if pools and design.block_days < (design.days or case.days):
            raise InputError(
                f"block_days is {design.block_days}, but the windows of case {case.name!r} last "
                f"{design.days or case.days} days and overlap; a block must be at least as long"
            )


def _experiment(case: Case, pool: Case | None, design: Design, risk: Risk | None) -> ExperimentPlan:
    if pool:
        # A creator knows each scenario by one number, in sample and out of it.
        others = (replace(s, probability=0.0) for s in pool.scenarios if s.name not in case.rows("scenarios"))
        case = replace(case, _peers=(*case.scenarios, *others))
    days = design.days or case.days
    ahead_h = min(design.look_ahead_h, (case.days - 1) * case.hours_per_day)

    def compare(name: str, planned: Case, truths: tuple[Scenario, ...]) -> Comparison:
        return Comparison(
            Trial(name, planned, "stochastic", truths, days=days, risk=risk, look_ahead_h=ahead_h),
            Trial(name, planned, "deterministic", truths, design.reserves_mw, days, look_ahead_h=ahead_h),
        )

    paper = compare("in sample", case, case.scenarios)
    folds = make_folds(case, pool, design) if pool else []
    held_out = tuple(compare(fold.name, fold.case, fold.truths) for fold in folds)
    weights, level = design.frontier_weights, design.cvar_level
    sampled = pool if design.gap_batches else None
    # A bound can be set against a real-time cost only if both are of one problem. So the measures that do so
    # plan day 1 as real time runs it: with no look-ahead, and with reserve that may be spent.
    operated = case.in_real_time()
    two_stage = paper.stochastic
    if ahead_h or case.holds_reserve_before_load:
        two_stage = Trial("day 1 alone", operated, "stochastic", case.scenarios, risk=risk)
    return ExperimentPlan(
        case=case,
        pool=pool,
        paper=paper,
        two_stage=two_stage,
        expected_value=Trial("expected value", operated, "deterministic", case.scenarios),
        perfect_information=tuple(
            Trial(f"perfect information on {scenario.name}", operated.only(scenario), "deterministic")
            for scenario in case.scenarios
            if scenario.probability > 0
        ),
        frontier={weight: _with_weight(paper.stochastic, weight, level) for weight in weights},
        held_out=held_out,
        held_out_by_keep={
            count: tuple(_with_keep(c.stochastic, f, count) for c, f in zip(held_out, folds, strict=True))
            for count in design.keep
        },
        held_out_frontier={
            weight: tuple(_with_weight(comparison.stochastic, weight, level) for comparison in held_out)
            for weight in (weights if pool else ())
        },
        candidate=Trial("whole pool", operated, "stochastic", sampled.scenarios, risk=risk)
        if sampled
        else None,
        batches=_batches(operated, sampled, design) if sampled else (),
    )


def _with_weight(trial: Trial, weight: float, level: float) -> Trial:
    risk = Risk(weight=weight, level=level) if weight else None
    if risk == trial.risk and not trial.look_ahead_h:
        return trial
    return replace(trial, name=f"{trial.name}, CVaR weight {weight}", days=1, risk=risk, look_ahead_h=0)


def _with_keep(trial: Trial, fold: Fold, count: int) -> Trial:
    if fold.cases_by_keep[count] is trial.case and not trial.look_ahead_h:
        return trial
    return replace(
        trial, name=f"{trial.name}, {count} kept", days=1, case=fold.cases_by_keep[count], look_ahead_h=0
    )


def _batches(case: Case, pool: Case, design: Design) -> tuple[Trial, ...]:
    """Independent samples from the pool, with replacement. A scenario drawn twice has twice the weight."""
    size, probabilities = design.gap_batch_size, pool.probabilities / pool.probabilities.sum()
    batches = []
    for counts in np.random.default_rng(design.seed).multinomial(size, probabilities, design.gap_batches):
        drawn = (replace(pool.scenarios[i], probability=float(counts[i] / size)) for i in counts.nonzero()[0])
        batches.append(replace(case, scenarios=tuple(drawn)))
    return tuple(Trial(f"batch {number}", batch, "stochastic") for number, batch in enumerate(batches, 1))


def case_parts(study: Study) -> dict[str, object]:
    """The cases and pools that a checkpoint depends on, by the names that a message gives them."""
    parts: dict[str, object] = {}
    for experiment in study.experiments:
        parts[f"the case {experiment.case.name!r}"] = replace(experiment.case, history=None)
        if experiment.pool:
            parts[f"the pool of {experiment.case.name!r}"] = experiment.pool.scenarios
    return parts
