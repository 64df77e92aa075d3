import datetime as dt

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import coldroute
from coldroute.formats.trackers import Trackers, parse_feed
from coldroute_schemas.events import Refusal, VehiclePosition
from tests.adoption.helpers import fleet
from tests.servers.mosquitto import MqttClient
from tests.servers.serve import midday_zone

IMEI, NOON = "356307042441013", 1780488000
KELVIN = {"attribute": "adc1", "zone": "chilled", "offset": -273.15}
EYE = {"attribute": "io10800", "zone": "frozen", "scale": 0.01}
VEHICLES = [
    {"id": "multi", "capacity_kg": 9, "compartments": {"frozen": 4, "chilled": 5}, "tracker": int(IMEI)},
    {"id": "van", "count": 2, "capacity_kg": 9, "zones": ["chilled"], "tracker": ["north/phone", "tablet"]},
    {"id": "long", "capacity_kg": 9, "probes": ["frozen", "frozen"], "tracker": "trailer"},
    {"id": "odd", "capacity_kg": 9, "probes": [KELVIN, EYE], "tracker": "odd"},
]
TRACKERS = Trackers([coldroute.load(fleet(vehicles=VEHICLES))])
TOPICS = {"traccar": "positions", "owntracks": "owntracks/north/phone", "teltonika": f"teltonika/{IMEI}/data"}


def traccar(device=IMEI, **changes):
    position = {"id": 0, "latitude": 45.75, "longitude": 4.85, "speed": 20.0, "course": 90.0, "valid": True}
    position |= {"fixTime": "2026-06-03T12:00:00.000+0000", "accuracy": 0.0, "attributes": {}}
    return {"position": position | changes, "device": {"uniqueId": device, "name": "Multi"}}


def owntracks(**changes):
    return {"_type": "location", "lat": 45.75, "lon": 4.85, "tst": NOON, "vel": 37, "cog": 90} | changes


def teltonika(**changes):
    record = {"ts": NOON * 1000, "latlng": "45.750000,4.850000", "sp": 37, "ang": "90", "sat": 11}
    return {"state": {"reported": record | changes}}


def hear(name, message, topic=None, feed=None):
    heard = TRACKERS.translate(parse_feed(feed or name), topic or TOPICS[name], message)
    return heard and heard.result


@pytest.mark.parametrize(
    ("name", "message", "vehicle"),
    [
        ("traccar", traccar(), "multi"),
        ("traccar", traccar(fixTime="2026-06-03T14:00:00.000+02:00"), "multi"),
        ("owntracks", owntracks(), "van-1"),
        ("teltonika", teltonika(), "multi"),
        ("teltonika", teltonika(ts=str(NOON * 1000)), "multi"),
    ],
)
def test_each_format_gives_the_same_position(name, message, vehicle):
    position = hear(name, message)
    assert (position.fleet, position.vehicle) == ("lyon", vehicle)
    assert dt.datetime.fromisoformat(position.time) == dt.datetime(2026, 6, 3, 12, tzinfo=dt.UTC)
    assert (position.location.lat, position.location.lon, position.heading) == (45.75, 4.85, 90)
    assert position.speed_kmh == pytest.approx(37, abs=0.05)


@pytest.mark.parametrize(
    ("name", "message", "expected"),
    [
        ("traccar", traccar(attributes={"temp1": -19.5, "temp2": 3}), {"frozen": -19.5, "chilled": 3}),
        ("traccar", traccar(attributes={"temp1": 300.0, "temp2": 3, "deviceTemp": 40}), {"chilled": 3}),
        ("traccar", traccar("tablet", attributes={"temp1": 4, "temp2": 30}), {"chilled": 4}),
        ("traccar", traccar("trailer", attributes={"temp1": -17, "temp2": -21}), {"frozen": -17}),
        ("traccar", traccar(attributes={"io72": 2**32 - 195, "io73": 31}), {"frozen": -19.5, "chilled": 3.1}),
        ("traccar", traccar(attributes={"temp0": -19.5, "temp1": 3}), {"frozen": -19.5, "chilled": 3}),
        ("traccar", traccar("tablet", attributes={"temp1": 300, "bleTemp1": 4.25}), {"chilled": 4.25}),
        *(
            ("traccar", traccar(attributes={"temp1": c}), {"frozen": -5})
            for c in (650.36, 6548.6, 429496724.6)
        ),
        *(("traccar", traccar(attributes={"temp1": code}), None) for code in (85, 200, 400, 500, 327.67)),
        (
            "traccar",
            traccar("odd", attributes={"adc1": 276.15, "io10800": 63586}),
            {"chilled": 3, "frozen": -19.5},
        ),
        ("traccar", traccar("odd", attributes={"temp1": 3}), None),
        ("teltonika", teltonika(**{"72": -195, "73": "31"}), {"frozen": -19.5, "chilled": 3.1}),
        ("teltonika", teltonika(**{"72": 2**16 - 195}), {"frozen": -19.5}),
        ("teltonika", teltonika(**{"72": 2**32 - 195}), {"frozen": -19.5}),
        *(("teltonika", teltonika(**{"72": code}), None) for code in (850, 2000, 3000, 4000, 5000, 32767)),
    ],
)
def test_probes_become_the_temperatures_of_their_zones(name, message, expected):
    assert hear(name, message).temperatures_c == expected


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("traccar", traccar(valid=False)),
        ("traccar", traccar() | {"event": {"type": "deviceOnline"}}),
        ("owntracks", {"_type": "lwt", "tst": NOON}),
        ("owntracks", owntracks(_type="waypoint")),
        ("owntracks", owntracks(acc=1500)),
        ("teltonika", teltonika(sat=0)),
        ("teltonika", teltonika(latlng="0.000000,0.000000")),
        ("teltonika", {"CMD": "getinfo"}),
    ],
)
def test_a_message_without_a_fix_is_passed_over(name, message):
    assert hear(name, message) is None


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("traccar", traccar(valid=False, attributes={"temp1": -19})),
        ("traccar", traccar(accuracy=900, attributes={"temp1": -19})),
        (
            "traccar",
            traccar(fixTime="2026-06-03T09:00Z", deviceTime="2026-06-03T12:00Z", attributes={"temp1": -19}),
        ),
        ("teltonika", teltonika(sat=0, **{"72": -190})),
        ("teltonika", teltonika(latlng="0,0", **{"72": -190})),
    ],
)
def test_d4_a_temperature_without_a_fix_counts_at_the_time_of_its_measurement(name, message):
    heard = hear(name, message)
    assert (heard.location, heard.temperatures_c) == (None, {"frozen": -19})
    assert dt.datetime.fromisoformat(heard.time).timestamp() == NOON


@pytest.mark.parametrize(
    ("probe", "cause"),
    [
        (EYE | {"zone": "frozn"}, r"vehicles\[0\].probes: .*did you mean 'frozen'"),
        (EYE | {"scale": 0}, r"vehicles\[0\].probes\[0\].scale"),
        ({"zone": "frozen"}, r"vehicles\[0\].probes\[0\].attribute"),
    ],
)
def test_a_fault_in_a_probe_is_named(probe, cause):
    with pytest.raises(coldroute.InputError, match=cause):
        coldroute.load(fleet(vehicles=[{"id": "van", "capacity_kg": 9, "probes": [probe]}]))


def test_an_unknown_speed_or_the_heading_of_a_parked_truck_is_left_out():
    assert hear("owntracks", owntracks(vel=-1, cog=-1)).model_fields_set.isdisjoint({"speed_kmh", "heading"})
    assert hear("teltonika", teltonika(sp=0, ang=0)).heading is None


@pytest.mark.parametrize(
    ("name", "message", "cause"),
    [
        ("traccar", traccar(fixTime="noon"), "fixTime"),
        ("traccar", traccar(latitude=95), "location.lat"),
        ("traccar", traccar("stranger"), "no vehicle has the tracker 'stranger'"),
        ("owntracks", owntracks(tst=NOON * 1000), "tst is no time"),
        ("owntracks", {"_type": "encrypted", "data": ""}, "encrypted"),
        ("teltonika", teltonika(latlng="45.75"), "latlng"),
    ],
)
def test_a_refusal_names_its_cause(name, message, cause):
    assert cause in hear(name, message).detail


def test_a_device_is_known_by_its_own_part_of_the_topic_alone():
    assert hear("owntracks", owntracks(), "owntracks/anyone/tablet").vehicle == "van-2"
    assert hear("teltonika", teltonika(), f"{IMEI}/data", "teltonika=+/data").vehicle == "multi"
    for name, message, topic, feed in [
        ("owntracks", owntracks(topic=TOPICS["owntracks"], tid="tablet"), "owntracks/south/phone", None),
        ("owntracks", owntracks(), "owntracks/south/north/phone", "owntracks=owntracks/#"),
        ("teltonika", teltonika(imei=IMEI), f"teltonika/other/{IMEI}", None),
    ]:
        assert hear(name, message, topic, feed).reason == "unknown_tracker"


def test_two_fleets_cannot_share_a_tracker():
    with pytest.raises(coldroute.InputError, match="on both north/multi and south/multi"):
        Trackers(coldroute.load(fleet(fleet=name, vehicles=VEHICLES)) for name in ("north", "south"))


@pytest.mark.parametrize("text", ["tracar", "teltonika=gps", "owntracks=a/#/b", "traccar=pos+"])
def test_a_feed_that_could_never_work_is_an_error(text):
    with pytest.raises(coldroute.InputError, match="--tracker"):
        parse_feed(text)


@settings(derandomize=True, max_examples=300, deadline=None)
@given(
    st.sampled_from([traccar, owntracks, teltonika]),
    st.dictionaries(
        st.sampled_from([*traccar()["position"], *owntracks(), *teltonika()["state"]["reported"], "72"]),
        st.none() | st.floats() | st.integers() | st.text(max_size=5) | st.just([]) | st.just({"temp1": {}}),
    ),
)
def test_no_message_raises(build, changes):
    assert isinstance(hear(build.__name__, build(**changes)), VehiclePosition | Refusal | None)


def test_the_daemon_hears_all_three_through_a_broker(mosquitto, serve):
    flags = [word for name in TOPICS for word in ("--tracker", name)]
    fields = fleet(vehicles=VEHICLES, date=None, timezone=midday_zone())
    fields["depot"]["location"] = {"lat": 45.75, "lon": 4.85}
    daemon = serve([fields], "--mqtt", mosquitto.url, *flags)
    now = dt.datetime.now(dt.UTC)
    with MqttClient(mosquitto.port) as client:
        client.send(TOPICS["traccar"], traccar("trailer", fixTime=now.isoformat()))
        client.send(TOPICS["owntracks"], owntracks(tst=int(now.timestamp())))
        client.send(TOPICS["teltonika"], teltonika(ts=int(now.timestamp() * 1000)))
    applied = {"type": "vehicle.position", "outcome": "applied"}
    assert daemon.wait_for(lambda: daemon.metric("coldroute_events_total", **applied) == 3, "three fixes")
