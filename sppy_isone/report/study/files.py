"""Writes a finished study: its tables, figures, page and summary."""

from dataclasses import fields
from pathlib import Path
from typing import Any

import pandas as pd

from sppy_isone.outputs.writing import write_bytes, write_csv, write_json, write_text
from sppy_isone.report.study.figures import draw_figures
from sppy_isone.report.study.page import render_page
from sppy_isone.study.experiment_plan import Study
from sppy_isone.study.result import StudyResult
from sppy_isone.study.summary import SUMMARY_FILE

_ALWAYS_WRITTEN = ("costs", "savings", "commitments")


def write_study(study: Study, result: StudyResult, summary: dict[str, Any], folder: Path) -> None:
    for name in (field.name for field in fields(result)):
        frame = getattr(result, name)
        if name in _ALWAYS_WRITTEN or not frame.empty:
            _write_table(folder / (f"{name}.csv.gz" if name == "commitments" else f"{name}.csv"), frame)
    pictures = draw_figures(study, result)
    for name, picture in pictures.items():
        write_bytes(folder / "figures" / f"{name}.png", picture.png)
        write_bytes(folder / "figures" / f"{name}.svg", picture.svg)
    write_text(folder / "report.html", render_page(summary, pictures))
    write_json(folder / SUMMARY_FILE, summary)


def _write_table(path: Path, frame: pd.DataFrame) -> None:
    columns = (frame[name].astype(object).where(frame[name].notna(), None).tolist() for name in frame)
    write_csv(path, list(frame.columns), zip(*columns, strict=True))
