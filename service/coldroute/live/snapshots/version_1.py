"""Migrates snapshot version 1, which held one day's orders by their ids alone. It works on decoded JSON."""

import datetime as dt
from typing import Any

from coldroute.live.state.orders import order_key

Json = dict[str, Any]
_PART_MARK = "\x1f"
_UNCHANGED = ("date", "policy", "plan", "fingerprint", "rolls_over", "deferred_count", "news", "news_solved")
_AS_OF_A_VEHICLE = ("id", "message", "accepted", "causes", "broken_since", "is_retired", "availability_as_of")
_DAY_SECONDS = 86_400.0


def upgraded(old: Json) -> Json:
    today = _Today(old)
    days: dict[str, Json] = {old["date"]: today.day}
    for date, bookings in old["later"].items():
        day = days.setdefault(date, {"date": date, "orders": {}, "consignments": {}})
        for booking in bookings.values():
            _add_waiting_order(day, booking)
    issued = max([old["day_began"], *(booking["created"] for booking in old["orders"].values())])
    return {name: old[name] for name in (*_UNCHANGED, "route_changes", "accounts", "refusals")} | {
        "days": days,
        "deferred": {
            name: [[date, issued, _end_of(old["date"]), payload] for date, payload in waiting]
            for name, waiting in old["deferred"].items()
        },
        "seen": [dict.fromkeys(old[ids], 0.0) for ids in ("seen", "seen_yesterday")],
    }


class _Today:
    """The current day, with any orders that its trucks had carried over."""

    def __init__(self, old: Json) -> None:
        self._date, self._began = old["date"], old["day_began"]
        self._yesterday = str(dt.date.fromisoformat(self._date) - dt.timedelta(days=1))
        self._dates: dict[str, str] = {
            name: booking["order"]["date"] for name, booking in old["orders"].items()
        }
        self._orders = {b["key"]: b for b in map(_booking, old["orders"].values())}
        self._consignments: dict[str, Json] = {}
        for part in old["parts"].values():
            self._add(
                part["key"], {name: part[name] for name in ("kg", "status", "vehicle", "due", "reason")}
            )
        self.day = {
            "date": self._date,
            "began": self._began,
            "vehicles": {name: self._vehicle(vehicle) for name, vehicle in old["vehicles"].items()},
            "orders": self._orders,
            "carries_from": sorted(set(self._dates.values()) - {self._date}),
            "consignments": self._consignments,
            "planned_bill": old["planned"],
        } | {name: old[name] for name in ("has_planned", "warnings")}

    def _key(self, part: str, date: str | None = None) -> str:
        name, _, number = part.partition(_PART_MARK)
        return f"{_order_key(date or self._dates.get(name) or self._date, name)}/{number or 1}"

    def _add(self, part: str, fields: Json) -> None:
        """Version 1 forgot cancelled and repeated goods; those that a trip still names are added again."""
        key = self._key(part)
        booking = self._orders.get(key.rpartition("/")[0])
        if booking and key not in self._consignments:
            self._consignments[key] = {"key": key, "order": booking["key"]} | fields
            booking["consignments"].append(key)

    def _vehicle(self, old: Json) -> Json:
        track = old["track"]
        if dwell := track["dwell"]:
            dwell["key"] = dwell["part"] and self._key(dwell["part"])
        heard = old["last_heard"] or 0.0
        track["boxes"] = {
            zone: {"time": heard, "celsius": celsius}
            | ({"spell": {"starts": since, "last": heard, "peak": celsius}} if since else {})
            for zone, (celsius, since) in track.pop("readings").items()
        }
        for trip in old["told"]:
            trip["stops"] = [[self._key(part), *rest] for part, *rest in trip["stops"]]
        return {name: old[name] for name in (*_AS_OF_A_VEHICLE, "delayed_until", "paused", "last_heard")} | {
            "trips": [self._trip(trip, number, old["id"]) for number, trip in enumerate(old["trips"], 1)],
            "stops": list(map(self._key, old["stops"])),
            "planned": [list(map(self._key, trip)) for trip in old["planned"]],
            "told": old["told"],
            "load_list": self._load_list(old),
            "is_owed_route": "departed" in old["causes"],
            "overdue_since": old["overdue_since"],
            "may_have_left": None if old["stops"] else old["overdue_since"],
            "track": track,
        }

    def _load_list(self, vehicle: Json) -> list[Json]:
        changes, before = [], dict[str, Any]()
        for issued, revision, parts in vehicle["load_lists"]:
            listed = {self._key(part): loaded for part, loaded in parts.items()}
            changes.append(
                {
                    "issued": issued,
                    "revision": revision,
                    "added": {key: loaded for key, loaded in listed.items() if before.get(key) != loaded},
                    "dropped": [key for key in before if key not in listed],
                    "accepted": issued if revision <= (vehicle["accepted"] or 0) else None,
                }
            )
            before = listed
        return changes

    def _trip(self, old: Json, number: int, vehicle: str) -> Json:
        closed, calls = old.pop("closed_calls"), old["calls"]
        for position, call in enumerate(calls):
            if call["booked"]:
                call["booked"] += [self._yesterday if position < closed else self._date, number]
            if handover := call["handover"]:
                job, date = handover["job"], self._yesterday if position < closed else None
                if not date:
                    result = {"status": handover["result"], "vehicle": vehicle, "is_superseded": True}
                    self._add(job["id"], {"kg": job["kg"]} | result)
                job["id"] = self._key(job["id"], date)
                handover["date"] = date or self._dates.get(handover["order"], self._date)
        for part, (_, kg) in old["picked"].items():
            self._add(part, {"kg": kg, "status": "cancelled", "vehicle": vehicle})
        if closed:
            since = max(self._began, calls[closed - 1]["starts"] + 1e-3)
            old["carry_over"] = {
                "departure": calls[0]["booked"],
                "departed": old["departs"],
                "day_starts": {self._date: since},
            }
        picked = {self._key(part): loaded for part, loaded in old["picked"].items()}
        return old | {"number": number, "picked": picked}


def _booking(old: Json) -> Json:
    order = old["order"]
    return {name: old[name] for name in ("order", "created", "changed", "cancelled")} | {
        "key": _order_key(order["date"], order["id"]),
        "date": order["date"],
        "meant_for": order["date"],
        "created_as_stated": old["created"] if old["parts_made"] > len(old["parts"]) else 0.0,
        "consignments": [],
        "consignments_made": old["parts_made"],
    }


def _add_waiting_order(day: Json, old: Json) -> None:
    """Version 1 gave an order no goods until its day came, and until its id was free."""
    booking = _booking(old)
    if earlier := day["orders"].get(booking["key"]):
        booking |= {name: earlier[name] for name in ("consignments", "consignments_made")}
    day["orders"][booking["key"]] = booking
    if old["cancelled"] is None:
        booking["consignments_made"] += 1
        key = f"{booking['key']}/{booking['consignments_made']}"
        day["consignments"][key] = {"key": key, "order": booking["key"], "kg": old["order"]["kg"]}
        booking["consignments"].append(key)


def _order_key(date: str, name: str) -> str:
    return order_key(dt.date.fromisoformat(date), name)


def _end_of(date: str) -> float:
    """Late enough for the end of that service day in any time zone."""
    return dt.datetime.fromisoformat(date).replace(tzinfo=dt.UTC).timestamp() + 2 * _DAY_SECONDS
