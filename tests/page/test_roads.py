"""Routes on the page follow the roads of a real OSRM."""

from itertools import pairwise

import pytest

from coldroute_solver.network import Place, straight_km
from tests.servers.roads import BLOCK_KM, Osrm, corner, write_town
from tests.servers.serve import order, small_fleet


def location(column, row):
    lon, lat = corner(column, row)
    return {"lat": lat, "lon": lon}


def test_the_page_asks_for_a_routes_roads_and_gets_them(page, serve, tmp_path):
    with Osrm(tmp_path / "osrm", write_town(tmp_path / "town.osm.pbf")) as osrm:
        fleet = small_fleet(
            depot={"location": location(0, 0), "opens": "00:00", "closes": "23:59"},
            travel={"kind": "osrm", "url": osrm.url},
            orders=[order("milk", location=location(3, 4))],
        )
        daemon = serve([fleet])
        with page.expect_response("**/roads/*") as answer:
            page.goto(daemon.url)
        out, home = answer.value.json()
    assert (out["from"], out["to"]) == (home["to"], home["from"]) == (list(corner(0, 0)), list(corner(3, 4)))
    points = [Place(*point) for point in out["shape"]]
    along_the_streets = sum(straight_km(*leg, on_earth=True) for leg in pairwise(points))
    assert along_the_streets == pytest.approx(7 * BLOCK_KM, rel=0.01)  # As the crow flies, five blocks.
