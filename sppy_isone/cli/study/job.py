"""The course of `sppy-isone study`: options to a study, then the solves, then the files."""

import argparse
from functools import partial
from pathlib import Path
from typing import Any

from sppy_isone.cli.options import settings_from
from sppy_isone.cli.resumable import ResumableJob
from sppy_isone.cli.study.console import Display, print_result
from sppy_isone.commitment.settings import Settings
from sppy_isone.errors import InputError
from sppy_isone.notices import listing
from sppy_isone.study.api import builtin_cases, load_cases
from sppy_isone.study.checkpoint import Checkpoint
from sppy_isone.study.design import Design, StudyDefinition, make_design, read_definition
from sppy_isone.study.distribution import solve_trials
from sppy_isone.study.experiment_plan import plan_study
from sppy_isone.study.result import tabulate
from sppy_isone.study.steps import Steps
from sppy_isone.study.summary import summarise
from sppy_isone.system.case import Case


class StudyJob(ResumableJob[Steps]):
    command, pieces, checkpoint_name = "study", "solves", "checkpoint.jsonl"

    def __init__(self, args: argparse.Namespace) -> None:
        super().__init__(args)
        definition = self.ranks.on_root(
            lambda: read_definition(args.definition) if args.definition else StudyDefinition()
        )
        options = vars(args) | {"look_ahead_h": args.look_ahead}
        given = {name: options[name] for name in Design.model_fields if options[name] is not None}
        design = make_design(definition.design_values() | given)
        settings = _settings(args, definition, design)
        cases, pools = self.ranks.on_root(lambda: _cases_and_pools(args, definition))
        self._study, self._title = plan_study(cases, pools, design, settings), definition.title

    def work(self, folder: Path) -> Steps:
        study, checkpoint = self._study, Checkpoint(folder / self.checkpoint_name, self._study)
        announce = partial(self.announce, f"Studying {listing(own.case.name for own in study.experiments)}")
        with Display(announce, may_be_live=self.ranks.is_root and not study.settings.verbose) as display:
            return solve_trials(study.trials, study.settings, self.ranks, checkpoint, display.show)

    def write(self, work: Steps, facts: dict[str, Any], folder: Path) -> dict[str, Any]:
        from sppy_isone.report.study.files import write_study  # Only the root needs matplotlib.

        result = tabulate(self._study, work)
        facts = {"title": self._title, **facts, "solve_seconds": sum(step.seconds for step in work)}
        write_study(self._study, result, summary := summarise(self._study, result, facts), folder)
        return summary

    def print_result(self, summary: dict[str, Any]) -> None:
        print_result(summary)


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
