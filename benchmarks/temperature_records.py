"""What a week of temperature records takes in the store, and so a year.

    python -m benchmarks.temperature_records

100 trucks with two probes each report every 10 s, round the clock, and deliver 1,000 orders a day.
"""

import argparse
import math
import random
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from benchmarks.tables import print_table
from coldroute.live.fleet import LiveFleet
from coldroute.store.database import FILE_NAME
from coldroute.store.documents import documents_of
from coldroute.store.local import LocalStore
from coldroute.store.records import Checkpoint
from coldroute_schemas.decoding import parse_event
from coldroute_schemas.events import VehiclePosition
from coldroute_solver.network import offline_network
from tests.live.harness import at, iso, order, problem, truck

TRUCKS, STOPS, EVERY, SLICE = 100, 10, 10, 600
SETPOINTS = {"chilled": 3, "frozen": -20}


def reports(minute: int) -> list[dict]:
    """Orders at 06:00, departures at 08:00, a stop every half hour, and home at 13:30."""
    stop, is_between = divmod(minute - 510, 30)
    for_each = []
    if minute == 360:
        return [
            {
                "type": "order.created",
                "order": order(f"{n}-{k}", 1 + k, n / 10, 9, zone=zone, vehicle=f"t-{n}"),
            }
            for n in range(1, TRUCKS + 1)
            for k, zone in zip(range(STOPS), [*SETPOINTS] * STOPS, strict=False)
        ]
    for n in range(1, TRUCKS + 1):
        if minute in (480, 810):
            for_each.append(
                {"type": "vehicle.departed" if minute == 480 else "vehicle.returned", "vehicle": f"t-{n}"}
            )
        elif 0 <= stop < STOPS and not is_between:
            for_each.append({"type": "order.delivered", "vehicle": f"t-{n}", "order": {"id": f"{n}-{stop}"}})
    return for_each


def play(store: LocalStore, days: int, decimals: int) -> int:
    """Returns the size of the same readings as CSV."""
    fleet = problem([], [truck("t", count=TRUCKS, compartments=dict.fromkeys(SETPOINTS, 50))])
    began, dice, as_csv = at("00:00"), random.Random(0), 0
    live, network = LiveFleet(fleet, began), offline_network(fleet)
    for second in range(0, days * 86_400, EVERY):
        now, time = began + second, iso(began + second)
        about = {"fleet": fleet.fleet, "time": time}
        for number, fields in enumerate(reports(second // 60 % 1440) if second % 60 == 0 else ()):
            assert (
                live.apply(parse_event(about | fields | {"id": f"{time}/{number}"}), now).status == "applied"
            )
        for n in range(1, TRUCKS + 1):
            cycle = 0.8 * math.sin(second / 200 + n)
            readings = {
                zone: round(c + cycle + dice.gauss(0, 0.1), decimals) for zone, c in SETPOINTS.items()
            }
            live.apply(
                VehiclePosition(type="vehicle.position", vehicle=f"t-{n}", temperatures_c=readings, **about),
                now,
            )
            as_csv += sum(len(f"{time},t-{n},{zone},{c}\n") for zone, c in readings.items())
        if second % SLICE == 0:
            live.advance(now)
            documents = documents_of(live.commit(None, now, network))
            store.save(Checkpoint(fleet.fleet, live.date, b"", 0, [], [], documents=documents))
    return as_csv


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=7)
    parser.add_argument("--decimals", type=int, default=2, help="of a probe's readings")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        with closing(LocalStore(Path(folder))) as store:
            as_csv = play(store, arguments.days, arguments.decimals)
        with closing(sqlite3.connect(Path(folder, FILE_NAME))) as database:
            database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        stored = Path(folder, FILE_NAME).stat().st_size
    year = stored / arguments.days * 365
    print_table(
        ["Days", "Store MB", "A year, GB", "Against CSV"],
        [[str(arguments.days), f"{stored / 1e6:.1f}", f"{year / 1e9:.2f}", f"{stored / as_csv:.1%}"]],
    )


if __name__ == "__main__":
    main()
