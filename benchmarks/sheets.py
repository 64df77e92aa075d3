"""How the time and memory to read an order sheet grow with it, beside a bare read of its cells.

python -m benchmarks.sheets [--rows 10000 100000] [--formats csv xlsx ods xls]

The bare read is Python's csv, or python-calamine from the `peers` extra. Times are CPU times.
"""

import argparse
import csv
import datetime as dt
import multiprocessing
import random
import tempfile
import time
from pathlib import Path

from python_calamine import CalamineWorkbook

from benchmarks.tables import print_heading, print_row
from coldroute.formats.files import load_problem
from tests.adoption.helpers import fleet
from tests.adoption.workbooks import workbook

HEADER = ["Order", "Customer", "Latitude", "Longitude", "Weight (kg)", "Zone", "From", "To", "Service time"]
MOST_XLS_ROWS = 65_000


def write_sheet(path, count):
    chance, rows = random.Random(0), [HEADER]
    for number in range(count):
        lat, lon, kg = (round(chance.uniform(*span), 5) for span in ((45.6, 45.9), (4.7, 5), (1, 90)))
        window = dt.time(chance.randrange(6, 12)), dt.time(chance.randrange(12, 19))
        rows.append([f"A{number}", f"Shop {number}", lat, lon, kg, "chilled", *window, chance.randrange(20)])
    if path.suffix != ".csv":
        return workbook(path, rows)
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


def read_orders(path):
    return len(load_problem(fleet(), path).orders)


def read_cells(path):
    if path.suffix != ".csv":
        return len(CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()) - 1
    with path.open(newline="") as file:
        return len(list(csv.reader(file))) - 1


def peak_megabytes():
    """Unlike getrusage's, this peak is not inherited from the parent."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024


def cost_of(read, path, count, tiny):
    read(tiny)  # Loads the modules.
    memory, started = peak_megabytes(), time.process_time()
    assert read(path) == count
    return time.process_time() - started, peak_megabytes() - memory


def in_a_new_process(*arguments):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(cost_of, arguments)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs=2, default=[10_000, 100_000])
    parser.add_argument("--formats", nargs="+", default=["csv", "xlsx", "ods", "xls"])
    arguments = parser.parse_args()
    print_heading("Format", "Rows", "Seconds", "MB", "Growth: rows, time, memory", "Over bare: time, memory")
    with tempfile.TemporaryDirectory() as folder:
        for suffix in arguments.formats:
            few, many = (min(count, MOST_XLS_ROWS) if suffix == "xls" else count for count in arguments.rows)
            tiny, small, large = (write_sheet(Path(folder, f"{n}.{suffix}"), n) for n in (2, few, many))
            before = in_a_new_process(read_orders, small, few, tiny)
            seconds, memory = in_a_new_process(read_orders, large, many, tiny)
            bare = in_a_new_process(read_cells, large, many, tiny)
            growth = f"{many / few:.1f}, {seconds / before[0]:.1f}, {memory / before[1]:.1f}"
            over_bare = f"{seconds / bare[0]:.0f}, {memory / bare[1]:.1f}"
            print_row(suffix.upper(), f"{many:,}", f"{seconds:.1f}", f"{memory:.0f}", growth, over_bare)


if __name__ == "__main__":
    main()
