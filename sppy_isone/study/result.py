"""A finished study, as data frames."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import pandas as pd

from sppy_isone.study import savings
from sppy_isone.study.experiment_plan import ExperimentPlan, Study
from sppy_isone.study.findings import finding_rows
from sppy_isone.study.optimality import optimality_row
from sppy_isone.study.records import Row, commitment_table, cost_rows, solve_rows, table
from sppy_isone.study.steps import Steps
from sppy_isone.study.trials import Comparison
from sppy_isone.study.values import value_row
from sppy_isone.study.variants import frontier_rows, keep_rows


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class StudyResult:
    """Each frame is the table of that name in docs/study.md. One that was not asked for is empty."""

    costs: pd.DataFrame
    savings: pd.DataFrame
    commitments: pd.DataFrame
    findings: pd.DataFrame
    information: pd.DataFrame
    solves: pd.DataFrame
    held_out_costs: pd.DataFrame
    held_out_savings: pd.DataFrame
    scenarios_kept: pd.DataFrame
    frontier: pd.DataFrame
    optimality_gap: pd.DataFrame

    def __repr__(self) -> str:
        sizes = (f"{field.name}: {len(getattr(self, field.name))} rows" for field in fields(self))
        return f"StudyResult({', '.join(sizes)})"


def tabulate(study: Study, steps: Steps) -> StudyResult:
    experiments, design = study.experiments, study.design
    costs, saved = _compared(study, steps, [(e, [e.paper]) for e in experiments])
    held_out_costs, held_out_saved = _compared(study, steps, [(e, e.held_out) for e in experiments if e.pool])
    in_sample, held_out = table(saved, savings.COLUMNS), table(held_out_saved, savings.HELD_OUT_COLUMNS)
    solves = table(row for trial in study.trials for row in solve_rows(trial, steps))
    frames = {
        "costs": table(costs),
        "savings": in_sample,
        "commitments": commitment_table((trial for e in experiments for trial in e.paper), steps),
        "findings": table(finding_rows(study, in_sample, held_out, solves)),
        "information": table(value_row(e, steps) for e in experiments),
        "solves": solves,
        "held_out_costs": table(held_out_costs),
        "held_out_savings": held_out,
        "scenarios_kept": table(row for e in experiments for row in keep_rows(e, steps, design)),
        "frontier": table(row for e in experiments for row in frontier_rows(e, steps, design)),
        "optimality_gap": table(
            optimality_row(e, e.candidate, steps, design) for e in experiments if e.candidate
        ),
    }
    stand_ins = [experiment.case.name for experiment in experiments if experiment.case.stand_in]
    for frame in frames.values():
        if stand_ins and not frame.empty:
            frame["stand_in"] = frame["case"].isin(stand_ins) if "case" in frame else True
    return StudyResult(**frames)


def _compared(
    study: Study, steps: Steps, groups: Sequence[tuple[ExperimentPlan, Sequence[Comparison]]]
) -> tuple[list[Row], list[Row]]:
    """The rows of costs and of savings. Each group's comparisons are pooled."""
    costs: list[Row] = []
    saved: list[Row] = []
    for experiment, comparisons in groups:
        rows = [row for c in comparisons for trial in c for row in cost_rows(trial, steps)]
        truths = [truth for comparison in comparisons for truth in comparison.stochastic.truths]
        costs += rows
        saved += savings.saving_rows(experiment, truths, table(rows), study.design)
    return costs, saved
