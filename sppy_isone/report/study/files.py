"""Writes a finished study: its tables, figures and page."""

from dataclasses import fields
from pathlib import Path
from typing import Any

from sppy_isone.report.page import write_page, write_table
from sppy_isone.report.study.figures import draw_figures
from sppy_isone.study.experiment_plan import Study
from sppy_isone.study.result import StudyResult
from sppy_isone.study.savings import ALL_DAYS_MEASURE, PAPER_MEASURE

_ALWAYS_WRITTEN = ("costs", "savings", "commitments")


def write_study(study: Study, result: StudyResult, summary: dict[str, Any], folder: Path) -> None:
    for name in (field.name for field in fields(result)):
        frame = getattr(result, name)
        if name in _ALWAYS_WRITTEN or not frame.empty:
            write_table(folder / (f"{name}.csv.gz" if name == "commitments" else f"{name}.csv"), frame)
    content = summary | {"paper_measure": PAPER_MEASURE, "all_days_measure": ALL_DAYS_MEASURE}
    write_page(folder, "study/page.html", content, draw_figures(study, result))
