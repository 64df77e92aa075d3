"""Runs `coldroute` as a user does, and reads the files that it writes."""

import csv
import json
import subprocess
import sys
from contextlib import suppress


def coldroute(*words, status=0):
    command = [sys.executable, "-m", "coldroute", *map(str, words)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=240)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def reported(state, fleet, out):
    coldroute("report", "--state", state, "--fleet", fleet, "--out", out)
    assert (out / fleet / "report.html").is_file()
    return {name: _rows(out / fleet / f"{name}.csv") for name in ("days", "vehicles", "orders")}


def exported(fleet, day, out, *source):
    coldroute("export", *source, "--fleet", fleet, "--date", day, "--out", out)
    lines = (out / f"{fleet}-{day}.jsonl").read_text().splitlines()
    problem = json.loads((out / f"{fleet}-{day}.json").read_text())
    return {"problem": problem, "events": [json.loads(line) for line in lines]}


def _rows(path):
    with path.open(encoding="utf-8-sig", newline="") as lines:
        return [{name: _value(cell) for name, cell in row.items()} for row in csv.DictReader(lines)]


def _value(cell):
    with suppress(ValueError):
        return float(cell)
    return cell
