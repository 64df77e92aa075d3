"""Writes the data again: `python -m tests.compatibility.recording CHECKOUT [NAME...]`.

CHECKOUT is commit e4b4f55, after `make setup`. The recorders run in its environment.
"""

import argparse
import gzip
import json
import os
import sys
import tempfile
from pathlib import Path

from tests.compatibility.recorded import DATA

NAMES = ("snapshots", "state-folder", "cluster", "flags", "python-api", "schemas")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path)
    parser.add_argument("names", nargs="*", default=NAMES, help=f"of {', '.join(NAMES)}; by default all")
    arguments = parser.parse_args()
    checkout = arguments.checkout.resolve()
    if Path(sys.prefix).resolve() != (checkout / ".venv").resolve():
        python = checkout / ".venv" / "bin" / "python"
        os.execv(python, [python, "-B", "-m", __package__, *sys.argv[1:]])
    for name in arguments.names:
        with tempfile.TemporaryDirectory() as scratch:
            _write(name, _record(name, checkout, Path(scratch)))


def _record(name, checkout, scratch):
    """Imports late: these modules need the release."""
    import coldroute

    assert Path(coldroute.__file__).is_relative_to(checkout), "the environment runs another checkout"
    match name:
        case "snapshots":
            from tests.compatibility.recording.snapshot_cases import record_all

            return record_all()
        case "state-folder" | "cluster":
            from tests.compatibility.recording import stores

            return (
                stores.record_cluster(scratch) if name == "cluster" else stores.record_state_folder(scratch)
            )
        case "flags":
            from tests.compatibility.flags import flags_by_command

            return flags_by_command()
        case "python-api":
            from tests.compatibility.recording.python_api import record_api

            return record_api()
        case "schemas":
            return {
                path.stem: json.loads(path.read_text()) for path in sorted(checkout.glob("schemas/json/*"))
            }
    sys.exit(f"{name}: give one of {', '.join(NAMES)}")


def _write(name, content):
    if name == "flags":  # Small, and worth reading.
        (DATA / f"{name}.json").write_text(json.dumps(content, indent=1) + "\n")
    else:
        (DATA / f"{name}.json.gz").write_bytes(gzip.compress(json.dumps(content).encode(), mtime=0))


if __name__ == "__main__":
    main()
