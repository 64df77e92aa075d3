"""The VRPLIB types that need a real fleet's rules."""

import pytest

import coldroute

HEAD = "NAME: tiny\nTYPE: {}\nEDGE_WEIGHT_TYPE: EUC_2D\nDIMENSION: 4\nVEHICLES: 2\n"
NODES = "NODE_COORD_SECTION\n1 0 0\n2 30 0\n3 1 1\n4 31 1\nDEMAND_SECTION\n1 0\n2 {}\n3 6\n4 6\n"
WINDOWS = "TIME_WINDOW_SECTION\n1 0 900\n2 0 900\n3 0 900\n4 0 900\n"
DEPOTS = (
    f"{HEAD.format('MDVRPTW')}CAPACITY: 20\nVEHICLES_MAX_DURATION: 9\n{NODES.format(0)}{WINDOWS}"
    "VEHICLES_DEPOT_SECTION\n1 1\n2 2\nDEPOT_SECTION\n1\n2\nEOF\n"
)
BANS = (
    f"{HEAD.format('SDVRPTW')}CAPACITY: 20\n{NODES.format(6)}"
    "VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2 4\n2 3\nEOF\n"
)
RELOADS = (
    f"{HEAD.format('MTVRPTWR')}CAPACITY: 12\n{NODES.format(6)}{WINDOWS.replace('4 0 900', '4 0 99')}"
    "RELEASE_TIME_SECTION\n1 0\n2 0\n3 500\n4 0\nVEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2 1\nEOF\n"
)
MIXED = (
    f"{HEAD.format('HFVRP')}{NODES.format(6)}CAPACITY_SECTION\n1 6\n2 12\n"
    "VEHICLES_FIXED_COST_SECTION\n1 100\n2 1000\nVEHICLES_UNIT_DISTANCE_COST_SECTION\n1 1\n2 2\nEOF\n"
)
PICKUPS = (
    "TYPE : VRPSPD\nDIMENSION : 3\nVEHICLES : 1\nCAPACITY : 10\nDISTANCE : 0\nEDGE_WEIGHT_TYPE : EXPLICIT\n"
    "EDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n0 1 1200000\n2 0 1\n1 2 0\n"
    "PICKUP_AND_DELIVERY_SECTION\n1 0 0 99 0 0 0\n2 0 0 99 0 9 1\n3 0 0 99 0 1 9\nDEPOT_SECTION\n1\n-1\nEOF\n"
)
FLOORED = f"{HEAD.format('CVRP')}CAPACITY: 20\n{NODES.format(6)}EOF\n".replace("EUC", "FLOOR").replace(
    "3 1 1", "3 2 2"
)
ROUND, NEAR = 30 + 2**0.5 + 962**0.5, 2 * 2**0.5


@pytest.mark.parametrize(
    ("text", "best", "cost", "wrong", "rule"),
    [
        (DEPOTS, ["2", "3"], 2 * NEAR, ["2 3", ""], "duty_too_long"),
        (BANS, ["1 3", "2"], ROUND + NEAR, ["2 1 3"], "missing_skill"),
        (RELOADS, ["1 3 0 2"], 62.4 + 2.8, ["2 0 1 3"], "late"),
        (MIXED, ["2", "1 3"], 1100 + NEAR + 2 * ROUND, ["1 3", "2"], "over_capacity"),
        (PICKUPS, ["2 1"], 1200004, ["1 2"], "no_room_for_pickup"),
        (FLOORED, ["2 3 1"], 2 + 29 + 1 + 30, ["2 3"], "missing_order"),
    ],
    ids=["depots", "bans", "reloads", "mixed", "pickups", "floor"],
)
def test_an_instance_has_its_familys_objective_and_rules(tmp_path, text, best, cost, wrong, rule):
    def evaluated(routes):
        (tmp_path / "a.sol").write_text(
            "".join(f"Route #{n}: {stops}\n" for n, stops in enumerate(routes, 1))
        )
        return coldroute.evaluate(problem, tmp_path / "a.sol")

    (tmp_path / "a.vrp").write_text(text)
    problem = coldroute.load(tmp_path / "a.vrp")
    assert (evaluated(best).faults, evaluated(best).cost.total) == ([], pytest.approx(cost))
    assert [fault.rule for fault in evaluated(wrong).faults] == [rule]
    assert coldroute.solve(problem, iterations=10).cost.total == pytest.approx(cost)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MIXED.replace("1 6\n2 12", "1 6"), "CAPACITY_SECTION has 1 rows, but VEHICLES is 2"),
        (MIXED.replace("1 6\n2 12", "2 12\n1 6"), "line 17 should begin with 1"),
        (
            BANS.replace("CAPACITY", "VEHICLES_MAX_DISTANCE: 9\nCAPACITY"),
            "VEHICLES_MAX_DISTANCE is not supported",
        ),
        (RELOADS.replace("1 1\n2 1\nEOF", "1 1\n2 2\nEOF"), "vehicle 2 reloads at another depot"),
    ],
    ids=["short", "shuffled", "distance", "reload"],
)
def test_what_would_be_misread_is_refused(tmp_path, text, message):
    (tmp_path / "a.vrp").write_text(text)
    with pytest.raises(coldroute.InputError, match=message):
        coldroute.load(tmp_path / "a.vrp")
