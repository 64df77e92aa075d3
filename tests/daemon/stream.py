"""A steady stream of orders, and the check that each was planned exactly once."""

import random
import threading
from collections import Counter

import httpx

from tests.servers.serve import event, order, orders_in


class OrderStream:
    """Sends orders in turn through `senders`, as a careful client does: again, until it is acknowledged.

    Each order is followed by a change from 1 to 2 kg, so an old event that took effect twice would show.
    """

    def __init__(self, fleet, *senders, pause=0.1):
        self.fleet, self.acknowledged, self.event_ids = fleet, [], set()
        self._senders, self._pause = senders, pause
        self._stop, self._abandon = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, failure, *_):
        self._stop.set()
        if failure is None:
            self._thread.join(120)
            assert not self._thread.is_alive(), "the last order was never acknowledged"
        self._abandon.set()

    def go_on(self, daemon, orders=3):
        """Waits until so many more orders have been acknowledged."""
        goal = len(self.acknowledged) + orders
        daemon.wait_for(lambda: len(self.acknowledged) >= goal, "more orders to be acknowledged")

    def assert_planned_once(self, daemon):
        def kilos():
            answer = daemon.http.get(f"/api/fleets/{self.fleet}/plan")
            plan = answer.json() if answer.is_success else {"routes": []}
            stops = (stop for route in plan["routes"] for trip in route["trips"] for stop in trip["stops"])
            return {stop["order"]: stop["kg"] for stop in stops}

        assert self.acknowledged
        daemon.wait_for(lambda: kilos() == dict.fromkeys(self.acknowledged, 2), "every order in the plan")
        assert Counter(orders_in(daemon.plan(self.fleet))) == Counter(self.acknowledged)

    def _run(self):
        places = random.Random(1)
        while not self._stop.wait(self._pause):
            name, send = (
                f"o{len(self.acknowledged)}",
                self._senders[len(self.acknowledged) % len(self._senders)],
            )
            created = order(name, places.uniform(-3, 3), places.uniform(-3, 3))
            self._insist(send, event(self.fleet, "order.created", order=created))
            self._insist(send, event(self.fleet, "order.changed", order={"id": name, "kg": 2}))
            self.acknowledged.append(name)

    def _insist(self, send, message):
        self.event_ids.add(message["id"])
        while not self._abandon.is_set():
            try:
                return send(message)
            except (RuntimeError, httpx.HTTPError):
                self._abandon.wait(0.1)
        return None


def by_http(daemon):
    return lambda message: daemon.post(message).raise_for_status()


def by_mqtt(client):
    return lambda message: client.send(f"coldroute/{message['fleet']}/orders", message)


def by_kafka(client):
    """Without a key, so that a fleet's events are spread over the partitions."""
    return lambda message: client.send("coldroute.orders", message)


def assert_revisions_rise(routes):
    """A revision may be sent again, but never with other content, and never after a higher one."""
    assert routes
    last = {}
    for route in routes:
        before = last.get(route["vehicle"], route)
        assert route["revision"] > before["revision"] or route == before
        last[route["vehicle"]] = route
