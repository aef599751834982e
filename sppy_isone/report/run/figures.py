"""Every figure of a result. Each is drawn from the result's tables, so a saved result gives the same."""

from collections.abc import Callable
from dataclasses import dataclass

from matplotlib.figure import Figure

from sppy_isone.report.run import dispatch_figures, plan_figures
from sppy_isone.report.run.headline import rival
from sppy_isone.report.run.result import Result


@dataclass(frozen=True)
class Plot:
    title: str
    caption: str
    tables: tuple[str, ...]
    """It can be drawn if each of these has rows."""
    make: Callable[[Result], Figure]

    def draw(self, result: Result) -> Figure:
        figure = self.make(result)
        if result.summary["stand_in"]:
            figure.suptitle(
                "A stand-in system, not real data", x=0.99, ha="right", fontsize=8, style="italic"
            )
        return figure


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
        "savings": rival(result.summary) is not None,
        "convergence": result.summary["status"] != "evaluated",
    }
    return {
        name: plot
        for name, plot in PLOTS.items()
        if applies.get(name, True) and all(map(result.has_rows, plot.tables))
    }
