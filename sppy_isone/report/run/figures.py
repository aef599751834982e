"""A result's figures and its page. They are drawn from its tables, so a saved result gives the same."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure

from sppy_isone.report.canvas import finish
from sppy_isone.report.page import write_page
from sppy_isone.report.run import dispatch_figures, headline, plan_figures
from sppy_isone.report.run.result import Result


@dataclass(frozen=True)
class Plot:
    title: str
    caption: str
    tables: tuple[str, ...]
    """It can be drawn if each of these has rows."""
    make: Callable[[Result], Figure]

    def draw(self, result: Result) -> Figure:
        return finish(self.make(result), self.title, result.summary["stand_in"])


PLOTS = {
    "savings": Plot(
        "Cost against reserve",
        "A dot is a level that was solved. Its line runs to the reserve that the plan really holds.",
        (),
        plan_figures.savings_figure,
    ),
    "commitment": Plot(
        "Commitment",
        "The statuses that are decided the day before, so without any fast-start units.",
        ("commitment",),
        plan_figures.commitment_figure,
    ),
    "dispatch": Plot(
        "Dispatch by fuel",
        "Solid colour above the load is charging, losses or spill.",
        ("totals",),
        dispatch_figures.dispatch_figure,
    ),
    "prices": Plot(
        "Prices",
        "The cost of one more MWh of load, with the statuses fixed. Shed load or spill makes it the penalty.",
        ("totals",),
        dispatch_figures.price_figure,
    ),
    "congestion": Plot(
        "Congested lines",
        "How likely a line is to be at its limit, with different prices at its ends. At most 25 are shown.",
        ("totals", "congestion"),
        dispatch_figures.congestion_figure,
    ),
    "storage": Plot(
        "Stored energy",
        "A line is the mean over the scenarios, and its band is their range.",
        ("stores",),
        dispatch_figures.storage_figure,
    ),
    "convergence": Plot(
        "Convergence",
        "The optimum lies between the two lines. Values over 25% from the final cost are left out.",
        ("progress",),
        plan_figures.convergence_figure,
    ),
}


def available_figures(result: Result) -> dict[str, Plot]:
    applies = {
        "savings": headline.rival(result.summary) is not None,
        "convergence": result.summary["status"] != "evaluated",
    }
    return {
        name: plot
        for name, plot in PLOTS.items()
        if applies.get(name, True) and all(map(result.has_rows, plot.tables))
    }


def write_report(result: Result, folder: Path) -> None:
    summary, plots = result.summary, available_figures(result)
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
        "plots": plots,
        "is_uncongested": result.has_rows("flows") and not result.has_rows("congestion"),
        "tables": [name for name in result.tables if "/" not in name],
    }
    figures = {name: plot.draw(result) for name, plot in plots.items()}
    write_page(folder, "run/page.html", content, figures, alone=True)
