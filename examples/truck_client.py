"""The least that a truck's app must do: follow its route, and say what happens.

    python examples/truck_client.py sample van-1 [HOST] [PORT]

Type `departed`, `at LAT LON`, `delivered ORDER` or `returned`.
"""

import json
import sys
import uuid
from datetime import UTC, datetime

import paho.mqtt.client as mqtt


class Truck:
    def __init__(self, fleet: str, vehicle: str, host: str = "127.0.0.1", port: str = "1883") -> None:
        self.fleet, self.vehicle, self.revision = fleet, vehicle, -1
        self.topic = f"coldroute/{fleet}/vehicles/{vehicle}"
        self.client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
        # The route is retained, so subscribing at each connection brings the latest one.
        self.client.on_connect = lambda *_: self.client.subscribe(f"{self.topic}/route", qos=1)
        self.client.on_message = self.hear
        self.client.connect(host, int(port))
        self.client.loop_start()

    def hear(self, _client: object, _data: object, message: mqtt.MQTTMessage) -> None:
        if message.payload:  # An empty one only clears a retained route that is out of date.
            self.follow(json.loads(message.payload))

    def follow(self, route: dict) -> None:
        if route["revision"] <= self.revision:
            return
        self.revision = route["revision"]
        print(f"Revision {self.revision}: {route['why']}")
        for trip in route["trips"]:
            print(f"  {trip['departs'][11:16]} leave the depot")
            for stop in trip["stops"]:
                print(f"  {stop['starts'][11:16]} {stop['order']}, {stop['kg']:g} kg ({stop['status']})")
        self.tell("route.accepted", revision=self.revision)

    def tell(self, kind: str, **fields: object) -> mqtt.MQTTMessageInfo:
        """The id lets the client send a message again after a gap in coverage: it takes effect once."""
        event = {"type": kind, "id": uuid.uuid4().hex, "time": datetime.now(UTC).isoformat()}
        event |= {"fleet": self.fleet, "vehicle": self.vehicle, **fields}
        channel = "position" if kind == "vehicle.position" else "events"
        return self.client.publish(f"{self.topic}/{channel}", json.dumps(event), qos=1)


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    truck, sent = Truck(*sys.argv[1:]), None
    for line in sys.stdin:
        match line.split():
            case ["departed" | "returned" as word]:
                sent = truck.tell(f"vehicle.{word}")
            case ["at", lat, lon]:
                sent = truck.tell("vehicle.position", location={"lat": float(lat), "lon": float(lon)})
            case ["delivered", *order]:
                sent = truck.tell("order.delivered", order={"id": " ".join(order)})
            case _:
                print(__doc__)
    if sent:
        sent.wait_for_publish(timeout=10)


if __name__ == "__main__":
    main()
