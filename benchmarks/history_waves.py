"""The dynamic days of the EURO Meets NeurIPS 2022 competition, replayed with their past days.

python -m benchmarks.history_waves FOLDER [--seconds 10] [--days 0 3 7] [--out FOLDER]
"""

import argparse
import csv
from pathlib import Path
from statistics import mean

import coldroute

SECONDS_PER_KM = 100
"""The fleet files give each leg ten metres for each of its seconds."""
PEERS = ("kleopatra", "conditional_dispatch")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folder", type=Path, help="holds published.csv and NAME/{fleet.json,events.jsonl,past}"
    )
    parser.add_argument("--seconds", type=float, default=10.0, help="the budget of a slice")
    parser.add_argument("--days", type=int, nargs="+", help="rows of published.csv, from 0; by default all")
    parser.add_argument("--out", type=Path, help="where to write each day as driven")
    arguments, gaps = parser.parse_args(), []
    rows = list(csv.DictReader((arguments.folder / "published.csv").read_text().splitlines()))
    print("| Day | coldroute | Kleopatra | Conditional dispatch |\n| --- | ---: | ---: | ---: |")
    for row in [rows[number] for number in arguments.days or range(len(rows))]:
        folder, options = (
            arguments.folder / row["instance"],
            {"seconds": arguments.seconds, "slice_seconds": 3600},
        )
        problem = coldroute.load(folder / "fleet.json")
        day = coldroute.replay(problem, folder / "events.jsonl", history=folder / "past", **options)
        stops = [stop for route in day.routes for trip in route.trips for stop in trip.stops]
        assert [*day.unassigned, *day.rejected, *day.warnings, *(s for s in stops if s.late_minutes)] == []
        if arguments.out:
            (arguments.out / f"{row['instance']}.json").write_text(day.model_dump_json())
        driven = day.distance_km * SECONDS_PER_KM, *(int(row[peer]) for peer in PEERS)
        gaps.append([seconds / int(row["hindsight"]) - 1 for seconds in driven])
        print(f"| {row['instance']} | {' | '.join(f'{gap:.1%}' for gap in gaps[-1])} |", flush=True)
    print(f"| **Mean** | {' | '.join(f'{mean(column):.2%}' for column in zip(*gaps, strict=True))} |")


if __name__ == "__main__":
    main()
