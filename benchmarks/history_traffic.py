"""The 400-order city day on roads and at doors that are slower than its file says, with and without history.

python -m benchmarks.history_traffic [--history FOLDER] [--referee PROGRAM] [--seeds 3] [--budget 10]
"""

import argparse
import datetime as dt
import subprocess
import sys
import tempfile
from pathlib import Path

import coldroute
from benchmarks.past_days import driven_day, write_day
from coldroute.formats.files import load_traffic

DAY, TRUTH = (Path(__file__).parent / "days" / f"city-400-{name}.json" for name in ("windows", "truth"))
PAST_DAYS = 10


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--history", type=Path, help="past days under that traffic; by default they are simulated"
    )
    parser.add_argument("--referee", help="a program that takes `score PROBLEM TRAFFIC PLAN`")
    parser.add_argument("--seeds", type=int, default=3, help="of the plan from the depot")
    parser.add_argument("--budget", type=float, default=10.0, help="its seconds")
    parser.add_argument("--seconds", type=float, default=1.0, help="the budget of a slice in the replays")
    arguments, problem = parser.parse_args(), coldroute.load(DAY).model_copy(update={"on_time_share": 0.95})
    with tempfile.TemporaryDirectory() as scratch:
        history, written = arguments.history or Path(scratch), Path(scratch) / "plan.json"
        for back in range(1, 1 if arguments.history else PAST_DAYS + 1):
            date = problem.date - dt.timedelta(days=back)
            write_day(history, problem, date, driven_day(problem, load_traffic(TRUTH), date))
        for seed in range(arguments.seeds):
            plan = coldroute.solve(problem, seconds=arguments.budget, seed=seed, history=history)
            print(
                f"Seed {seed}: {len(plan.routes)} vehicles, {plan.on_time_share:.1%} expected on time",
                flush=True,
            )
            if arguments.referee:
                written.write_text(plan.model_dump_json())
                subprocess.run([sys.executable, arguments.referee, "score", DAY, TRUTH, written], check=True)
        print("\n| Replayed | Windows kept | Cost | ETA error (min) | Route changes |")
        print("| --- | ---: | ---: | ---: | ---: |")
        for name, past in (("Without history", None), ("With history", history)) if arguments.seconds else ():
            options = {"seconds": arguments.seconds, "slice_seconds": 600, "traffic": TRUTH}
            day = coldroute.replay(problem, [], history=past, **options)
            figures = f"{day.on_time_share:.1%} | {day.cost.total:,.0f} | {day.eta_error_minutes}"
            print(f"| {name} | {figures} | {day.route_changes} |", flush=True)
            assert not day.unassigned, day.unassigned


if __name__ == "__main__":
    main()
