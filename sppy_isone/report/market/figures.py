"""The pictures of a simulation, written as one set."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from sppy_isone.market.day import MarketDay
from sppy_isone.report.market.hours import (
    commitment_figure,
    dispatch_figure,
    loading_figure,
    price_figure,
    storage_figure,
)
from sppy_isone.report.market.learning import learning_figure, markup_history
from sppy_isone.report.style import write_png

DAYS_SHOWN = 7
"""The hourly pictures show the last days of a longer run."""


def market_figures(days: Sequence[MarketDay]) -> dict[str, Figure]:
    shown = days[-DAYS_SHOWN:]
    figures = {
        "dispatch": dispatch_figure(shown),
        "prices": price_figure(shown),
    }
    if days[0].case.generators:
        figures["commitment"] = commitment_figure(shown)
    if days[0].case.lines:
        figures["lines"] = loading_figure(shown)
    if days[0].case.stores:
        figures["stores"] = storage_figure(shown)
    if not (history := markup_history(days)).empty:
        figures["learning"] = learning_figure(history, days[0].case)
    return figures


def write_figures(days: Sequence[MarketDay], folder: Path) -> None:
    for name, figure in market_figures(days).items():
        write_png(folder / f"{name}.png", figure)
