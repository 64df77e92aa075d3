"""The report's charts, as SVG."""

import base64
import io
from collections.abc import Mapping, Sequence
from datetime import date, datetime, timedelta
from typing import NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from coldroute.reports.shares import Tally
from coldroute.reports.summary import Summary
from coldroute_schemas.plan import COST_PARTS
from coldroute_schemas.problem import Problem
from coldroute_schemas.temperatures import TemperatureRecord

VEHICLES_SHOWN = 12
_MOST_DATES, _MOST_TIMES = 7, 10
_TIME_STEPS = [minutes * 60.0 for minutes in (1, 5, 15, 30, 60, 180)]
_COLOURS = ("#0072b2", "#56b4e9", "#009e73", "#e69f00", "#8a94a0", "#cc79a7")  # Safe for the colour-blind.
_INK = "#4d5966"

Series = Mapping[str, Sequence[float]]


class Chart(NamedTuple):
    title: str
    url: str
    """A data URL, so that the page is one file."""


def charts_of(summary: Summary, problem: Problem) -> list[Chart]:
    money = f", {problem.currency}" if problem.currency else ""
    ranked = sorted(summary.vehicles.items(), key=lambda item: -item[1].bill.co2_kg)
    vehicles = dict(ranked[:VEHICLES_SHOWN])
    which = "vehicle" if len(ranked) == len(vehicles) else f"vehicle (the highest {VEHICLES_SHOWN})"
    parts = {"": [getattr(summary.total.bill, part) for part in COST_PARTS]}
    charts = [
        Chart(f"Cost by part{money}", _bars(COST_PARTS, parts)),
        Chart(
            f"Well-to-wheel CO₂ by {which}, kg", _bars(list(vehicles), _co2(list(vehicles.values()), problem))
        ),
    ]
    if len(summary.days) > 1:
        days, tallies = list(summary.days), list(summary.days.values())
        costs = {part: [getattr(tally.bill, part) for tally in tallies] for part in COST_PARTS}
        charts.append(Chart(f"Cost by day{money}", _columns(days, costs)))
        charts.append(Chart("Well-to-wheel CO₂ by day, kg", _columns(days, _co2(tallies, problem))))
    return charts


def temperature_chart(record: TemperatureRecord) -> str:
    """The range is shaded only where something was measured."""
    figure, axes = _canvas(width=9)
    first, last = record.loaded.timestamp(), record.until.timestamp()
    gaps = [(gap.starts.timestamp(), gap.ends.timestamp()) for gap in record.gaps]
    readings = [(max(first, time.timestamp()), celsius) for time, celsius in record.readings]
    bounds = [first, *(time for gap in gaps for time in gap), last]
    for since, until in zip(bounds[::2], bounds[1::2], strict=True):
        axes.fill_between([since, until], record.min_c, record.max_c, color="#dff1ea", linewidth=0)
        if within := [reading for reading in readings if since <= reading[0] <= until]:
            times, celsius = zip(*within, (until, within[-1][1]), strict=True)
            axes.step(times, celsius, "." if since == until else "-", where="post", color=_COLOURS[0])
    for gap in gaps:
        axes.axvspan(*gap, facecolor="none", edgecolor="#b9c1ca", hatch="///", linewidth=0)
    step = next((s for s in _TIME_STEPS if (last - first) / s <= _MOST_TIMES), (last - first) / _MOST_TIMES)
    ticks = np.arange(-(-first // step) * step, last + 1, step)
    axes.set_xticks(ticks, [f"{datetime.fromtimestamp(tick, record.loaded.tzinfo):%H:%M}" for tick in ticks])
    axes.set_ylabel("°C", color=_INK)
    return _as_url(figure, {})


def _co2(tallies: Sequence[Tally], problem: Problem) -> Series:
    """Three layers that reach the well-to-wheel figure."""
    series: dict[str, list[float]] = {"engine": [], "reefer": [], "well to tank": []}
    for bill in (tally.bill for tally in tallies):
        litres = bill.engine_l + bill.reefer_l
        reefer = bill.co2_kg * bill.reefer_l / litres if litres else 0.0
        series["engine"].append(bill.co2_kg - reefer)
        series["reefer"].append(reefer)
        series["well to tank"].append(max(0.0, litres * problem.wtw_co2_kg_per_l - bill.co2_kg))
    return series


def _bars(labels: Sequence[str], series: Series) -> str:
    figure, axes = _canvas()
    ends = np.zeros(len(labels))
    for (name, values), colour in zip(series.items(), _COLOURS, strict=False):
        bars = axes.barh(labels, values, left=ends, height=0.66, label=name, color=colour)
        ends = ends + values
    axes.bar_label(bars, [f"{end:,.0f}" for end in ends], padding=4, color=_INK, fontsize=9)
    axes.invert_yaxis()
    axes.set_xlim(0, ends.max() * 1.15 or 1)
    axes.xaxis.set_visible(False)
    return _as_url(figure, series)


def _columns(days: Sequence[date], series: Series) -> str:
    figure, axes = _canvas()
    tops, offsets = np.zeros(len(days)), [(day - days[0]).days for day in days]
    for (name, values), colour in zip(series.items(), _COLOURS, strict=False):
        axes.bar(offsets, values, bottom=tops, label=name, color=colour)
        tops = tops + values
    ticks = range(0, offsets[-1] + 1, offsets[-1] // _MOST_DATES + 1)
    axes.set_xticks(ticks, [f"{days[0] + timedelta(tick):%d %b}" for tick in ticks])
    axes.set_ylim(0, tops.max() * 1.08 or 1)
    axes.set_axisbelow(True)
    axes.yaxis.grid(color="#e3e7ec")
    return _as_url(figure, series)


def _canvas(width: float = 5.6) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(width, 3.3), layout="constrained")
    axes = figure.subplots()
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0, labelcolor=_INK, labelsize=9)
    return figure, axes


def _as_url(figure: Figure, series: Series) -> str:
    if len(series) > 1:
        figure.legend(loc="outside lower center", ncols=3, frameon=False, fontsize=9, labelcolor=_INK)
    svg = io.BytesIO()
    # With a fixed salt and no date, the same ledger gives the same file.
    with matplotlib.rc_context({"svg.hashsalt": "coldroute"}):
        figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"
