"""Events that come over HTTP: stored, applied, and answered with what became of each."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress

from pydantic_core import to_json

from coldroute.daemon.node import Node
from coldroute.daemon.token_bucket import TokenBucket
from coldroute.store.records import Entry, StoreError
from coldroute.web import answers
from coldroute.web.answers import RefusedError, check_fleet
from coldroute_schemas.decoding import decode_json
from coldroute_schemas.events import Refusal

_STATUS_BY_REASON = {"not_json": 400, "too_large": 413, "internal": 500}
_STORE_SECONDS = 15
_MOST_AT_ONCE = 200
Answer = dict[str, str | None]


class Posting:
    def __init__(self, node: Node) -> None:
        self._node, self._rate = node, node.context.settings.max_rate
        self._buckets = {fleet: TokenBucket(self._rate) for fleet in node.context.problems}

    def admit(self, fleet: str) -> None:
        check_fleet(self._node, fleet)
        if not self._buckets[fleet].take():
            error = RefusedError(429, "too_fast", f"a fleet takes {self._rate} posts a second")
            self._node.context.metrics.note_refusals(fleet, [error.refusal])
            raise error

    def entries_in(self, fleet: str, body: bytes) -> list[Entry]:
        """Of `{"events": [...]}`."""
        if isinstance(message := decode_json(body), Refusal):
            raise refused(message)
        if not isinstance(events := message.get("events"), list) or len(events) > _MOST_AT_ONCE:
            raise RefusedError(422, "invalid", f"events: send a list of at most {_MOST_AT_ONCE}")
        return [self._node.intake.from_http(fleet, to_json(event)) for event in events]

    async def submit(self, entry: Entry) -> Answer:
        """Raises for a refusal."""
        answer = await self._outcome(entry)
        if isinstance(answer, Refusal):
            raise refused(answer)
        return answer

    async def submit_all(self, entries: Sequence[Entry]) -> list[Answer]:
        """In their order, with an answer or a refusal for each."""
        outcomes = await asyncio.gather(*map(self._outcome, entries))
        return [each.model_dump() if isinstance(each, Refusal) else each for each in outcomes]

    async def _outcome(self, entry: Entry) -> Answer | Refusal:
        message = entry.message
        event = message.event if isinstance(message, Refusal) else message.id
        try:
            applying = await asyncio.wait_for(self._node.post(entry), _STORE_SECONDS)
        except (StoreError, TimeoutError):
            detail = "the event could not be stored; send it again with the same id"
            raise RefusedError(503, "not_stored", detail, event) from None
        outcome = None
        if applying:
            with suppress(TimeoutError):  # It is stored, and will be applied.
                [outcome] = await asyncio.wait_for(applying, answers.BUSY_FLEET_SECONDS)
        refusal = outcome.refusals[0] if outcome and outcome.status == "refused" else message
        if isinstance(refusal, Refusal):
            return refusal
        return {"event": event, "status": outcome.status if outcome else "queued"}


def refused(refusal: Refusal) -> RefusedError:
    status = _STATUS_BY_REASON.get(refusal.reason, 422)
    return RefusedError(status, refusal.reason, refusal.detail, refusal.event)
