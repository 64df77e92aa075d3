"""The report as one HTML file that needs nothing else."""

from functools import partial
from importlib.metadata import version

from jinja2 import Environment, PackageLoader, StrictUndefined

from coldroute.reports.charts import charts_of
from coldroute.reports.columns import figures_of
from coldroute.reports.summary import Summary
from coldroute_schemas.problem import Problem


def report_page(summary: Summary, problem: Problem, source: str) -> str:
    """`source` ends the sentence "The figures come from ..."."""
    templates = Environment(
        loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    templates.filters["figure"] = lambda value, decimals=1: f"{value:z,.{decimals}f}"
    return templates.get_template("report.html").render(
        problem=problem,
        summary=summary,
        source=source,
        figures=partial(figures_of, problem=problem),
        charts=charts_of(summary, problem),
        version=version("coldroute"),
    )
