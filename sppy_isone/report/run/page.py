"""`report.html` of `run` and `evaluate`."""

from sppy_isone.report.page import render_page
from sppy_isone.report.pictures import svg_of
from sppy_isone.report.run import headline
from sppy_isone.report.run.figures import available_figures
from sppy_isone.report.run.result import Result


def result_page(result: Result) -> str:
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
    return render_page(
        "run/page.html", content, {name: svg_of(plot.draw(result)) for name, plot in plots.items()}
    )
