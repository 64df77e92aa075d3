"""Small fleets, and the command line run in this process."""

import json
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
PAPER = Path(str(files("coldroute") / "examples" / "paper"))


class Run(NamedTuple):
    code: int
    out: str
    err: str

    def json(self):
        return json.loads(self.out)


def fleet(**changes):
    """Two vans in Lyon, at 1 for each kilometre."""
    return {
        "fleet": "lyon",
        "date": "2026-06-03",
        "timezone": "Europe/Paris",
        "depot": {"location": {"lat": 45.72, "lon": 4.89}, "opens": "06:00", "closes": "20:00"},
        "travel": {"kind": "straight", "speed_kmh": 30},
        "zones": [
            {"id": "chilled", "min_c": 1, "max_c": 6, "setpoint_c": 3},
            {"id": "frozen", "min_c": -25, "max_c": -18, "setpoint_c": -20},
        ],
        "vehicles": [{"id": "van", "count": 2, "capacity_kg": 100, "cost_per_km": 1}],
    } | changes


def plane_fleet(*orders, **changes):
    """The same at the origin of a plane, where a kilometre takes a minute."""
    depot = {"location": {"x_km": 0, "y_km": 0}, "opens": "06:00", "closes": "20:00"}
    return fleet(depot=depot, travel={"kind": "straight", "speed_kmh": 60}, orders=list(orders)) | changes


def written(path, content):
    if isinstance(content, dict | list):
        content = json.dumps(content)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def with_column(heading, *cells):
    """A sheet whose other columns show no decimal mark."""
    fields = {"kg": 1, "zone": "chilled"} if not heading.startswith("Weight") else {"zone": "chilled"}
    rows = (f"{n}\t45\t5\t" + "\t".join(map(str, [*fields.values(), cell])) for n, cell in enumerate(cells))
    return "\n".join(["\t".join(["id", "lat", "lon", *fields, heading]), *rows])
