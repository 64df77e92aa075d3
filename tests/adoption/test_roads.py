"""Against the real OSRM and Valhalla, on a grid of 200 m blocks with a one-way street and an island."""

import asyncio
import json
import math
import pickle
import signal
import time

import numpy as np
import pytest

import coldroute
from benchmarks.past_days import write_day
from coldroute.live.results import Approach, TravelNeeds
from coldroute.travel import BlockingTravel, leg_cache, travel_for
from coldroute.travel.server import RoadServer
from coldroute_schemas.service_day import ServiceDay
from coldroute_solver.network import Place, offline_network
from tests.adoption.helpers import fleet, written
from tests.history.town import findings, past_dates
from tests.servers.roads import BLOCK_KM, ISLAND_COLUMN, ONE_WAY_ROW, Osrm, Valhalla, corner, write_town
from tests.servers.serve import event, midday_zone, orders_in

SERVER_SIDE = 10
DEPOT, SHOP, SCHOOL = corner(0.5, 0), corner(3.5, 2), corner(7.5, 9)
WEST, EAST = corner(2.25, ONE_WAY_ROW), corner(2.75, ONE_WAY_ROW)
ISLAND, SEA, ABROAD = corner(ISLAND_COLUMN + 0.5, 1), corner(25, 5), Place(20.0, 20.0)


@pytest.fixture(scope="module", params=[Osrm, Valhalla])
def server(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("roads")
    with request.param(folder / "server", write_town(folder / "town.osm.pbf"), SERVER_SIDE) as running:
        yield running


@pytest.fixture
def asked(monkeypatch):
    """The number of legs in each table that is asked for, before any halving."""
    cells, table, depth = [], RoadServer.table, [0]

    async def counting(self, origins, destinations):
        if not depth[0]:
            cells.append(len(origins) * len(destinations))
        depth[0] += 1
        try:
            return await table(self, origins, destinations)
        finally:
            depth[0] -= 1

    monkeypatch.setattr(RoadServer, "table", counting)
    return cells


def at(place):
    return {"lon": place.x, "lat": place.y}


def town(server, *orders, **travel):
    depot = {"location": at(DEPOT), "opens": "00:00", "closes": "24:00"}
    return fleet(depot=depot, travel={"kind": server.kind, "url": server.url} | travel, orders=list(orders))


def order(name, place):
    return {"id": name, "location": at(place), "kg": 1, "zone": "chilled"}


@pytest.fixture
def travel(server):
    with BlockingTravel(coldroute.load(town(server))) as blocking:
        yield blocking


def blocks(count):
    return pytest.approx(count * BLOCK_KM, rel=0.02)


def test_a_one_way_street_is_short_one_way_and_round_the_block_the_other(travel):
    network = pickle.loads(pickle.dumps(travel.network(TravelNeeds([DEPOT, WEST, EAST], []))))
    assert network.leg(WEST, EAST).km == blocks(0.5)
    assert network.leg(EAST, WEST).km == blocks(3.5)
    assert 40 < network.leg(EAST, WEST).seconds < 200
    assert travel.warnings == []


def test_a_table_above_the_servers_limit_has_every_leg_in_its_place(travel):
    spots = [(column + 0.5, row) for row in (0, 1, 2) for column in range(9)]
    assert len(spots) > 2 * SERVER_SIDE
    network = travel.network(TravelNeeds([corner(*spot) for spot in spots], []))
    for a in spots:
        for b in spots:
            across = abs(a[0] - b[0]) or (a != b)  # Straight above is half a block to a corner and back.
            assert network.leg(corner(*a), corner(*b)).km == blocks(across + abs(a[1] - b[1]))


@pytest.mark.parametrize("lost", [ISLAND, SEA, ABROAD], ids=["island", "sea", "abroad"])
def test_a_place_off_the_network_spoils_no_other_leg(travel, lost):
    network = travel.network(TravelNeeds([DEPOT, SHOP, lost, SCHOOL], []))
    assert network.leg(DEPOT, lost).km == network.leg(lost, SHOP).seconds == math.inf
    assert network.leg(SHOP, SCHOOL).km == blocks(11)
    assert travel.warnings == []


def test_a_depot_off_the_map_is_said_to_be(travel):
    travel.network(TravelNeeds([SEA, SHOP], []))
    assert travel.warnings == ["The depot is more than 500 m from any road on the map."]


def test_only_new_places_and_moved_trucks_are_asked_for(travel, asked):
    truck = Approach(corner(1.5, 2), None, SHOP)
    travel.network(TravelNeeds([DEPOT, SHOP, WEST, EAST], []))
    assert sum(asked) == 4 * 4
    for needs, legs in [
        (TravelNeeds([DEPOT, EAST, WEST, SHOP, SHOP], []), 0),
        (TravelNeeds([DEPOT, SHOP, WEST, EAST, SCHOOL], []), 5 * 5 - 4 * 4),
        (TravelNeeds([DEPOT, SHOP], [truck]), 1),
        (TravelNeeds([DEPOT, SHOP, WEST], [truck]), 0),
        (TravelNeeds([DEPOT, SHOP], [truck._replace(position=corner(2.5, 2))]), 1),
    ]:
        asked.clear()
        travel.network(needs)
        assert sum(asked) == legs


@pytest.mark.parametrize(
    ("position", "heading", "destination", "expected"),
    [
        (corner(1.5, 2), 90, SHOP, (2, 2)),
        (corner(1.5, 2), None, SHOP, (2, 2)),
        (corner(1.5, 2), 270, SHOP, (3, 6)),
        (WEST, 270, EAST, (0.5, 0.5)),
    ],
    ids=["towards", "unknown", "away", "against-a-one-way"],
)
def test_a_trucks_heading_counts(travel, position, heading, destination, expected):
    network = travel.network(TravelNeeds([DEPOT, destination], [Approach(position, heading, destination)]))
    assert expected[0] * 0.98 <= network.leg(position, destination).km / BLOCK_KM <= expected[1] * 1.02


def test_a_truck_off_the_map_keeps_a_finite_way_to_its_stop(travel):
    network = travel.network(TravelNeeds([DEPOT, SHOP], [Approach(SEA, 90, SHOP)]))
    assert 4 < network.leg(SEA, SHOP).km < 7


def test_a_shape_follows_the_streets(travel):
    bends = np.array(travel.shapes([(EAST, WEST)])[EAST, WEST])
    assert (tuple(bends[0]), tuple(bends[-1])) == (EAST, WEST)
    steps = np.abs(np.diff(bends, axis=0)) / (corner(1, 0).x - corner(0, 0).x)
    assert steps.min(axis=1).max() < 0.01
    assert steps.sum() == pytest.approx(3.5, abs=0.05)


def test_solve_leaves_out_an_order_on_the_island_and_exports_the_roads(server, run, tmp_path):
    orders = [order("east", EAST), order("island", ISLAND), order("west", WEST)]
    path = written(tmp_path / "town.json", town(server, *orders))
    plan = run("solve", path, "--iterations", 3, "--json", "--geojson", "plan.geojson").json()
    assert orders_in(plan) == ["west", "east"]
    assert [(entry["order"], entry["reason"]) for entry in plan["unassigned"]] == [("island", "unreachable")]
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    assert len(features[1]["geometry"]["coordinates"]) > 6

    with_island = {"routes": [{"vehicle": "van-1", "trips": [{"stops": ["west", "east", "island"]}]}]}
    evaluation = coldroute.evaluate(coldroute.load(path), with_island)
    assert [(fault.rule, fault.order) for fault in evaluation.faults] == [("unreachable", "island")]
    assert evaluation.distance_km == plan["distance_km"]


def test_a_wrong_address_gives_straight_lines_and_keeps_its_password(server):
    problem = coldroute.load(town(server, url=server.url.replace("//", "//user:secret@") + "/nowhere"))
    with BlockingTravel(problem) as travel:
        network = travel.network(TravelNeeds([DEPOT, SHOP], []))
    assert network.leg(DEPOT, SHOP) == pytest.approx(offline_network(problem).leg(DEPOT, SHOP))
    assert "Straight lines" in travel.warnings[0]
    assert "secret" not in travel.warnings[0]


async def test_a_server_that_hangs_holds_up_no_slice(server):
    problem, needs = coldroute.load(town(server)), TravelNeeds([DEPOT, SHOP], [Approach(WEST, 90, SHOP)])
    travel = travel_for(problem)
    server.process.send_signal(signal.SIGSTOP)
    try:
        network = await asyncio.wait_for(travel.network(needs, patience=0.05), 30)
        assert await travel.shapes([(DEPOT, SHOP)], patience=0.05) == {}
    finally:
        server.process.send_signal(signal.SIGCONT)
    assert travel.is_degraded
    assert network.leg(DEPOT, SHOP) == pytest.approx(offline_network(problem).leg(DEPOT, SHOP))
    assert (await travel.network(needs, patience=60)).leg(DEPOT, SHOP).km == blocks(5)
    assert not travel.is_degraded
    await travel.aclose()


def test_the_daemon_plans_on_through_an_outage_and_says_so(server, serve):
    fields = town(server, order("shop", SHOP)) | {"date": None, "timezone": midday_zone()}
    daemon = serve([fields])
    assert daemon.plan("lyon")["distance_km"] == blocks(10)

    server.kill()
    try:
        for name, place in (("school", SCHOOL), ("island", ISLAND)):
            assert daemon.post(event("lyon", "order.created", order=order(name, place))).status_code == 202
        daemon.wait_for(lambda: len(orders_in(daemon.plan("lyon"))) == 3, "a plan on straight lines")
        assert "Straight lines" in daemon.plan("lyon")["warnings"][0]
        assert daemon.metric("coldroute_travel_degraded") == 1
        assert "Straight lines" in daemon.log
    finally:
        server.start()

    plan = daemon.wait_for(lambda: (plan := daemon.plan("lyon"))["unassigned"] and plan, "the roads")
    assert [(entry["order"], entry["reason"]) for entry in plan["unassigned"]] == [("island", "unreachable")]
    assert plan["warnings"] == []
    assert plan["distance_km"] == blocks(32)
    assert daemon.metric("coldroute_travel_degraded") == 0


def test_an_order_that_comes_while_the_server_is_asked_is_not_planned_on_straight_lines_unsaid(server, serve):
    fields = town(server, order("shop", SHOP)) | {"date": None, "timezone": midday_zone()}
    daemon = serve([fields])
    server.process.send_signal(signal.SIGSTOP)
    try:
        daemon.post(event("lyon", "order.created", order=order("school", SCHOOL))).raise_for_status()
        time.sleep(0.8)  # The next slice now waits for the server.
        daemon.post(event("lyon", "order.created", order=order("island", ISLAND))).raise_for_status()
    finally:
        server.process.send_signal(signal.SIGCONT)

    def knows_the_island():
        plan = daemon.plan("lyon")
        assert "island" not in orders_in(plan) or "Straight lines" in " ".join(plan["warnings"])
        return plan["unassigned"]

    assert [entry["order"] for entry in daemon.wait_for(knows_the_island)] == ["island"]


def test_the_cache_is_bounded_and_forgets_the_least_recently_used(monkeypatch):
    monkeypatch.setattr(leg_cache, "SPARE_PLACES", 8)
    cache, regular = leg_cache.LegCache(), Place(0, 1)
    for day in range(1, 40):
        places = [DEPOT, regular, *(Place(day, number) for number in range(5))]
        cache.keep(places)
        gaps = cache.gaps(places, places)
        assert sum(len(rows) * len(columns) for rows, columns in gaps) == 7 * 7 - (2 * 2 if day > 1 else 0)
        for rows, columns in gaps:
            cache.store(rows, columns, day)
        assert len(cache) <= len(places) + 8
        assert cache.legs([DEPOT], [regular, places[-1]])[0, :, 0].tolist() == [1, day]


def test_past_days_are_timed_against_the_roads_and_their_orders_are_awaited(server, tmp_path):
    fields = town(server, order("west", WEST)) | {"date": "2026-06-15", "on_time_share": 0.9}
    fields["depot"]["max_hold_minutes"] = 800
    problem = coldroute.load(fields)
    with BlockingTravel(problem) as blocking:
        way_home = blocking.network(TravelNeeds([DEPOT, EAST], [])).leg(EAST, DEPOT).seconds
    for date in past_dates(3):
        noon, van = (
            ServiceDay(problem, date).instant("12:00"),
            {"vehicle": next(iter(problem.vehicles_by_id()))},
        )
        events = [(noon, "order.created", {"order": order(f"o{n}", EAST)}) for n in range(12)]
        for n in range(12):
            events.append((noon + 1200 * n, "order.delivered", van | {"order": {"id": f"o{n}"}}))
            events.append((noon + 1200 * n + 2 * way_home, "vehicle.returned", van))
        write_day(tmp_path, problem, date, events)
    learnt = findings(tmp_path, problem).learnt
    assert max(factor for _, factor in learnt.timing.pace[0]) == pytest.approx(1.8, abs=0.15)
    assert learnt.forecast.places == [EAST]
    day = coldroute.replay(problem, [], history=tmp_path, iterations=20, slice_seconds=1800)
    assert (f"{day.routes[0].trips[0].departs:%H:%M}", day.warnings) == ("12:00", [])
