"""Works a LiveFleet through its public methods, with drivers who do as its plan says."""

from collections import Counter
from datetime import UTC, datetime

from coldroute.live.fleet import LiveFleet
from coldroute_schemas.checks import parse_problem
from coldroute_schemas.decoding import parse_event
from coldroute_solver import search
from coldroute_solver.network import offline_network
from coldroute_solver.settings import Search
from tests.compatibility.fleets import instant_of

_MOST_REPORTS_IN_A_DAY = 60


class Dispatcher:
    def __init__(self, fleet_file, now, snapshot=None):
        problem = parse_problem(fleet_file)
        self.fleet_file, self.now, self._network = fleet_file, now, offline_network(problem)
        self.fleet = LiveFleet.restore(problem, snapshot.encode()) if snapshot else LiveFleet(problem, now)
        self.ledger, self.handed_over = [], Counter()

    def send(self, message):
        self.now = max(self.now, instant_of(message))
        outcome = self.fleet.apply(parse_event(message), self.now)
        assert outcome.status in ("applied", "deferred"), (message, outcome)

    def slice(self, now=0):
        """Returns the vehicles whose stops it changed."""
        self.now = max(self.now, now)
        self.fleet.advance(self.now)
        task = self.fleet.subproblem(self.now, self._network)
        solution = search.solve(task, Search(iterations=5)) if task else None
        publication = self.fleet.commit(solution, self.now, self._network)
        self.ledger += publication.ledger
        return sorted(route.vehicle for route in publication.routes if route.change == "stops")

    def shown(self):
        fleet, figures = self.fleet, self.fleet.figures()
        bills = ("planned", "incurred_today", "incurred_ever")
        counts = ("orders", "late_orders", "vehicles", "route_changes")
        return {
            "date": str(fleet.date),
            "plan": _plain(fleet.plan()),
            "routes": {route.vehicle: _plain(route) for route in fleet.routes()},
            "orders": {
                f"{view.order.date}/{view.order.id}": {"order": _plain(view.order), "state": view.state}
                for view in fleet.orders()
            },
            "vehicles": [_plain(view) for view in fleet.vehicles()],
            "alerts": {f"{alert.kind}/{alert.vehicle}": _plain(alert) for alert in fleet.alerts(self.now)},
            "figures": {name: getattr(figures, name)._asdict() for name in bills}
            | {name: getattr(figures, name) for name in counts},
        }

    def booked(self):
        """The ledger entries that have been published since the start."""
        return [_plain(entry) | {"bill": entry.bill._asdict()} for entry in self.ledger]

    def finish_the_day(self):
        for number in range(_MOST_REPORTS_IN_A_DAY):
            self.slice()
            if not (reports := list(self._next_reports())):
                return
            due, vehicle, kind, stop = min(reports, key=lambda report: report[:2])
            time = datetime.fromtimestamp(max(self.now, due.timestamp()), UTC).isoformat()
            report = {"type": kind, "id": f"driven-{number}", "time": time, "vehicle": vehicle}
            if stop:
                report["order"] = {"id": stop.order}
                self.handed_over[stop.order] += stop.kg
            self.send(report | {"fleet": self.fleet_file["fleet"]})
        raise AssertionError(f"the day does not end: {self.fleet.plan()}")

    def _next_reports(self):
        states = {view.id: view.state for view in self.fleet.vehicles()}
        for route in self.fleet.plan().routes:
            state = states.get(route.vehicle, "unavailable")
            ahead = [(trip, stop) for trip in route.trips for stop in trip.stops if _is_open(stop)]
            if state == "returning":
                served = [trip for trip in route.trips if not any(map(_is_open, trip.stops))]
                yield served[-1].returns, route.vehicle, "vehicle.returned", None
            elif ahead and state in ("idle", "loading"):
                yield ahead[0][0].departs, route.vehicle, "vehicle.departed", None
            elif ahead and state != "unavailable":
                yield ahead[0][1].leaves, route.vehicle, "order.delivered", ahead[0][1]


def _is_open(stop):
    return stop.status in ("planned", "driving", "serving")


def _plain(model):
    return model.model_dump(mode="json")
