"""What the dispatcher's dialogs ask for: several events at once, their effect beforehand, and links."""

import asyncio
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic_core import from_json, to_json

from coldroute.daemon.node import Node
from coldroute.daemon.preview import preview
from coldroute.web.answers import RefusedError, body_of, date_of, document, read, runner_of
from coldroute.web.links import digest_of, new_secret
from coldroute.web.posting import Posting, refused
from coldroute_schemas.decoding import decode_json, encode_event
from coldroute_schemas.errors import InputError
from coldroute_schemas.events import Refusal
from coldroute_schemas.limits import MAX_UPLOAD_BYTES
from coldroute_schemas.plan import Plan

_Texts = Annotated[list[str] | None, Query()]
_LONGEST_ADDRESS = 500


def desk_router(node: Node, posting: Posting) -> APIRouter:
    router, now = APIRouter(prefix="/api/page/fleets", include_in_schema=False), node.context.clock.now
    one_sheet = asyncio.Lock()

    @router.post("/{fleet}/events")
    async def post_events(fleet: str, request: Request) -> Response:
        posting.admit(fleet)
        return document(
            {"answers": await posting.submit_all(posting.entries_in(fleet, await body_of(request)))}
        )

    @router.post("/{fleet}/preview")
    async def try_event(fleet: str, date: str, request: Request) -> Response:
        posting.admit(fleet)
        if isinstance(event := node.intake.from_http(fleet, await body_of(request)).message, Refusal):
            raise refused(event)
        runner = await runner_of(node, fleet)
        network = await runner.network_on(day := date_of(date) or runner.date)
        result = await read(node, fleet, lambda live: preview(live, event, day, now(), network))
        if isinstance(result, Refusal):
            raise refused(result)
        return document(_effect(*result))

    @router.post("/{fleet}/sheet")
    async def read_sheet(
        fleet: str,
        request: Request,
        name: str,
        date: str,
        tab: str = "",
        encoding: str = "",
        column: _Texts = None,
        where: _Texts = None,
    ) -> Response:
        """Changes nothing: the page sends the events once the dispatcher has seen them."""
        from coldroute.formats.sheets import SheetChoices
        from coldroute.sending import upload

        posting.admit(fleet)
        if len(content := await body_of(request, MAX_UPLOAD_BYTES)) > MAX_UPLOAD_BYTES:
            detail = f"the page takes sheets of up to {MAX_UPLOAD_BYTES >> 20} MB; use `coldroute send`"
            raise RefusedError(413, "too_large", detail)
        problem, today = await read(node, fleet, lambda live: (live.problem, live.date))
        try:
            choices = SheetChoices.of_flags(column, None, where, tab or None)
            async with one_sheet:
                rows, remarks = await asyncio.to_thread(
                    upload.read_upload, content, name, problem, encoding or None, choices
                )
            sheet = upload.master_list(rows, date_of(date) or today)
        except InputError as error:
            raise RefusedError(422, "bad_sheet", str(error)) from None
        known = await read(node, fleet, lambda live: upload.known_orders(live, sheet))

        def answer() -> bytes:
            changes = upload.changes_of(sheet, known, problem, today, now())
            changes = changes._replace(remarks=[*remarks, *changes.remarks])
            lists = {"events": changes.events, "cancellations": changes.cancellations}
            return to_json(
                changes._asdict() | {k: [from_json(encode_event(e)) for e in v] for k, v in lists.items()}
            )

        return document(await asyncio.to_thread(answer))

    @router.post("/{fleet}/links")
    async def issue_link(fleet: str, request: Request) -> Response:
        """Takes a `link.issued` event without its digest, and the address of the driver's page."""
        import segno

        posting.admit(fleet)
        if isinstance(asked := decode_json(await body_of(request)), Refusal):
            raise refused(asked)
        if not isinstance(page := asked.pop("page", None), str) or len(page.encode()) > _LONGEST_ADDRESS:
            raise RefusedError(422, "invalid", "page: give the address of the driver's page")
        secret = new_secret()
        event = asked | {"type": "link.issued", "id": f"link-{new_secret()}", "digest": digest_of(secret)}
        await posting.submit(node.intake.from_http(fleet, to_json(event)))
        code = segno.make(url := f"{page}#{fleet}/{secret}", error="m", micro=False)
        return document({"url": url, "code": ["".join(map(str, row)) for row in code.matrix]})

    return router


def _effect(before: Plan, after: Plan) -> dict[str, object]:
    left_out = {entry.order for entry in before.unassigned}
    return {
        "cost": after.cost.total - before.cost.total,
        "km": after.distance_km - before.distance_km,
        "co2_kg": after.co2_kg - before.co2_kg,
        "broken": [
            *(warning for warning in after.warnings if warning not in before.warnings),
            *(
                f"order {e.order} is left out: {e.detail}"
                for e in after.unassigned
                if e.order not in left_out
            ),
            *(f"order {name} is {late:.0f} min late" for name, late in _newly_late(before, after).items()),
        ],
    }


def _newly_late(before: Plan, after: Plan) -> dict[str, float]:
    """Where that breaks no rule, as with soft windows or goods aboard."""
    was, now = (
        {
            stop.order: stop.late_minutes
            for route in plan.routes
            for trip in route.trips
            for stop in trip.stops
        }
        for plan in (before, after)
    )
    named = " ".join(after.warnings)
    return {o: late for o, late in now.items() if late >= was.get(o, 0) + 1 and f"order {o} is" not in named}
