"""A report: one page that needs no other file and no network, and the tables that go with it."""

import base64
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from matplotlib.figure import Figure

from sppy_isone.outputs.writing import write_bytes, write_csv, write_text
from sppy_isone.report.canvas import image_of, write_pngs


def write_page(
    folder: Path,
    template: str,
    content: Mapping[str, Any],
    figures: Mapping[str, Figure],
    alone: bool = False,
) -> None:
    """Writes report.html and, unless it is to stand `alone`, each figure in figures/ as PNG and SVG.

    `template` is a path in this package. It extends frame.html, which needs `title` and `stand_in`.
    """
    svgs = {name: image_of(figure, "svg") for name, figure in figures.items()}
    if not alone:
        write_pngs(figures, folder / "figures")
        for name, svg in svgs.items():
            write_bytes(folder / "figures" / f"{name}.svg", svg)
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["cell"] = _cell
    # As images, the figures can run no script, and their ids cannot clash.
    images = {
        name: f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}" for name, svg in svgs.items()
    }
    write_text(folder / "report.html", environment.get_template(template).render(content, images=images))


def write_table(path: Path, frame: pd.DataFrame) -> None:
    write_csv(path, list(frame.columns), table_rows(frame))


def table_rows(frame: pd.DataFrame) -> Iterator[tuple[Any, ...]]:
    """Returns the rows as plain Python values, with None for an empty cell."""
    columns = (frame[name].astype(object).where(frame[name].notna(), None).tolist() for name in frame)
    return zip(*columns, strict=True)


def _cell(value: Any, number_format: str) -> str:
    """An empty format means text."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    return format(value, f"z{number_format}").replace("-", "−") if number_format else str(value)
