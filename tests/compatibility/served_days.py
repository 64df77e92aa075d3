"""Three days of one fleet: the release serves the first and a half, and whoever resumes serves the rest."""

from functools import partial

from tests.compatibility.fleets import MONDAY, TUESDAY, WEDNESDAY, event, fleet_file, order, point

NORTH, SOUTH = "released-north", "released-south"
FLEET_FILES = {
    NORTH: fleet_file(trucks=["t1", "t2", "t3"], fleet=NORTH),
    SOUTH: fleet_file([order("from-the-file", 5, date=TUESDAY, vehicle="t1")], fleet=SOUTH),
}
_monday, _tuesday = (partial(event, day=day, fleet=NORTH) for day in (MONDAY, TUESDAY))
_AFTERNOON = ["14:00", "15:00"]

# Pins and windows leave one possible plan, so that a better search changes nothing here.
SNAPSHOTTED = [
    _monday("order.created", "07:30", order=order("shop", 10, kg=11, vehicle="t1")),
    _monday("order.created", "07:31", order=order("closed", 0, 15, vehicle="t2")),
    _monday("vehicle.departed", "08:00", vehicle="t1"),
    _monday("vehicle.departed", "08:01", vehicle="t2"),
    _monday("order.delivered", "08:10", vehicle="t1", order={"id": "shop"}),
    _monday("order.failed", "08:16", vehicle="t2", order={"id": "closed"}, reason="nobody there"),
    _monday("vehicle.returned", "08:20", vehicle="t1"),
    _monday("vehicle.returned", "08:31", vehicle="t2"),
    _tuesday("order.created", "07:30", order=order("bakery", 10, vehicle="t1", window=["08:00", "08:15"])),
    _tuesday(
        "order.created", "07:31", order=order("shop", 20, 0, 20, vehicle="t1", window=["08:20", "08:25"])
    ),
    _tuesday(
        "order.created", "07:32", order=order("inn", 30, 0, 30, vehicle="t1", window=["08:30", "09:00"])
    ),
    _tuesday("order.created", "07:33", order=order("school", 0, 20, 40, vehicle="t2", window=_AFTERNOON)),
    _tuesday("order.created", "07:34", order=order("shop", 20, kg=22, date=WEDNESDAY)),
    _tuesday("order.created", "07:35", order=order("market", 5, kg=5, date=WEDNESDAY)),
    _tuesday("vehicle.departed", "08:00", vehicle="t1"),
    _tuesday("order.delivered", "08:10", vehicle="t1", order={"id": "bakery"}),
]
JOURNAL_TAIL = [
    _tuesday("vehicle.position", "08:15", vehicle="t1", location=point(15), temperatures_c={"chilled": 9}),
    _tuesday("order.delivered", "08:20", vehicle="t1", order={"id": "shop"}),
    _tuesday("order.created", "08:21", order=order("clinic", -20, 0, 50, vehicle="t3", window=_AFTERNOON)),
    _tuesday("order.changed", "08:21", order={"id": "market", "date": WEDNESDAY, "kg": 6}),
    _tuesday("order.created", "08:22", order={"id": "no-place"}),
]
SENT_AGAIN = [SNAPSHOTTED[0], SNAPSHOTTED[4], SNAPSHOTTED[12], SNAPSHOTTED[-1], *JOURNAL_TAIL[1:4]]
REST_OF_TUESDAY = [
    _tuesday("order.delivered", "08:30", vehicle="t1", order={"id": "inn"}),
    _tuesday("vehicle.returned", "09:00", vehicle="t1"),
    _tuesday("vehicle.departed", "13:40", vehicle="t2"),
    _tuesday("vehicle.departed", "13:40", vehicle="t3"),
    _tuesday("order.delivered", "14:00", vehicle="t2", order={"id": "school"}),
    _tuesday("order.delivered", "14:00", vehicle="t3", order={"id": "clinic"}),
    _tuesday("vehicle.returned", "14:20", vehicle="t2"),
    _tuesday("vehicle.returned", "14:20", vehicle="t3"),
]
