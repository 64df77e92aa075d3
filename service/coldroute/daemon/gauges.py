"""The metrics that are read off the fleets and the node at each scrape."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple, get_args

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from coldroute.daemon.node import Node
from coldroute.daemon.runner import FleetRunner
from coldroute.live.results import Figures
from coldroute_schemas.alerts import AlertKind
from coldroute_schemas.plan import COST_PARTS
from coldroute_solver.pricing import Bill

_Value = float | Mapping[str, float]


class _Reading(NamedTuple):
    """A name that ends in `_total` is a counter."""

    name: str
    meaning: str
    value: _Value
    label: str | None = None
    """What the keys of `value` are."""


class Gauges(Collector):
    def __init__(self, node: Node) -> None:
        self._node = node

    def collect(self) -> Iterable[Metric]:
        families: dict[str, GaugeMetricFamily | CounterMetricFamily] = {}
        groups: list[tuple[dict[str, str], Iterator[_Reading]]] = [({}, _node_readings(self._node))] + [
            ({"fleet": name}, _fleet_readings(runner)) for name, runner in self._node.fleets.items()
        ]
        for labels, readings in groups:
            for name, meaning, value, label in readings:
                if name not in families:
                    kind = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
                    families[name] = kind(
                        f"coldroute_{name}", meaning, labels=[*labels, *filter(None, [label])]
                    )
                for key, number in value.items() if isinstance(value, Mapping) else [(None, value)]:
                    families[name].add_metric([*labels.values(), *filter(None, [key])], number)
        return families.values()


def _node_readings(node: Node) -> Iterator[_Reading]:
    up: dict[str, float] = {}
    lag, unsent = Counter[str](), Counter[str]()
    for link in node.links():
        up[link.transport] = min(up.get(link.transport, 1), link.is_up())
        lag[link.transport] += link.lag
    for outbox in node.outboxes():
        unsent[outbox.transport] += len(outbox)
    yield _Reading("ready", "1 while /readyz says so.", not node.hindrances())
    yield _Reading("store_up", "0 while the store cannot be written.", node.store_fault is None)
    yield _Reading("workers_ready", "Solver processes that are warm.", node.context.pool.warm_workers)
    yield _Reading("transport_up", "1 while every connection to the broker works.", up, "transport")
    yield _Reading("input_lag_messages", "Messages that wait to be taken in.", lag, "transport")
    yield _Reading("outbox_messages", "Messages that wait to be sent.", unsent, "transport")


def _fleet_readings(runner: FleetRunner) -> Iterator[_Reading]:
    status = runner.status.last
    yield from _figure_readings(status.figures)
    alerts = dict.fromkeys(get_args(AlertKind), 0) | Counter(alert.kind for alert in status.alerts)
    yield _Reading("alerts", "Things that need a person now.", alerts, "kind")
    yield _Reading("plan_revision", "Of the published plan.", runner.plan.revision if runner.plan else 0)
    yield _Reading("last_slice_timestamp_seconds", "When a slice was last finished.", runner.last_slice)
    yield _Reading("slice_interval_seconds", "The time between two slices.", runner.interval)
    yield _Reading("travel_degraded", "1 while straight lines stand in for roads.", runner.travel.is_degraded)


def _figure_readings(figures: Figures) -> Iterator[_Reading]:
    planned, today, ever = figures.planned, figures.incurred_today, figures.incurred_ever
    yield _Reading("planned_cost", "Today's cost, driven plus remaining.", _parts(planned), "part")
    yield _Reading("planned_co2_grams", "Today's tailpipe CO2, driven plus remaining.", planned.co2_kg * 1000)
    yield _Reading("planned_fuel_liters", "Today's fuel, driven plus remaining.", _litres(planned))
    yield _Reading("planned_distance_meters", "Today's distance, driven plus remaining.", planned.km * 1000)
    yield _Reading("incurred_today_cost", "The cost of what has been driven today.", _parts(today), "part")
    yield _Reading("emitted_today_co2_grams", "Tailpipe CO2 so far today.", today.co2_kg * 1000)
    yield _Reading("incurred_cost_total", "The cost of all that has been driven.", _parts(ever), "part")
    yield _Reading("emitted_co2_grams_total", "Tailpipe CO2 of all that has been driven.", ever.co2_kg * 1000)
    yield _Reading("burnt_fuel_liters_total", "Fuel of engines and reefers.", _litres(ever))
    yield _Reading("driven_meters_total", "The distance driven.", ever.km * 1000)
    yield _Reading("route_changes_total", "Routes whose stops were changed.", figures.route_changes)
    yield _Reading("orders", "Today's orders.", figures.orders, "state")
    yield _Reading("late_orders", "Today's orders that are or will be late.", figures.late_orders)
    held = figures.punctuality
    windows = {"kept": held.windows_kept, "missed": held.windows_missed}
    yield _Reading("windows", "The windows of today's stops that have been made.", windows, "result")
    yield _Reading("windows_kept_ratio", "The share of those that were kept.", held.share_kept)
    yield _Reading("eta_error_seconds", "Today's mean error of ETAs an hour ahead.", held.eta_error)
    yield _Reading("etas_checked", "Today's stops in that mean.", held.etas)
    yield _Reading("driving_drift_ratio", "Today's driving times over the learnt ones.", figures.drift)
    yield _Reading("vehicles", "The fleet's vehicles.", figures.vehicles, "state")


def _parts(bill: Bill) -> dict[str, float]:
    return {part: getattr(bill, part) for part in COST_PARTS}


def _litres(bill: Bill) -> float:
    return bill.engine_l + bill.reefer_l
