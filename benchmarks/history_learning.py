"""The time and memory of learning from 30 days of 100 trucks that report every 10 s, and of one day more.

python -m benchmarks.history_learning [--days 30]    # needs 2 GB of scratch space
"""

import argparse
import datetime as dt
import multiprocessing
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import coldroute
from benchmarks.history_traffic import TRUTH
from benchmarks.past_days import driven_day, write_day
from benchmarks.works import CITY
from coldroute.formats.files import load_traffic
from coldroute.history.lesson import Homework
from coldroute.memory import collect_rarely


def write_days(folder, problem, dates):
    """One day is driven and the others copy it: learning takes as long, and writing them far less."""
    orders = [o.model_copy(update={"id": f"{o.id}-{n}"}) for n in range(2) for o in problem.orders]
    busy = problem.model_copy(update={"orders": orders})
    events = driven_day(busy, load_traffic(TRUTH), dates[0], stops=16, share=0.82, fix_seconds=10)
    text = write_day(folder, problem, dates[0], events).read_bytes()
    for date in dates[1:]:
        (folder / f"{date}.jsonl").write_bytes(text.replace(str(dates[0]).encode(), str(date).encode()))
    return len(events)


def timed(work):
    began = time.process_time()
    collect_rarely()
    from coldroute.history.learning import do_homework

    lesson = do_homework(work)
    assert lesson.learnt.timing, lesson.remarks
    return lesson, time.process_time() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def apart(job, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(job, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=30)
    days, problem = parser.parse_args().days, coldroute.load(CITY).model_copy(update={"on_time_share": 0.95})
    dates, memory = [problem.date + dt.timedelta(days=n) for n in range(-days, 2)], None
    with tempfile.TemporaryDirectory() as folder:
        print(f"{apart(write_days, Path(folder), problem, dates[:-1]):,} events a day")
        for name, date in zip(("From nothing", "At the next roll-over"), dates[-2:], strict=True):
            lesson, seconds, megabytes = apart(
                timed, Homework(problem, date, memory, Path(folder), None, None)
            )
            memory = lesson.memory
            print(f"{name}: {lesson.days} days in {seconds:.0f} s of CPU and {megabytes:.0f} MB")


if __name__ == "__main__":
    main()
