"""The report as one HTML file that needs nothing else."""

from functools import partial
from importlib.metadata import version

from jinja2 import Environment, PackageLoader, StrictUndefined

from coldroute.reports.charts import charts_of
from coldroute.reports.columns import figures_of
from coldroute.reports.sources import History
from coldroute.reports.summary import Summary


def report_page(summary: Summary, history: History) -> str:
    problem = history.problem
    templates = Environment(
        loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    templates.filters["figure"] = lambda value, decimals=1: f"{value:z,.{decimals}f}"
    return templates.get_template("report.html").render(
        problem=problem,
        summary=summary,
        source=history.source,
        unheard=[(end.date, each) for end in history.ends for each in end.unheard],
        undelivered=[entry for end in history.ends for entry in end.undelivered],
        figures=partial(figures_of, problem=problem),
        charts=charts_of(summary, problem),
        version=version("coldroute"),
    )
