"""A test harness: a live fleet on a plane where a kilometre takes a minute, and a clock set by hand."""

from datetime import UTC, datetime
from itertools import count

from coldroute.live.fleet import LiveFleet
from coldroute.simulation.replay import replay
from coldroute.store.documents import documents_of
from coldroute_schemas.checks import parse_problem
from coldroute_schemas.decoding import parse_event
from coldroute_schemas.events import Refusal
from coldroute_solver import search
from coldroute_solver.network import offline_network
from coldroute_solver.settings import Search

DATE = "2026-06-15"
SEARCH = Search(iterations=10)
CHILLED = {"id": "chilled", "min_c": 1, "max_c": 6, "setpoint_c": 3}
FROZEN = {"id": "frozen", "min_c": -25, "max_c": -18, "setpoint_c": -20}
PERISHABLE = CHILLED | {"price_per_kg": 10, "decay_per_hour": 0.02}
FUEL = {"kind": "linear", "empty_l_per_100km": 10, "full_l_per_100km": 20}
_ids = count(1)


def at(time):
    """The instant of `HH:MM[:SS]` on the day, or of an ISO time."""
    if not isinstance(time, str):
        return time
    return datetime.fromisoformat(time if "T" in time else f"{DATE}T{time}+00:00").timestamp()


def iso(time):
    return datetime.fromtimestamp(at(time), UTC).isoformat()


def clock(moment):
    return f"{moment:%H:%M}"


def point(x, y=0):
    return {"x_km": x, "y_km": y}


def order(name, x, y=0, kg=10, **fields):
    return {"id": name, "location": point(x, y), "kg": kg, "zone": "chilled"} | fields


def truck(name="t1", **fields):
    return {"id": name, "capacity_kg": 100, "cost_per_km": 1, "fuel": FUEL} | fields


def problem(orders=(), vehicles=None, depot=None, **fields):
    data = {
        "fleet": "test",
        "date": DATE,
        "depot": {"location": point(0), "opens": "08:00", "closes": "18:00"} | (depot or {}),
        "travel": {"kind": "straight", "speed_kmh": 60},
        "zones": [CHILLED, FROZEN],
        "vehicles": vehicles or [truck()],
        "orders": list(orders),
    }
    return parse_problem(data | fields)


def event(kind, time, **fields):
    named = {} if kind == "vehicle.position" else {"id": f"e{next(_ids)}"}
    parsed = parse_event({"type": kind, "fleet": "test", "time": iso(time)} | named | fields)
    assert not isinstance(parsed, Refusal), parsed
    return parsed


def solve(task):
    return search.solve(task, SEARCH)


def replayed(fleet_file, events=(), **options):
    day = replay(fleet_file, events, SEARCH, **options).day
    assert not day.warnings
    return day


def trips(plan):
    """For each vehicle, the orders of each of its trips."""
    return {r.vehicle: [[stop.order for stop in trip.stops] for trip in r.trips] for r in plan.routes}


def as_jobs(routes):
    """Routes of order ids, in the ids that the solver knows the day's orders by."""
    return {
        name: [[f"{DATE}/{order}/1" for order in trip] for trip in trips] for name, trips in routes.items()
    }


def stops(plan):
    return {stop.order: stop for route in plan.routes for trip in route.trips for stop in trip.stops}


def reasons(plan):
    return {entry.order: entry.reason for entry in plan.unassigned}


class Harness:
    def __init__(self, fleet_file, start="08:00", network=None, solver=solve):
        self.problem, self.now, self.solver = fleet_file, at(start), solver
        self.network = network or offline_network(fleet_file)
        self.fleet = LiveFleet(fleet_file, self.now)
        self.ledger, self.refusals, self.published_alerts, self.day_ends = [], [], [], []
        self.documents = []
        self.slice()

    @property
    def plan(self):
        return self.fleet.plan()

    @property
    def trips(self):
        return trips(self.plan)

    @property
    def stops(self):
        return stops(self.plan)

    @property
    def states(self):
        return {view.order.id: view.state for view in self.fleet.orders()}

    def vehicle(self, name="t1"):
        return next(view for view in self.fleet.vehicles() if view.id == name)

    def trip(self, name="t1", number=0):
        return next(route for route in self.plan.routes if route.vehicle == name).trips[number]

    def alerts(self, time):
        return [(alert.kind, alert.vehicle) for alert in self.fleet.alerts(at(time))]

    def send(self, kind, time, **fields):
        """An event that is received when it happens, or at once if that is past."""
        self.now = max(self.now, at(time))
        return self.fleet.apply(event(kind, time, **fields), self.now)

    def create(self, time, new):
        return self.send("order.created", time, order=new)

    def change(self, time, name, /, **fields):
        return self.send("order.changed", time, order={"id": name} | fields)

    def cancel(self, time, name):
        return self.send("order.cancelled", time, order={"id": name})

    def report(self, what, time, vehicle="t1", **fields):
        return self.send(f"vehicle.{what}", time, vehicle=vehicle, **fields)

    def deliver(self, time, name, vehicle="t1", **fields):
        return self.send("order.delivered", time, order={"id": name}, vehicle=vehicle, **fields)

    def fix(self, time, x, y=0, vehicle="t1", **fields):
        return self.report("position", time, vehicle, location=point(x, y), **fields)

    def stay(self, since, until, x, y=0, vehicle="t1"):
        for time in range(int(at(since)), int(at(until)) + 1, 30):
            self.fix(time, x, y, vehicle)

    def ask(self, time=None):
        self.now = max(self.now, at(time or self.now))
        self.fleet.advance(self.now)
        self.fleet.settle(self.now, self.network)
        return self.fleet.subproblem(self.now, self.network)

    def answer(self, solution, time=None):
        """The routes that go out, by vehicle."""
        self.now = max(self.now, at(time or self.now))
        publication = self.fleet.commit(solution, self.now, self.network)
        self.ledger += publication.ledger
        self.refusals += publication.refusals
        self.published_alerts += publication.alerts
        self.day_ends += publication.day_ends
        self.documents += documents_of(publication)
        return {route.vehicle: route for route in publication.routes}

    def plan_ahead(self, time=None):
        """The plan of the later day that had news, if that changed it."""
        self.now, later = max(self.now, at(time or self.now)), self.fleet.later_days
        if date := later.next_to_plan(self.now):
            task = later.subproblem(date, self.now, self.network)
            return later.commit(date, self.solver(task) if task else None, self.now, self.network)
        return None

    def slice(self, time=None):
        task = self.ask(time)
        return self.answer(self.solver(task) if task else None)


def refusal(outcome):
    return outcome.refusals[0].reason if outcome.status == "refused" else outcome.status
