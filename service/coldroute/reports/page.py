"""The report as one HTML file that needs nothing else."""

from collections.abc import Sequence
from functools import partial
from importlib.metadata import version

from jinja2 import Environment, PackageLoader, StrictUndefined

from coldroute.reports.charts import charts_of
from coldroute.reports.columns import figures_of, intensity_of
from coldroute.reports.refrigerant import Leak
from coldroute.reports.sources import History
from coldroute.reports.summary import Summary
from coldroute.reports.temperatures import ColdChain


def report_page(summary: Summary, history: History, cold_chain: ColdChain, leaks: Sequence[Leak]) -> str:
    problem = history.problem
    return rendered(
        "report.html",
        problem=problem,
        summary=summary,
        source=history.source,
        unheard=[(end.date, each) for end in history.ends for each in end.unheard],
        undelivered=[entry for end in history.ends for entry in end.undelivered],
        figures=partial(figures_of, problem=problem),
        intensity=intensity_of,
        charts=charts_of(summary, problem),
        cold_chain=cold_chain,
        leaks=leaks,
    )


def rendered(template: str, **content: object) -> str:
    templates = Environment(
        loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    templates.filters["figure"] = lambda value, decimals=1: "" if value is None else f"{value:z,.{decimals}f}"
    return templates.get_template(template).render(content, version=version("coldroute"))
