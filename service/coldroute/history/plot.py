"""What was found, as a picture."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from coldroute.history.learning import Findings
from coldroute.history.summary import Summary
from coldroute.history.validation import Times
from coldroute_schemas.service_day import ServiceDay
from coldroute_solver.morning import slowdown_of

_MOST_LEGS_DRAWN = 3000
_SHORTEST_LEG_DRAWN = 3 * 60.0
_OURS, _FILED = "tab:blue", "dimgrey"


def write_plot(findings: Findings, summary: Summary, path: Path) -> None:
    """A panel for each thing that the days say something of."""
    panels: list[Callable[[Axes], None]] = []
    if (times := findings.times) and times.samples.road.any():
        panels.append(partial(_draw_driving, findings, times))
    panels += [partial(_draw_doors, summary)] * bool(summary.doors) + [partial(_draw_orders, summary)] * bool(
        summary.orders
    )
    with rc_context({"text.parse_math": False}):
        figure = Figure(figsize=(10, 0.6 + 3.2 * max(1, len(panels))), layout="constrained")
        figure.suptitle(
            f"{summary.fleet}: {len(summary.days)} days before {summary.date}",
            x=0.01,
            ha="left",
            weight="bold",
        )
        for number, draw in enumerate(panels, 1):
            draw(axes := figure.add_subplot(len(panels), 1, number))
            axes.spines[["top", "right"]].set_visible(False)
        if not panels:
            figure.text(0.5, 0.5, "Nothing has been learnt yet.", ha="center")
        figure.savefig(path, dpi=120)


def _draw_driving(findings: Findings, times: Times, axes: Axes) -> None:
    hours = ServiceDay(findings.problem, findings.date)
    legs = times.samples.where(times.samples.road >= _SHORTEST_LEG_DRAWN)
    driven, every = legs.seconds - legs.expected(times.timing).service, 1 + len(legs) // _MOST_LEGS_DRAWN
    middles, ratios = (legs.begins + driven / 2)[::every] / 3600, (driven / legs.road)[::every]
    axes.plot(middles, ratios, ".", color=_OURS, alpha=0.15, markersize=4, label="a leg")
    filed, instants = slowdown_of(findings.problem, hours), np.arange(hours.opens, hours.closes + 1, 300)
    learnt = times.timing.slowdown(filed, hours)
    for slowdown, label, colour in (
        (filed, "fleet file", _FILED),
        (learnt, f"learnt, for a {findings.date:%A}", "navy"),
    ):
        factors = [slowdown.factor_at(at) for at in instants]
        axes.step(
            (instants - hours.midnight) / 3600, factors, where="post", color=colour, linewidth=2, label=label
        )
    axes.xaxis.set_major_locator(MaxNLocator(14, integer=True))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda hour, _: f"{int(hour) % 24:02}:00"))
    axes.set(ylabel="times that on free roads", ylim=(0, 1.8 * max(factors)))
    axes.set_title("Driving time", loc="left")
    axes.legend(frameon=False, ncols=3, loc="lower right")


def _draw_doors(summary: Summary, axes: Axes) -> None:
    more = np.array([door.minutes - door.stated_minutes for door in summary.doors])
    width = np.ceil(np.ptp(more) / 20 + 1e-9) / 2  # Whole tenths, as the minutes are rounded to those.
    axes.hist(more, np.arange(more.min() - 0.05, more.max() + width, width).tolist(), color=_OURS)
    axes.axvline(0, color=_FILED, linewidth=2)
    axes.set(xlabel="minutes more than stated", ylabel="doors")
    axes.set_title("Service time", loc="left")


def _draw_orders(summary: Summary, axes: Axes) -> None:
    places = range(len(summary.orders))
    axes.bar(places, [hour.orders for hour in summary.orders], 0.95, align="edge", color=_OURS)
    axes.set_xticks(places, [hour.hour for hour in summary.orders])
    axes.set(ylabel="orders an hour")
    axes.set_title("Orders that come during the day", loc="left")
