"""What a driver's link may ask and say: its own vehicle's route, and reports on it."""

from fastapi import APIRouter, Request, Response

from coldroute.daemon.node import Node
from coldroute.live.fleet import LiveFleet
from coldroute.store.records import Entry
from coldroute.web.answers import RefusedError, body_of, document, read
from coldroute.web.guard import bearer_of
from coldroute.web.links import digest_of
from coldroute.web.posting import Answer, Posting
from coldroute_schemas import events
from coldroute_schemas.errors import shown
from coldroute_schemas.events import Refusal
from coldroute_schemas.location import GeoLocation

_Confirmation = events.OrderDelivered | events.OrderFailed
_Report = (
    _Confirmation
    | events.VehiclePosition
    | events.VehicleLoading
    | events.VehicleDeparted
    | events.VehicleReturned
    | events.VehicleDelayed
    | events.BreakTaken
    | events.RouteAccepted
)


def driver_router(node: Node, posting: Posting) -> APIRouter:
    router, now = APIRouter(prefix="/api/driver"), node.context.clock.now

    async def vehicle_of(fleet: str, request: Request) -> str:
        """An unknown fleet gets the same answer, so that no one can find out which there are."""
        digest, vehicle = digest_of(bearer_of(request.headers)), None
        if fleet in node.context.problems:
            vehicle = await read(node, fleet, lambda live: live.vehicle_of_link(digest, now()))
        if vehicle is None:
            raise RefusedError(401, "bad_link", "this link has expired or was revoked; ask for a new one")
        return vehicle

    @router.get("/{fleet}/route")
    async def get_route(fleet: str, request: Request) -> Response:
        vehicle, problem = await vehicle_of(fleet, request), node.context.problems[fleet]
        view = await read(node, fleet, lambda live: live.driver_view(vehicle))
        is_on_earth = isinstance(problem.depot.location, GeoLocation)
        return document(dict(view) | {"now": now(), "timezone": problem.timezone, "is_on_earth": is_on_earth})

    @router.post("/{fleet}/events")
    async def post_events(fleet: str, request: Request) -> Response:
        vehicle = await vehicle_of(fleet, request)
        posting.admit(fleet)
        entries = posting.entries_in(fleet, await body_of(request))
        objections = await read(node, fleet, lambda live: [_objection(live, vehicle, e) for e in entries])
        allowed = [entry for entry, objection in zip(entries, objections, strict=True) if objection is None]
        answers = map(_without_others, await posting.submit_all(allowed))
        return document({"answers": [refusal or next(answers) for refusal in objections]})

    return router


def _objection(live: LiveFleet, vehicle: str, entry: Entry) -> Refusal | None:
    if isinstance(event := entry.message, Refusal):
        return event
    if not isinstance(event, _Report):
        return Refusal(
            event=event.id, reason="not_allowed", detail=f"a driver's link cannot send {event.type}"
        )
    if event.vehicle != vehicle:
        return Refusal(event=event.id, reason="wrong_vehicle", detail=f"this link speaks only for {vehicle}")
    if isinstance(event, _Confirmation) and not live.was_given(vehicle, event.order.id, event.order.date):
        detail = f"order {shown(event.order.id)} has not been on the route of {vehicle}"
        return Refusal(event=event.id, reason="not_aboard", detail=detail)
    return None


def _without_others(answer: Answer) -> Answer:
    is_anothers = answer.get("reason") == "already_served"
    return answer | {"detail": "that order has been served already"} if is_anothers else answer
