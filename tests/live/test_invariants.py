"""Random events in random order, with solves that come late, fail or answer nonsense."""

import math
import random
from collections import Counter

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule

from coldroute.live.fleet import LiveFleet
from coldroute_schemas.plan import COST_PARTS
from coldroute_solver.fallback import solve_by_insertion
from coldroute_solver.network import Leg, offline_network
from coldroute_solver.pricing import add_up
from coldroute_solver.task import Solution
from tests.live.harness import FROZEN, PERISHABLE, at, event, order, point, problem, solve, truck

ISLAND_X = -9
BEHIND = ("delivered", "failed", "unconfirmed")
TRUCKS = ("t1", "t2", "t3")
trucks, seeds = st.sampled_from(TRUCKS), st.integers(0, 2**16)
lags = st.sampled_from([0, 0, 0, 1, -3, 200, 3000, 7e8])


class WithAnIsland:
    def __init__(self, network):
        self.network = network

    def leg(self, origin, destination):
        is_cut_off = ISLAND_X in (origin.x, destination.x) and origin != destination
        return Leg(math.inf, math.inf) if is_cut_off else self.network.leg(origin, destination)


def random_fields(dice):
    opens = dice.randint(8, 11)
    return {
        "location": point(dice.choice([ISLAND_X, -6, 0, 0.05, 4, 4, 8, 15]), dice.choice([0, 0, 5])),
        "kg": dice.choice([0, 5, 10, 20, 20, 35, 70]),
        "zone": dice.choice(["chilled", "chilled", "chilled", "frozen"]),
        "window": dice.choice([None, None, [f"{opens:02}:00", f"{opens:02}:40"]]),
        "service_minutes": dice.choice([0, 5]),
        "priority": dice.choice([0, 0, 1]),
        "vehicle": dice.choice([None] * 9 + list(TRUCKS)),
    }


def nonsense(task, dice):
    routes = {truck.id: [[] for _ in range(dice.randint(1, 3))] for truck in task.trucks}
    for job in [*task.jobs, *task.jobs[:1]]:
        trip = dice.choice(dice.choice(list(routes.values())))
        trip.insert(dice.randint(0, len(trip)), job.id)
    return Solution(routes, {}, 0.0)


class FleetMachine(RuleBasedStateMachine):
    @initialize(seed=seeds, loading=st.sampled_from(["picked", "bulk"]))
    def open_the_depot(self, seed, loading):
        dice = random.Random(seed)
        rates = {"dispatch_cost": 5, "reefer_l_per_hour": 1, "cost_per_hour": dice.choice([0, 20])}
        self.problem = problem(
            [order(f"o{number}", 0) | random_fields(dice) for number in range(7)],
            [
                truck("t1", max_trips=3, spare_kg=30, **rates),
                truck("t2", max_trips=2, spare_kg=100, compartments={"chilled": 70, "frozen": 40}, **rates),
                truck("t3", capacity_kg=40, **rates),
            ],
            {"loading_minutes": dice.choice([0, 0, 10]), "max_hold_minutes": dice.choice([0, 20])},
            loading=loading,
            windows=dice.choice(["hard", "soft"]),
            zones=[PERISHABLE | {"decay_per_hour": dice.choice([0, 0.02])}, FROZEN],
            prices={"fuel_per_l": 1.5, "carbon_per_kg": 0.1, "late_per_hour": 30},
        )
        self.roads = offline_network(self.problem)
        self.now, self.network = at("08:00"), self.roads
        self.fleet = LiveFleet(self.problem, self.now)
        self.accepted = {(self.fleet.date, o.id) for o in self.problem.orders}
        self.sent, self.ledger, self.revisions, self.counters = [], [], {}, [0] * 11
        self.task, self.journal, self.snapshot = None, [], self.fleet.snapshot()
        self.finish_slice("insertion", seed)

    def send(self, kind, lag=0, **fields):
        self.sent.append(event(kind, self.now - lag, **fields))
        return self.apply(self.sent[-1])

    def apply(self, message):
        self.journal.append((message, self.now))
        before, date = self.fleet.snapshot(), self.fleet.date
        outcome = self.fleet.apply(message, self.now)
        if outcome.status in ("refused", "duplicate"):
            assert self.fleet.snapshot() == before or self.fleet.date != date
        elif message.type == "order.created":
            self.accepted.add((self.fleet.day_of(message, self.now), message.order.id))
        return outcome

    def stops_of(self, vehicle):
        routes = (route for route in self.fleet.routes() if route.vehicle == vehicle)
        return [stop for route in routes for trip in route.trips for stop in trip.stops]

    @rule(seed=seeds, lag=lags, kind=st.sampled_from(["created", "changed", "changed", "cancelled"]))
    def order_event(self, seed, lag, kind):
        dice = random.Random(seed)
        fields = random_fields(dice)
        if kind != "created":
            fields = {name: fields[name] for name in dice.sample(["kg", "kg", *fields], 2)}
        self.send(f"order.{kind}", lag, order={"id": f"o{dice.randrange(11)}"} | fields)

    @rule(vehicle=trucks, seed=seeds, lag=lags)
    def vehicle_event(self, vehicle, seed, lag):
        dice = random.Random(seed)
        kinds = [
            "loading",
            "departed",
            "departed",
            "returned",
            "unavailable",
            "available",
            "available",
            "delayed",
        ]
        load = dice.choice([None, None, {"chilled": dice.choice([0, 15, 100])}])
        self.send(f"vehicle.{dice.choice(kinds)}", lag, vehicle=vehicle, load_kg=load, minutes=25)

    @rule(vehicle=trucks, seed=seeds, lag=lags)
    def confirmation(self, vehicle, seed, lag):
        dice = random.Random(seed)
        name = dice.choice([f"o{dice.randrange(11)}", *(stop.order for stop in self.stops_of(vehicle))])
        kind = dice.choice(["order.delivered", "order.delivered", "order.failed"])
        self.send(kind, lag, vehicle=vehicle, order={"id": name}, kg=dice.choice([None, None, None, 3, 50]))

    @rule(vehicle=trucks)
    def follow_the_route(self, vehicle):
        waiting = [stop for stop in self.stops_of(vehicle) if stop.status not in BEHIND]
        if next(view for view in self.fleet.vehicles() if view.id == vehicle).state in ("idle", "loading"):
            self.send("vehicle.departed", vehicle=vehicle)
        elif waiting:
            self.now += 300
            self.send("order.delivered", vehicle=vehicle, order={"id": waiting[0].order})
        self.finish_slice("failed", 0)

    @rule(vehicle=trucks, seed=seeds, lag=lags, fixes=st.integers(1, 5))
    def positions(self, vehicle, seed, lag, fixes):
        dice = random.Random(seed)
        doors = [stop.location.model_dump() for stop in self.stops_of(vehicle)]
        location = dice.choice([point(0), point(2, 1), point(900), point(ISLAND_X), *doors])
        for _ in range(fixes):
            self.now += 100
            readings = dice.choice([None, {"chilled": dice.choice([2, 15])}])
            self.send("vehicle.position", lag, vehicle=vehicle, location=location, temperatures_c=readings)

    @rule(seed=seeds)
    def send_again(self, seed):
        if self.sent:
            self.apply(random.Random(seed).choice(self.sent))

    @rule(seconds=st.sampled_from([-1, 5, 60, 60, 600, 600, 1800, 1800, 36_000]), is_cut_off=st.booleans())
    def time_passes(self, seconds, is_cut_off):
        self.now += seconds
        self.network = WithAnIsland(self.roads) if is_cut_off else self.roads

    @rule()
    def start_slice(self):
        self.check_recovery()
        self.fleet.advance(self.now)
        self.fleet.travel_needs()
        self.fleet.settle(self.now, self.network)
        settled = self.fleet.snapshot()
        self.task, self.snapshot = self.fleet.subproblem(self.now, self.network), None
        assert self.fleet.snapshot() == settled

    @rule(solver=st.sampled_from(["search", "insertion", "nonsense", "failed"]), seed=seeds)
    def finish_slice(self, solver, seed):
        if self.task is None:
            self.start_slice()
        task, solution = self.task, None
        if task and solver != "failed":
            if solver == "nonsense":
                solution = nonsense(task, random.Random(seed))
            else:
                is_plain = solver == "insertion" or isinstance(task.network, WithAnIsland)
                solution = solve_by_insertion(task) if is_plain else solve(task)
        before = LiveFleet.restore(self.problem, self.fleet.snapshot())
        before.settle(self.now, self.network)
        day = before._calendar.today
        on_road = ((v, v.trip_on_road) for v in day.vehicles.values())
        bound = {
            vehicle.id: day.order_of(day.consignments[vehicle.stops[0]]).id
            for vehicle, trip in on_road
            if trip and vehicle.stops and trip.target and self.now >= trip.rests_until
        }
        publication = self.fleet.commit(solution, self.now, self.network)
        self.task, self.journal, self.snapshot = None, [], self.fleet.snapshot()
        assert self.fleet.encoder.json_of(self.fleet.plan()).decode() == self.fleet.plan().model_dump_json()
        self.ledger += publication.ledger
        self.check_locks(bound)
        self.check_orders()
        self.check_loads()
        self.check_revisions(publication)
        self.check_accounts()

    def check_recovery(self):
        """The last snapshot and the journal give the same state."""
        if self.snapshot:
            recovered = LiveFleet.restore(self.problem, self.snapshot)
            for message, now in self.journal:
                recovered.apply(message, now)
            assert recovered.snapshot() == self.fleet.snapshot()

    def check_locks(self, bound):
        """Whatever the solver said, each truck still drives to the stop that it was driving to."""
        routes = {route.vehicle: route for route in self.fleet.plan().routes}
        for vehicle, name in bound.items():
            stops = (stop for trip in routes[vehicle].trips for stop in trip.stops)
            ahead = next(stop for stop in stops if stop.status not in BEHIND)
            assert (ahead.order, ahead.locked) == (name, True)

    def check_orders(self):
        """No order is lost, and no more than its kilos are still to be delivered."""
        plan, views = self.fleet.plan(), {(v.order.date, v.order.id): v for v in self.fleet.orders()}
        for date in sorted({date for date, _ in self.accepted})[-3:]:
            known = {(date, view.order.id) for view in self.fleet.orders(date)}
            assert {key for key in self.accepted if key[0] == date} <= known
        to_come, calls, made = Counter(), Counter(), Counter()
        for stop in (stop for route in plan.routes for trip in route.trips for stop in trip.stops):
            is_done = stop.status in BEHIND
            key = stop.date or plan.date, stop.order
            to_come[key] += 0 if is_done else stop.kg
            (made if is_done else calls)[key] += 1
        unassigned = {(entry.date or plan.date, entry.order) for entry in plan.unassigned}
        for name, view in views.items():
            assert view.state != "pending"
            assert (view.state == "unassigned") == (name in unassigned)
            if view.state in ("planned", "aboard"):
                assert calls[name]
                assert made[name] or to_come[name] == pytest.approx(view.order.kg)
            assert to_come[name] <= view.order.kg + 1e-6
            if view.state in (*BEHIND, "cancelled"):
                assert not calls[name]
        day = self.fleet._calendar.today
        handovers = (c.handover for v in day.vehicles.values() for trip in v.trips for c in trip.calls)
        served = [handover.job.id for handover in handovers if handover and handover.result == "delivered"]
        assert len(served) == len(set(served))
        routed = [(key, "aboard", v.id) for v in day.vehicles.values() for key in v.stops]
        routed += [
            (key, "planned", v.id) for v in day.vehicles.values() for trip in v.planned for key in trip
        ]
        on_routes = (goods for goods in day.consignments.values() if goods.status in ("planned", "aboard"))
        assert sorted(routed) == sorted((goods.key, goods.status, goods.vehicle) for goods in on_routes)

    def check_loads(self):
        """No trip delivers more than it carries; in picked loading, nothing but what was picked for it."""
        for route in self.fleet.plan().routes:
            for trip in route.trips:
                for zone in {stop.zone for stop in trip.stops}:
                    kg = sum(stop.kg for stop in trip.stops if stop.zone == zone and stop.status != "failed")
                    assert kg <= trip.load_kg.get(zone, 0) + 1e-5
                times = [trip.departs, *(t for s in trip.stops for t in (s.arrives, s.starts)), trip.returns]
                assert times == sorted(times)
        for vehicle in self.fleet._calendar.today.vehicles.values():
            if vehicle.stops and self.problem.loading == "picked":
                assert set(vehicle.stops) <= vehicle.trip.picked.keys()

    def check_revisions(self, publication):
        numbered = [(route.vehicle, route.revision) for route in publication.routes]
        for name, revision in numbered + ([("plan", publication.plan.revision)] if publication.plan else []):
            assert revision > self.revisions.get(name, 0)
            self.revisions[name] = revision
        assert all(route.why for route in publication.routes)

    def check_accounts(self):
        """The figures behind the Prometheus counters never fall, and the ledger adds up to them."""
        figures, cost = self.fleet.figures(), self.fleet.plan().cost
        counters = [*figures.incurred_ever, figures.route_changes]
        assert all(
            math.isfinite(new) and new >= old for new, old in zip(counters, self.counters, strict=True)
        )
        self.counters = counters
        assert [entry.number for entry in self.ledger] == list(range(1, len(self.ledger) + 1))
        today = add_up(entry.bill for entry in self.ledger if entry.date == self.fleet.date)
        assert today == pytest.approx(figures.incurred_today, abs=1e-6)
        assert sum(getattr(cost, part) for part in COST_PARTS) == pytest.approx(cost.total)
        self.fleet.alerts(self.now)


FleetMachine.TestCase.settings = settings(
    max_examples=60,
    stateful_step_count=60,
    derandomize=True,
    phases=[Phase.generate],  # Shrinking a failure takes minutes.
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
TestFleetMachine = FleetMachine.TestCase
