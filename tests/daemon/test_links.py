"""What a driver's link and the read-only token may do, against the real daemon."""

import datetime as dt
import time

import pytest

from tests.servers.serve import Serve, event, order, small_fleet

TOKENS = {"COLDROUTE_TOKEN": "the-dispatchers-token", "COLDROUTE_READ_TOKEN": "the-wall-screens-token"}
ORDERS = [order("mine", vehicle="truck-1"), order("theirs", vehicle="truck-2", notes="A secret")]
FLEETS = [small_fleet(fleet=name, loading="bulk", orders=ORDERS) for name in ("north", "south")]


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    folder = tmp_path_factory.mktemp("links")
    with Serve(folder, FLEETS, "--state", folder / "state", "--log-level", "debug", env=TOKENS) as daemon:
        daemon.folder, daemon.secrets = folder, [*TOKENS.values()]
        yield daemon


def link(daemon, vehicle="truck-1", seconds=3600):
    expires = (dt.datetime.now(dt.UTC) + dt.timedelta(seconds=seconds)).isoformat()
    asked = event("north", "", vehicle=vehicle, expires=expires, page="https://dispatch.example/driver")
    url = daemon.http.post("/api/page/fleets/north/links", json=asked).raise_for_status().json()["url"]
    daemon.secrets.append(url.removeprefix("https://dispatch.example/driver#north/"))
    return bearer(daemon.secrets[-1])


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def report(daemon, headers, *events, fleet="north"):
    return daemon.http.post(f"/api/driver/{fleet}/events", headers=headers, json={"events": events})


def test_a_link_reads_its_own_route_and_nothing_else(daemon):
    headers = link(daemon)
    route = daemon.http.get("/api/driver/north/route", headers=headers, params={"vehicle": "truck-2"})
    assert [each["stop"]["order"] for each in route.json()["trips"][0]["stops"]] == ["mine"]
    assert not any(word in route.text for word in ("secret", "theirs", "truck-2"))
    for path in (
        *(
            f"/api/fleets/north/{what}"
            for what in ("plan", "orders", "orders/mine", "alerts", "lists/pick.csv")
        ),
        *("/api/fleets", "/metrics", "/api/page/fleets/north/stream"),
        *("/api/driver/south/route", "/api/driver/nowhere/route"),
    ):
        assert daemon.http.get(path, headers=headers).status_code == 401, path


@pytest.mark.parametrize(
    ("sent", "reason"),
    [
        (event("north", "vehicle.departed", vehicle="truck-2"), "wrong_vehicle"),
        (event("north", "order.delivered", vehicle="truck-2", order={"id": "theirs"}), "wrong_vehicle"),
        (event("north", "order.delivered", vehicle="truck-1", order={"id": "theirs"}), "not_aboard"),
        (event("south", "vehicle.departed", vehicle="truck-1"), "wrong_fleet"),
        (event("north", "order.created", order=order("gift")), "not_allowed"),
        (event("north", "order.cancelled", order={"id": "theirs"}), "not_allowed"),
        (event("north", "route.pinned", vehicle="truck-1", orders=["theirs"]), "not_allowed"),
        (event("north", "link.issued", vehicle="truck-1", digest="0" * 64, expires="23:00"), "not_allowed"),
    ],
)
def test_a_link_changes_no_other_vehicle_order_or_fleet(daemon, sent, reason):
    headers, applied = link(daemon), daemon.metric("coldroute_events_total")
    [answer] = report(daemon, headers, sent).json()["answers"]
    assert answer["reason"] == reason
    assert daemon.http.post("/api/fleets/north/events", headers=headers, json=sent).status_code == 401
    assert report(daemon, headers, sent, fleet="south").status_code == 401
    assert daemon.metric("coldroute_events_total") == applied


def test_a_report_that_is_sent_twice_counts_once(daemon):
    delay = event("north", "vehicle.delayed", vehicle="truck-1", minutes=1)
    answers = report(daemon, link(daemon), delay, delay).json()["answers"]
    assert [answer["status"] for answer in answers] == ["applied", "duplicate"]


def test_an_expired_or_revoked_link_does_nothing_also_after_a_restart(daemon):
    expired, revoked, sound = link(daemon, seconds=0.2), link(daemon, "truck-2"), link(daemon)
    daemon.post(event("north", "links.revoked", vehicle="truck-2")).raise_for_status()
    time.sleep(0.3)
    for is_restarted in (False, True):
        if is_restarted:
            daemon.kill()
            daemon.start()
        for vehicle, headers in (
            ("truck-1", expired),
            ("truck-2", revoked),
            ("truck-1", {"Authorization": ""}),
        ):
            assert daemon.http.get("/api/driver/north/route", headers=headers).status_code == 401
            assert (
                report(daemon, headers, event("north", "vehicle.departed", vehicle=vehicle)).status_code
                == 401
            )
        assert daemon.http.get("/api/driver/north/route", headers=sound).status_code == 200
    assert daemon.metric("coldroute_vehicles", fleet="north", state="idle") == 3


def test_the_read_only_token_reads_and_cannot_post(daemon):
    headers = bearer(TOKENS["COLDROUTE_READ_TOKEN"])
    for path in ("/metrics", "/api/fleets/north/plan", "/api/fleets/north/alerts"):
        assert daemon.http.get(path, headers=headers).status_code == 200
    sent = event("north", "order.cancelled", order={"id": "mine"})
    for path in (
        "/api/fleets/north/events",
        *(f"/api/page/fleets/north/{p}" for p in ("events", "links", "sheet")),
    ):
        assert daemon.http.post(path, headers=headers, json=sent).json()["reason"] == "read_only"
    assert report(daemon, headers, sent).status_code == 401


def test_no_token_is_logged_or_stored(daemon):
    report(daemon, link(daemon), {"type": "nonsense"})
    kept = daemon.log.encode() + b"".join(path.read_bytes() for path in (daemon.folder / "state").iterdir())
    assert b"link.issued" in kept
    assert [secret for secret in daemon.secrets if secret.encode() in kept] == []


def test_an_upload_says_what_its_reader_guessed_and_takes_an_encoding(daemon):
    def upload(**query):
        sheet = "id,name,x_km,y_km,kg\n1,Crèmerie,1,1,5\n".encode("cp850")
        query |= {"name": "orders.csv", "date": str(dt.date.today() + dt.timedelta(days=3))}
        return daemon.http.post("/api/page/fleets/south/sheet", params=query, content=sheet).json()

    assert upload()["remarks"][0].startswith("The sheet: is not UTF-8")
    assert upload(encoding="cp850")["events"][0]["order"]["name"] == "Crèmerie"
    assert upload(encoding="nope")["reason"] == "bad_sheet"
