"""A result's figures and its page. They are drawn from its tables, so a saved result gives the same."""

from pathlib import Path

from matplotlib.figure import Figure

from sppy_isone.errors import InputError
from sppy_isone.notices import listing
from sppy_isone.report.canvas import finish
from sppy_isone.report.page import write_page
from sppy_isone.report.run import dispatch_figures, headline, plan_figures
from sppy_isone.report.run.result import Result

_FIGURES = {
    "savings": ("Cost against reserve", plan_figures.savings_figure, []),
    "commitment": ("Commitment", plan_figures.commitment_figure, ["commitment"]),
    "dispatch": ("Dispatch by fuel", dispatch_figures.dispatch_figure, ["totals"]),
    "prices": ("Prices", dispatch_figures.price_figure, ["totals"]),
    "congestion": ("Congested lines", dispatch_figures.congestion_figure, ["totals", "congestion"]),
    "storage": ("Stored energy", dispatch_figures.storage_figure, ["stores"]),
    "convergence": ("Convergence", plan_figures.convergence_figure, ["progress"]),
}
"""Each figure's title, its function, and the tables that must have rows for it."""


def draw_figure(result: Result, name: str) -> Figure:
    if name not in (names := _available(result)):
        raise InputError(f"this result has no figure {name!r}; it has {listing(names)}")
    title, draw, _ = _FIGURES[name]
    return finish(draw(result), title, result.summary["stand_in"])


def _available(result: Result) -> list[str]:
    applies = {
        "savings": headline.rival(result.summary) is not None,
        "convergence": result.summary["status"] != "evaluated",
    }
    return [
        name
        for name, (_, _, tables) in _FIGURES.items()
        if applies.get(name, True) and all(map(result.has_rows, tables))
    ]


def write_report(result: Result, folder: Path) -> None:
    summary = result.summary
    is_given = summary["status"] == "evaluated"
    header, rows = headline.plan_table(summary)
    content = {
        "title": f"{'A given commitment' if is_given else 'The plan for one day'}: {summary['case']}",
        "stand_in": summary["stand_in"],
        "summary": summary,
        "is_given": is_given,
        "headline": headline.headline(summary),
        "cautions": headline.cautions(summary),
        "notes": [*headline.notes(summary), *summary.get("notes", ())],
        "header": header,
        "rows": rows,
        "is_uncongested": result.has_rows("flows") and not result.has_rows("congestion"),
        "tables": [name for name in result.tables if "/" not in name],
    }
    figures = {name: draw_figure(result, name) for name in _available(result)}
    write_page(folder, "run/page.html", content, figures, alone=True)
