"""A study's report: one page that needs no other file and no network."""

import base64
import math
from collections.abc import Mapping
from importlib import resources
from typing import Any

import jinja2

from sppy_isone.report.study.canvas import Picture
from sppy_isone.study.savings import ALL_DAYS_MEASURE, PAPER_MEASURE


def render_page(summary: Mapping[str, Any], pictures: Mapping[str, Picture]) -> str:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["cell"] = _cell
    template = resources.files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    # As images, the figures can run no script, and their ids cannot clash.
    images = {
        name: f"data:image/svg+xml;base64,{base64.b64encode(picture.svg).decode()}"
        for name, picture in pictures.items()
    }
    return environment.from_string(template).render(
        summary, images=images, paper_measure=PAPER_MEASURE, all_days_measure=ALL_DAYS_MEASURE
    )


def _cell(value: Any, number_format: str) -> str:
    """An empty format means text."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    return format(value, f"z{number_format}").replace("-", "−") if number_format else str(value)
