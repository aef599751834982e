"""The course of `sppy-isone study`: options to a study, then the solves, then the files."""

import argparse
import time
from pathlib import Path

from sppy_isone.cli.job import output_folder, require_resumable, saying_how_to_resume
from sppy_isone.cli.options import settings_from
from sppy_isone.cli.study.console import print_result, progress_display
from sppy_isone.errors import InputError
from sppy_isone.runtime.ranks import Ranks, world
from sppy_isone.solve.settings import Settings
from sppy_isone.study.api import builtin_cases, load_cases
from sppy_isone.study.checkpoint import FILE_NAME, Checkpoint
from sppy_isone.study.design import Design, StudyDefinition, make_design, read_definition
from sppy_isone.study.distribution import solve_trials
from sppy_isone.study.experiment_plan import Study, plan_study
from sppy_isone.study.result import tabulate
from sppy_isone.study.steps import Steps
from sppy_isone.study.summary import JobRecord, summarise
from sppy_isone.system.case import Case


def run_job(args: argparse.Namespace) -> None:
    started, ranks = time.monotonic(), world()
    definition = ranks.on_root(
        lambda: read_definition(args.definition) if args.definition else StudyDefinition()
    )
    given = {name: value for name in Design.model_fields if (value := getattr(args, name)) is not None}
    design = make_design(definition.design_values() | given)
    settings = _settings(args, definition, design)
    study = plan_study(*ranks.on_root(lambda: _cases_and_pools(args, definition)), design, settings)

    def finish(folder: Path, steps: Steps) -> None:
        from sppy_isone.report.study.files import write_study  # Only the root needs matplotlib.

        result = tabulate(study, steps)
        job = JobRecord(
            definition.title, ranks.size, time.monotonic() - started, sum(s.seconds for s in steps)
        )
        summary = summarise(study, result, job)
        write_study(study, result, summary, folder)
        summaries.append(summary)

    summaries: list[dict] = []
    with output_folder(args, "study", ranks, resume=True) as folder:
        ranks.on_root(lambda: require_resumable(folder, args.out, "study", FILE_NAME))
        steps = _solved(study, folder, args, ranks)
        ranks.on_root(lambda: finish(folder, steps))
    if ranks.is_root:
        print_result(summaries[0], args.out)


def _settings(args: argparse.Namespace, definition: StudyDefinition, design: Design) -> Settings:
    defined = {
        "method": definition.chosen_method,
        "gap": definition.gap,
        "time_limit": definition.time_limit_s,
        "cvar_weight": definition.cvar_weight,
        "cvar_level": design.cvar_level,
    }
    options = vars(args) | {name: value for name, value in defined.items() if getattr(args, name) is None}
    options["cvar_weight"] = options["cvar_weight"] or None
    return settings_from(argparse.Namespace(**options))


def _cases_and_pools(args: argparse.Namespace, definition: StudyDefinition) -> tuple[list[Case], list[Case]]:
    if args.data and not (definition.cases or definition.pools):
        raise InputError("--data says where a definition's cases are, and none is named; use --case DIR")

    def defined(key: str) -> list[Path]:
        folders = [Path(args.data or "", name) for name in getattr(definition, key)]
        for folder in folders:
            if not folder.exists():
                raise InputError(
                    f"{args.definition}, key {key}: there is no folder {folder}; "
                    "make the cases with 'sppy-isone build', and name its output folder with --data"
                )
        return folders

    cases = load_cases(args.case or defined("cases")) or builtin_cases(definition.builtin_percent)
    return cases, load_cases(args.pool or defined("pools"))


def _solved(study: Study, folder: Path, args: argparse.Namespace, ranks: Ranks) -> Steps:
    checkpoint = Checkpoint(folder / FILE_NAME, study)
    with saying_how_to_resume(args, "solves"), progress_display(study, ranks, args.out) as listener:
        return solve_trials(study.trials, study.settings, ranks, checkpoint, listener)
