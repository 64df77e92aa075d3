"""Real GPS traces through the tracker: which fixes it doubts, and whether it sees calls that were not made.

    python -m benchmarks.replay_gps FOLDER

Each trace becomes a trip from its first fix. Stops are put where the vehicle stood for at least two minutes,
which should be delivered, and where it drove by at speed, which should not.
"""

import argparse
import csv
import json
from collections import Counter, defaultdict
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path

from coldroute.live.fleet import LiveFleet
from coldroute_schemas.checks import parse_problem
from coldroute_schemas.decoding import parse_event
from coldroute_solver.network import Place, offline_network, straight_km

STOOD_SECONDS, STOOD_KM, APART_KM, AT_SPEED_KMH = 120, 0.05, 0.4, 25


def read_traces(folder):
    """For each source, its traces as lists of (instant, place)."""
    for path in sorted(folder.glob("*.json")):
        features = json.loads(path.read_text())["features"]
        times = [datetime.fromisoformat(f["properties"]["time"]).timestamp() for f in features]
        yield (
            path.stem,
            [[(t, Place(*f["geometry"]["coordinates"])) for t, f in zip(times, features, strict=True)]],
        )
    for path in sorted(folder.glob("*.csv")):
        traces = defaultdict(list)
        for row in csv.DictReader(path.read_text().splitlines()):
            time = datetime.fromisoformat(row["timestamp"]).replace(tzinfo=UTC).timestamp()
            place = Place(float(row["longitude"]), float(row["latitude"]))
            traces[row["vehicle_id"], row["trip_id"]].append((time, place))
        yield path.stem, list(traces.values())


def km(one, other):
    return straight_km(one, other, on_earth=True)


def stops_along(trace):
    """(place, whether the vehicle stood there), well apart from each other and from the trace's ends."""
    stood = [
        place
        for number, (time, place) in enumerate(trace)
        if any(t - time >= STOOD_SECONDS and km(place, p) <= STOOD_KM for t, p in trace[number:])
    ]
    passed = [
        p for (t0, p0), (t, p) in pairwise(trace) if t > t0 and km(p0, p) / (t - t0) * 3600 > AT_SPEED_KMH
    ]
    taken, stops = [trace[0][1], trace[-1][1]], []
    for place, did_stand in [*((place, True) for place in stood), *((place, False) for place in passed)]:
        if all(km(place, other) > APART_KM for other in taken):
            taken.append(place)
            stops.append((place, did_stand))
    order = [place for _, place in trace]
    return sorted(stops, key=lambda stop: order.index(stop[0]))


def location(place):
    return {"lat": place.y, "lon": place.x}


def follow(trace):
    stops, (began, depot) = stops_along(trace), trace[0]
    orders = [{"id": str(n), "location": location(p), "kg": 1, "zone": "z"} for n, (p, _) in enumerate(stops)]
    problem = parse_problem(
        {
            "fleet": "gps",
            "depot": {"location": location(depot), "opens": "00:00", "closes": "24:00"},
            "travel": {"kind": "straight", "speed_kmh": 30},
            "zones": [{"id": "z", "min_c": 0, "max_c": 5, "setpoint_c": 3}],
            "vehicles": [{"id": "v", "capacity_kg": 1000, "cost_per_km": 1}],
            "orders": orders,
        }
    )
    fleet, network, counts = LiveFleet(problem, began), offline_network(problem), Counter()
    fleet.commit(None, began, network)
    for time, place in trace:
        fix = {"time": datetime.fromtimestamp(time, UTC).isoformat(), "location": location(place)}
        event = parse_event({"type": "vehicle.position", "fleet": "gps", "vehicle": "v"} | fix)
        counts.update(["fixes", fleet.apply(event, time).status])
        fleet.commit(None, time, network)
    counts["left"] += any(view.state in ("aboard", "delivered") for view in fleet.orders())
    for view, (_, did_stand) in zip(fleet.orders(), stops, strict=True):
        kind = "stood" if did_stand else "passed"
        counts.update({kind: 1, f"{kind} delivered": view.state == "delivered"})
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds enviroCar tracks (.json) and bus positions (.csv)")
    print("| Source | Fixes | Ignored | Departures seen | Stays delivered | Drive-bys delivered |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    for name, traces in read_traces(parser.parse_args().folder):
        trips = [trace for trace in traces if stops_along(trace)]
        n = sum(map(follow, trips), Counter())
        shares = [(n["left"], len(trips)), *((n[f"{k} delivered"], n[k]) for k in ("stood", "passed"))]
        print(f"| {name} | {n['fixes']} | {n['ignored']} | {' | '.join(f'{a} of {b}' for a, b in shares)} |")


if __name__ == "__main__":
    main()
