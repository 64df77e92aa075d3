"""Tomorrow's plan and the alerts, on real brokers and across a restart."""

import datetime as dt
from zoneinfo import ZoneInfo

from tests.servers.kafka import KafkaClient
from tests.servers.mosquitto import MqttClient
from tests.servers.serve import event, order, orders_in, small_fleet


def test_tomorrow_and_an_alerts_life_reach_the_brokers_and_outlast_a_restart(
    serve, mosquitto, kafka, tmp_path
):
    fleet = small_fleet(orders=[order("milk", vehicle="truck-1")])
    name, tomorrow = (
        fleet["fleet"],
        str(dt.datetime.now(ZoneInfo(fleet["timezone"])).date() + dt.timedelta(days=1)),
    )
    api, alerts = f"/api/fleets/{name}", f"coldroute/{name}/alerts"
    daemon = serve([fleet], "--mqtt", mosquitto.url, "--kafka", kafka, "--state", tmp_path / "state")
    with MqttClient(mosquitto.port, f"coldroute/{name}/#") as mqtt, KafkaClient(kafka) as office:
        assert daemon.http.get(f"{api}/plan", params={"date": tomorrow}).status_code == 404
        daemon.post(event(name, "order.created", order=order("a/b", date=tomorrow)))
        [ahead] = daemon.wait_for(lambda: mqtt.messages(f"coldroute/{name}/plans/{tomorrow}"))
        assert (ahead["date"], orders_in(ahead), orders_in(daemon.plan(name))) == (
            tomorrow,
            ["a/b"],
            ["milk"],
        )

        daemon.post(event(name, "order.failed", vehicle="truck-1", order={"id": "milk"}, reason="shut"))
        [opened] = daemon.wait_for(lambda: mqtt.messages(alerts))
        assert (opened["kind"], opened["state"], opened["reason"]) == ("failed", "open", "shut")
        daemon.wait_for(lambda: office.messages("coldroute.alerts", key=name) == [opened])
        assert daemon.stop() == 0
        daemon.start()
        assert daemon.http.get(f"{api}/alerts").json()["alerts"] == [opened]
        assert daemon.http.get(f"{api}/plan", params={"date": tomorrow}).json() == ahead
        assert daemon.http.get(f"{api}/orders/a%2Fb").json()["vehicle"] == ahead["routes"][0]["vehicle"]

        pin = event(name, "route.pinned", vehicle="truck-2", orders=["a/b"], date=tomorrow)
        mqtt.send(f"coldroute/{name}/vehicles/truck-2/events", pin)
        [refusal] = daemon.wait_for(lambda: mqtt.messages(f"coldroute/{name}/rejected"))
        assert refusal["reason"] == "wrong_topic"
        mqtt.send(f"coldroute/{name}/orders", event(name, "alert.acknowledged", alert=opened["id"]))
        daemon.wait_for(lambda: len(mqtt.messages(alerts)) == 2)
        daemon.post(event(name, "order.reissued", order={"id": "milk"}))
        daemon.wait_for(lambda: len(office.messages("coldroute.alerts", key=name)) == 3)
        daemon.wait_for(lambda: len(mqtt.messages(alerts)) == 3)
        assert [alert["state"] for alert in mqtt.messages(alerts)] == ["open", "acknowledged", "closed"]
    assert '"event": "alert"' in daemon.log
