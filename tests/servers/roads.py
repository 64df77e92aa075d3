"""Real OSRM and Valhalla on loopback, and a small town for them to serve."""

import json
import subprocess
import sys
from pathlib import Path

import osmium
from osmium.osm.mutable import Node, Way

from coldroute_solver.network import Place
from tests.servers.process import Server, free_port

TOOLS = Path(__file__).parents[2] / ".tools" / "roads"
SIDE = 12
BLOCK_KM = 0.2
_BLOCK_DEGREES = 0.0018  # Near the equator, 200 m both ways.
ONE_WAY_ROW = 5
ISLAND_COLUMN = 40


def corner(column, row):
    """A place in the town, in blocks east and north of its south-western corner."""
    return Place(round(10 + column * _BLOCK_DEGREES, 7), round(1 + row * _BLOCK_DEGREES, 7))


def write_town(path):
    """A grid of streets, one of them one-way to the east, and an island with a smaller grid."""
    grids = [(range(SIDE), range(SIDE)), (range(ISLAND_COLUMN, ISLAND_COLUMN + 3), range(3))]
    crossings = [(column, row) for columns, rows in grids for column in columns for row in rows]
    ids = {crossing: number for number, crossing in enumerate(crossings, 1)}
    streets = []
    for columns, rows in grids:
        streets += [([ids[column, row] for column in columns], row == ONE_WAY_ROW) for row in rows]
        streets += [([ids[column, row] for row in rows], False) for column in columns]
    with osmium.SimpleWriter(str(path)) as writer:
        for crossing, number in ids.items():
            writer.add_node(Node(id=number, version=1, location=tuple(corner(*crossing))))
        for number, (nodes, is_one_way) in enumerate(streets, 1):
            tags = {"highway": "residential", "name": f"Street {number}"}
            tags["oneway"] = "yes" if is_one_way else "no"
            writer.add_way(Way(id=number, version=1, nodes=nodes, tags=tags))
    return path


def _run(*command):
    assert TOOLS.is_dir(), "run tests/servers/install-roads.sh"
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


class Osrm(Server):
    """Serves tables of up to `side` by `side` places."""

    kind = "osrm"

    def __init__(self, folder, extract, side=100):
        folder.mkdir(parents=True, exist_ok=True)
        programs, graph, port = TOOLS / "osrm" / "bin", folder / "map.osrm", free_port()
        (folder / "map.osm.pbf").symlink_to(extract)
        car = TOOLS / "osrm" / "share" / "profiles" / "car.lua"
        # Smaller parts than this are not snapped to; the default would take the whole town for one.
        _run(programs / "osrm-extract", "-p", car, "--small-component-size", "100", folder / "map.osm.pbf")
        _run(programs / "osrm-partition", graph)
        _run(programs / "osrm-customize", graph)
        flags = ["-a", "mld", "-i", "127.0.0.1", "-p", str(port), "-t", "2", "--max-table-size", str(side)]
        super().__init__([programs / "osrm-routed", *flags, graph], folder / "osrm.log", port)
        self.url = f"http://127.0.0.1:{port}"


class Valhalla(Server):
    """Serves tables of up to `side` squared pairs."""

    kind = "valhalla"

    def __init__(self, folder, extract, side=50):
        (folder / "tiles").mkdir(parents=True)
        home, path, port = TOOLS / "valhalla", folder / "valhalla.json", free_port()
        config = json.loads(_run(sys.executable, "-P", home / "valhalla_build_config.py"))
        config["mjolnir"] |= {"tile_dir": str(folder / "tiles"), "concurrency": 1, "id_table_size": 1000}
        config["service_limits"]["auto"]["max_matrix_location_pairs"] = side**2
        # Abstract sockets named by the port: two servers do not meet, and no file is left behind.
        sockets = f"ipc://@valhalla-{port}"
        config["httpd"]["service"] |= {
            "listen": f"tcp://127.0.0.1:{port}",
            "loopback": f"{sockets}-loopback",
            "interrupt": f"{sockets}-interrupt",
            "drain_seconds": 0,
            "shutdown_seconds": 0,
        }
        for stage in ("loki", "thor", "odin", "meili"):
            config[stage]["service"]["proxy"] = f"{sockets}-{stage}"
        path.write_text(json.dumps(config))
        _run(home / "bin" / "valhalla_build_tiles", "-c", path, extract)
        super().__init__([home / "bin" / "valhalla_service", path, "1"], folder / "valhalla.log", port)
        self.url = f"http://127.0.0.1:{port}"
